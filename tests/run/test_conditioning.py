import tempfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet import SECOND, START, THOROUGH, WELD, Fleet, clock, expected_cycles, noise
from rainlake import RainlakeError

CONFIG = """
[[derived]]
name = "sum"
expression = "x + 2 * y"

[[channels]]
match = "*/x"
valid_range = [-500, 500]
spike_threshold = 40

[[channels]]
match = "*/sum"
spike_threshold = 60
"""


def despiked(times, x, threshold):
    known = [i for i in range(len(x)) if np.isfinite(x[i])]
    clean = x.copy()
    for k, i in enumerate(known):
        near = [j for j in known[max(0, k - 2) : k + 3] if abs(times[j] - times[i]) <= 600 * SECOND]
        window = sorted(x[near])
        middles = window[(len(window) - 1) // 2], window[len(window) // 2]
        if x[i] - middles[1] > threshold or middles[0] - x[i] > threshold:
            clean[i] = np.nan
    return clean


@settings(max_examples=30 if THOROUGH else 3)
@given(st.integers(0, 2**32))
def test_conditioning_does_not_depend_on_the_cut(tiny_batches, seed):
    random = np.random.default_rng(seed)
    times = (random.choice([1, 100, 300, 700], 60, p=[0.5, 0.3, 0.15, 0.05]) * SECOND).cumsum()
    times += START - times[30]
    x = noise(60, seed) + random.choice([0] * 12 + [99, -99, 900, np.nan], 60)
    y = noise(60, seed + 1) + random.choice([0, 0, 0, 70], 60)
    has_y = random.random(60) < 0.9
    pieces = np.split(np.arange(60), np.sort([30, *random.choice(np.arange(1, 29), 2, False), 41]))
    with tempfile.TemporaryDirectory() as folder:
        fleet = Fleet(folder)
        for k in random.permutation(len(pieces)):
            rows = pieces[k]
            fleet.put(f"x{k}", times[rows], x=x[rows], row_group_size=4)
            fleet.put(f"y{k}", times[rows][has_y[rows]], y=y[rows][has_y[rows]])
            if random.random() < 0.4:
                fleet.run(CONFIG.replace("]]\n", "]]\noptional = true\n"))
        assert not fleet.run(CONFIG).problems

        clean = despiked(times, np.where(abs(x) > 500, np.nan, x), 40)
        assert fleet.cycles("x") == expected_cycles(times, clean)
        total = despiked(times, np.where(has_y, clean + 2 * y, np.nan), 60)
        assert fleet.cycles("sum") == expected_cycles(times, total)
        counts = (
            "select sum(missing)::int, sum(rejected)::int from channel_health where channel = 'x'"
        )
        assert fleet.rows(counts) == [
            (np.isnan(x).sum(), np.isnan(clean).sum() - np.isnan(x).sum())
        ]


def test_a_change_recounts_only_the_days_that_it_affects(fleet):
    fleet.put_days(clock(72), x=noise(72))
    fleet.put("y", clock(5), y=noise(5))
    fleet.put_days(clock(72), asset="b", x=noise(72), y=noise(72))
    fleet.run()
    rule = '[[channels]]\nmatch = "a/y"\ngate = 3\n'
    assert fleet.run(rule).partitions == 1
    derived = '[[derived]]\nassets = "a"\nname = "z"\nexpression = "x - y"'
    assert fleet.run(rule + derived).partitions == 1
    assert fleet.rows("select samples from channel_stats where channel = 'z'") == [(5,)]
    assert fleet.run("").partitions == 1
    assert not fleet.cycles("z")


def test_an_archived_neighbour_blocks_nothing(fleet):
    times = clock(40, 60 * SECOND, START - 1200 * SECOND)
    yesterday, _ = fleet.put_days(times[:30], x=noise(40)[:30])
    fleet.run(WELD + "spike_threshold = 99")
    yesterday.unlink()
    assert fleet.run().assets == 0
    fleet.put("late", times[35:], x=noise(40)[35:])
    assert not fleet.run().problems
    assert fleet.run().assets == 0


@pytest.mark.parametrize(
    ("name", "expression", "message"),
    [("z", "strian * 2", "needs the channel 'strian'.*mean 'strain'"), ("x", "strain", "already")],
)
def test_wrong_derived_channels_stop_the_run(fleet, name, expression, message):
    fleet.put_days(clock(5), x=noise(5), strain=noise(5))
    with pytest.raises(RainlakeError, match=message):
        fleet.run(f'[[derived]]\nname = "{name}"\nexpression = "{expression}"')


def test_health_tells_faults_from_damage(fleet):
    size = 8640
    times = clock(2 * size, 10 * SECOND)
    good = 50 * np.sin(np.arange(2 * size) / 9) + np.random.default_rng(0).normal(size=2 * size)
    late = np.arange(2 * size) - size
    channels = {
        "ok": np.where(late > 0, 6 * good, good),  # a storm
        "spike": np.where(late == 99, 400, good),
        "rejected": np.where(late == 99, 400, good),
        "saturated": np.where(late >= 0, good.clip(max=45), good),
        "flat": np.where(late >= 0, 1.0, good),
        "flat line": np.where(late > 6000, 1.0, good),
        "gaps": np.where((late > 999) & (late <= 999 + 2160), np.nan, good),
    }
    fleet.put_days(times, **channels)
    fleet.put("first day", times[:size], **{"no data": good[:size]})
    fleet.run('[[channels]]\nmatch = "*/rejected"\nspike_threshold = 50')
    health = fleet.lake.sql("select * from channel_health").partition_by("date")
    assert set(health[0]["status"]) == {"ok"}
    assert health[1]["status"].to_list() == health[1]["channel"].to_list()
    assert len(health[1]) == 8
    row = fleet.one("from channel_health where status = 'gaps'")
    assert (row["coverage"], row["gaps"], row["longest_gap_seconds"]) == (0.75, 1, 21_610)


def test_a_new_neighbour_does_not_hold_up_an_archived_day(fleet):
    times = clock(40, 60 * SECOND, START - 1200 * SECOND)
    (yesterday,) = fleet.put_days(times[:20], x=noise(40)[:20])
    fleet.run(WELD + "spike_threshold = 99")
    yesterday.unlink()
    fleet.put_days(times[20:], x=noise(40)[20:])
    assert not fleet.run().problems
    assert fleet.cycles() == expected_cycles(times, noise(40))
    assert "is gone" in fleet.run(WELD + "spike_threshold = 98").problems[0]
