import numpy as np
import pytest

import reference
from fleet import DAY, HOUR, MINUTE, START, WELD, clock, expected_cycles, noise, timed
from rainlake import RainlakeError

TIMES, X = clock(24 * 6), noise(24 * 6)
AT = np.arange(len(X))


def period(keys, since=None, until=None, match="a/x"):
    ends = {"since": since, "until": until}
    lines = (
        f"{k} = {np.datetime64(START + h * HOUR, 'ns').astype('M8[s]')}Z\n"
        for k, h in ends.items()
        if h is not None
    )
    return f'[[periods]]\nmatch = "{match}"\n{"".join(lines)}{keys}\n'


def test_a_change_recounts_only_its_days(fleet, tiny_batches):
    fleet.put_days(TIMES, x=X)
    fleet.run(WELD)
    config = WELD + period('exclude = true\nreason = "wet"', 30, 50)
    assert fleet.run(config).partitions == 2
    config += period("gain = 2.0\nshift = -7", 100)
    assert fleet.run(config).partitions == 2
    wanted = np.where((AT >= 30) & (AT < 50), np.nan, np.where(AT >= 100, 2 * X - 7, X))
    assert fleet.cycles() == expected_cycles(TIMES, wanted)
    row = fleet.one("from damage_per_channel")
    assert (row["status"], row["coverage"]) == ("ok", pytest.approx(124 / 144))
    assert row["estimated_damage"] == pytest.approx(row["damage"] * 144 / 124)

    assert fleet.run(config.replace("wet", "damp")).partitions == 0
    assert fleet.rows("select reason, gain from periods") == [("damp", None), (None, 2)]
    query = "select value from samples('a', 'x', '2026-01-02', '2026-01-06', raw := {})"
    assert fleet.lake.sql(query.format(True))["value"].to_list() == X[24:120].tolist()
    assert fleet.lake.sql(query.format(False))["value"].to_list() == [*X[24:30], *wanted[50:120]]
    assert fleet.run(WELD).partitions == 4
    assert fleet.cycles() == expected_cycles(TIMES, X)


@pytest.mark.parametrize("hour", [48, 60, 140])
def test_no_cycle_spans_a_split_even_in_a_derived_channel(fleet, hour):
    x = X + 500 * (hour <= AT)
    fleet.put_days(TIMES[:141], x=x[:141])
    fleet.run('[[derived]]\nname = "z"\nexpression = "x * 1"\n' + period("split = true", hour))
    fleet.put("more", TIMES[141:], x=x[141:])
    fleet.run()
    wanted = [
        c
        for rows in (hour > AT, hour <= AT)
        for c in timed(reference.astm(list(x[rows])), TIMES[rows])
    ]
    assert fleet.cycles() == fleet.cycles("z") == sorted(wanted)


def test_a_new_gauge_takes_the_place_of_the_old(fleet):
    fleet.put_days(TIMES, x=np.where(AT < 60, X, 9999), new=np.where(AT < 60, np.nan, X / 2))
    rename = period('rename = "x"\ngain = 2', 60, match="a/new")
    assert "which a period renames" in fleet.run(rename).problems[0]
    config = rename + period("exclude = true", 60) + period("exclude = true", 100, 110)
    assert not fleet.run(config).problems
    assert fleet.cycles() == expected_cycles(TIMES, np.where((AT >= 100) & (AT < 110), np.nan, X))
    assert not fleet.cycles("new")


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (period("gain = 2", 1, 9) + period("gain = 3", 8, match="*"), "no. 1 and no. 2 overlap"),
        (period("exclude = true", 9, 1), "must be after since"),
        (period("exclude = true\ngain = 2"), "cannot have a gain"),
        (period('reason = "x"'), "needs at least one of these keys"),
        (period("split = true"), "needs since"),
        (period("exclude = true", match="a/y"), "matches no asset/channel"),
        ('[[details]]\nname = "weld"\nmatch = "a/y"', "'weld' has no gauge"),
        ('[[details]]\nname = "weld"\nmatch = "a/x"', "nor its gauge has a curve"),
        ('[[assets]]\nmatch = "b"', "matches no asset"),
        ("[[assets]]\nin_service = 2020-01-01\n[[assets]]\nretired = 2019-01-01", "must be after"),
    ],
)
def test_bad_settings_change_nothing(fleet, config, message):
    fleet.put("0", TIMES, x=X)
    with pytest.raises(RainlakeError, match=message):
        fleet.run(config)
    assert not (fleet.path / "ledger").exists()


def test_an_excluded_row_with_a_wrong_clock_is_no_problem(fleet):
    fleet.put("0", np.r_[TIMES, START + 9000 * DAY], x=np.r_[X, 0])
    assert not fleet.run(period("exclude = true", 24 * 5000)).problems
    assert len(fleet.rows("from channel_health")) == 6


def test_health_finds_steps_and_its_lines_undo_them(fleet):
    times = clock(1440 * 8, MINUTE)
    at, random = np.arange(len(times)), np.random.default_rng(0)
    weather = np.repeat(random.uniform(0.5, 2, 8), 1440)
    x = weather * 20 * np.sin(at / 1.7) + random.normal(0, 0.2, len(at))
    steps = {
        "noon": x + 900 * (at >= 5001),
        "midnight": x - 900 * (at >= 2880),
        "gain": x * np.where(at < 5000, 1, 0.5),
    }
    fleet.put_days(times, **steps, spike=x + 900 * (at == 5001), a=x, b=2 * x, c=3 * x)
    fleet.run(WELD)
    found = {row["channel"]: row for row in fleet.sql("from channel_steps").rows(named=True)}
    assert {name: f"{row['kind']} {row['time']:%d %H:%M}" for name, row in found.items()} == {
        "noon": "zero 04 11:21",
        "midnight": "zero 03 00:00",
        "gain": "gain 04 11:20",
    }
    assert (found["noon"]["shift"], found["gain"]["gain"]) == pytest.approx((-900, 2), rel=0.02)
    assert fleet.rows("select channel from channel_warnings where status = 'step'") == [
        ("midnight",),
        ("noon",),
    ]
    assert len(fleet.rows("from channel_health where status like '% step'")) == 3

    fleet.run(WELD + "\n".join(row["lines"] for row in found.values()))
    damage = dict(fleet.rows("select channel, damage from damage_per_channel where status = 'ok'"))
    assert [damage[name] for name in steps] == pytest.approx([damage["a"]] * 3, rel=0.02)
    assert not fleet.rows("from channel_steps")


def test_time_in_service_and_retirement(fleet):
    for asset in ("new", "old", "known", "retired"):
        fleet.put("0", TIMES, asset, x=X)
    config = f"""{WELD}limits.max_age_hours = 1
        [[channels]]
        match = "known/*"
        prior_damage = 0.25
        [[assets]]
        in_service = 2025-12-20
        tags = {{ site = "North", row = 1 }}
        [[assets]]
        match = "new"
        in_service = 2026-01-01
        [[assets]]
        match = "retired"
        retired = 2026-01-13
        tags.site = "South"
    """
    fleet.run(config)
    ratios = "select asset, (estimated_damage - prior_damage) / damage from damage_per_channel"
    assert dict(fleet.rows(ratios)) == pytest.approx({"new": 1, "old": 3, "known": 1, "retired": 4})
    stale = fleet.rows(
        "select asset from limit_checks where criterion = 'age in hours' and breached"
    )
    assert stale == [("known",), ("new",), ("old",)]
    assert fleet.rows(
        "select asset from assets where tags['site'] = 'South' and tags['row'] = '1'"
    ) == [("retired",)]
