"""Derived channels whose inputs have different clocks."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet import HOUR, MINUTE, SECOND, START, WELD, clock, examples, expected_cycles
from rainlake import RainlakeError
from rainlake.conditioning.series import Series, joined
from rainlake.config.schema import Config
from rainlake.lake.conditioned import conditioned


def derive(expression, cuts=(), more="", **channels):
    config = Config(f'[[derived]]\nname = "z"\nexpression = "{expression}"\n{more}')
    edges = [-(2**62), *sorted(cuts), 2**62]
    batches = (
        {n: part for n, each in channels.items() if (part := Series(*each).between(a, b)).size}
        for a, b in pairwise(edges)
    )
    found = conditioned(batches, config.recipe("a", channels, "2026-01-01"), "float64")
    return joined([batch["z"] for batch in found if "z" in batch])


FAST = clock(3601, SECOND), np.random.default_rng(0).normal(size=3601)


@pytest.mark.parametrize("step", [2 * SECOND, MINUTE, 10 * MINUTE, HOUR])
@pytest.mark.parametrize("in_one_table", [False, True])
def test_a_slow_input_is_interpolated(step, in_one_table):
    times = clock(HOUR // step + 1, step)
    slow = times, np.random.default_rng(1).normal(size=len(times))
    wanted = np.interp(FAST[0] - START, times - START, slow[1]) - FAST[1]
    if in_one_table:
        slow = FAST[0], np.full(3601, np.nan)
        slow[1][:: step // SECOND] = np.random.default_rng(1).normal(size=len(times))
    found = derive("temp - x", x=FAST, temp=slow)
    assert (found.times == FAST[0]).all()
    assert found.values == pytest.approx(wanted)


@pytest.mark.parametrize("jitter", [0, 2])
def test_a_second_logger_at_the_same_rate_is_interpolated(jitter):
    offsets = np.random.default_rng(4).integers(-jitter, jitter + 1, 3603) * 10**6
    times = clock(3603, SECOND, START - SECOND) + (offsets if jitter else SECOND // 3)
    found = derive("0 * x + y", x=FAST, y=(times, (times - START) / SECOND))
    assert found.between(START, START + HOUR).values == pytest.approx(np.arange(3600))


def test_hold_and_angle():
    yaw = clock(4, 10 * MINUTE), np.array([350.0, 10, 170, -170])
    held, turned = (derive(f"0 * x + {f}(yaw)", x=FAST, yaw=yaw).values for f in ("hold", "angle"))
    assert held[[0, 599, 600, 2399]].tolist() == [350, 350, 10, -170]
    assert turned[[150, 450, 900, 1350, 1650]] == pytest.approx([355, 5, 90, 175, -175])
    assert np.isnan([*held[2400:], *turned[1801:]]).all()


def test_nothing_crosses_a_gap_unless_the_config_allows_it():
    times = np.delete(clock(61, MINUTE), [20, 40, 41, 42])
    slow = times, np.ones(len(times))
    lost = np.flatnonzero(np.isnan(derive("x + y", x=FAST, y=slow).values))
    assert lost.tolist() == [*range(1141, 1260), *range(2341, 2580)]
    lost = np.isnan(derive("x + y", more="max_step_seconds = 120", x=FAST, y=slow).values)
    assert lost.sum() == 239


@pytest.mark.parametrize("share", [0.02, 0.5])
def test_lost_samples_of_a_shared_clock_are_not_made_up(share):
    y = np.where(np.random.default_rng(2).random(3601) < share, np.nan, 1.0)
    for other in (FAST[0], y), (FAST[0][y == 1], y[y == 1]):
        np.testing.assert_array_equal(derive("y + x", x=FAST, y=other).values, FAST[1] + y)


@settings(max_examples=examples(60))
@given(st.integers(0, 2**32))
def test_batches_do_not_matter(seed):
    random, channels = np.random.default_rng(seed), {}
    for name in "xyw":
        step = random.choice([20, 20, 45, 600, 3600])
        steps = step * random.choice([1, 2, 90], 600, p=[0.97, 0.02, 0.01]) * SECOND
        times = (times := START + steps.cumsum())[times < START + 5 * HOUR]
        channels[name] = times, np.where(random.random(len(times)) < 0.02, np.nan, times % 97)
    more = '[[channels]]\nmatch = "*"\nspike_threshold = 80.0' * (seed % 2)
    cuts = START + random.integers(0, 5 * HOUR, 40)
    whole, cut = (derive("x + hold(y) * w", c, more, **channels) for c in ((), cuts))
    np.testing.assert_array_equal(whole, cut)


CONFIG = f'{WELD}[[derived]]\nname = "z"\nexpression = "x - 2 * temp"\noptional = true\n'


def test_midnight_and_a_late_slow_file_do_not_matter(fleet):
    times, slow = (
        clock(1080, 20 * SECOND, START - 3 * HOUR),
        clock(14, 30 * MINUTE, START - 3 * HOUR - 7 * MINUTE),
    )
    x, temp = 30 * np.sin(np.arange(1080) / 3), np.random.default_rng(3).normal(size=14)
    for number, rows in enumerate(np.split(np.arange(1080), [540, 900])):
        fleet.put(f"x{number}", times[rows], x=x[rows])
    for number, rows in enumerate(np.split(np.arange(14), [4, 7, 12])):
        fleet.put(f"temp{number}", slow[rows], temp=temp[rows])
        fleet.run(CONFIG)
        status = fleet.one("from damage_per_channel where channel = 'z'")["status"]
        assert status == ("ok" if number == 3 else "low coverage")
    wanted = expected_cycles(times, x - 2 * np.interp(times - START, slow - START, temp))
    np.testing.assert_allclose(np.array(fleet.cycles("z")), np.array(wanted), 1e-15, 1e-12)


@pytest.mark.parametrize("expression", ["hold(x + 1)", "angle(x, y)", "hold()"])
def test_hold_and_angle_take_a_channel(expression):
    with pytest.raises(RainlakeError, match="the name of one channel"):
        derive(expression)
