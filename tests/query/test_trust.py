"""Live time, the estimate, and the verdict on each figure."""

import numpy as np
import pytest

from fleet import CRACK, DAY, HOUR, MINUTE, SECOND, START, WELD, Fleet, ask, clock, section

STEP, DAYS = 20 * SECOND, 30
TIMES = clock(DAYS * DAY // STEP, STEP)
DAY_OF, RANDOM = (TIMES - START) / DAY, np.random.default_rng(0)
HISS = RANDOM.normal(0, 0.3, len(TIMES))
LOAD = 50 * np.sin(2 * np.pi * np.arange(len(TIMES)) / 23.3)
SOUND = LOAD + HISS
SPIKES = np.isin(np.arange(len(TIMES)), np.arange(5000, 6000, 37))

LOST_TIME = {
    "frozen": np.where(DAY_OF < 3.3, SOUND, 7.0),
    "noise": np.where(DAY_OF < 3.3, SOUND, HISS),
    "noise, then repaired": np.where(abs(DAY_OF - 15) > 10.3, SOUND, HISS),
    "noise with glitches": np.where(DAY_OF < 3.3, SOUND, HISS + 20 * (TIMES % (5 * DAY) == 0)),
    "filtered noise": np.where(
        DAY_OF < 3.3, SOUND, (HISS + np.roll(HISS, 1) + np.roll(HISS, 2)) / 2
    ),
    "hourly": np.where((DAY_OF < 3.3) | (TIMES % HOUR == 0), SOUND, np.nan),
    "stuck 23 hours": np.where(DAY_OF % 1 < 1 / 24, SOUND, 7.0),
    "a sixth": np.where(TIMES % HOUR < 10 * MINUTE, SOUND, np.nan),
}
HEALTHY = {
    "sound": SOUND,
    "calm week": np.where(DAY_OF < 23, LOAD, 0.03 * LOAD) + HISS,
    "parked week": np.where(DAY_OF < 23, LOAD, 0) + HISS,
    "parked for weeks": np.where(DAY_OF < 3, LOAD, 2 * np.sin(2 * np.pi * DAY_OF)) + HISS,
    "four trains a day": np.where(TIMES % (6 * HOUR) < 10 * MINUTE, LOAD, 0) + HISS,
    "storm": np.where(abs(DAY_OF - 9) < 0.2, 8 * LOAD, LOAD) + HISS,
    "half the rate": np.where((DAY_OF < 3) | (TIMES % (2 * STEP) == 0), SOUND, np.nan),
    "short dropout": np.where(abs(DAY_OF - 9) < 0.5, np.nan, SOUND),
    "coarse and parked at night": np.where(DAY_OF % 1 < 0.4, SOUND, HISS / 1.7).round(),
    "coarse steps": (SOUND / 2).round(),
}
DISTORTED = {
    "spike": SOUND + 700 * SPIKES,
    "saturated": SOUND.clip(max=40),
    "undersampled": 50 * np.sin(2 * np.pi * np.arange(len(TIMES)) / 4.3) + HISS,
    "noise": np.where(abs(DAY_OF - 9.5) < 1.5, 300 * HISS, SOUND),
    "no signal": np.where(DAY_OF < 27.5, SOUND, 7.0),
    "rejected": SOUND,
}
CONFIG = f"""{WELD}
[[derived]]
assets = "lost"
name = "compensated"
expression = "'stuck 23 hours' - drift"
[[channels]]
match = "distorted/rejected"
valid_range = [-60.0, 50.2]
[[channels]]
match = "distorted/no signal"
limits.recent_days = 2
[[channels]]
match = "lost/a sixth"
{section("crack", CRACK)}
"""


@pytest.fixture(scope="module")
def lake(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("trust"))
    fleet.put("0", TIMES, "lost", **LOST_TIME, drift=np.sin(2 * np.pi * DAY_OF))
    fleet.put("0", TIMES, "healthy", **HEALTHY)
    fleet.put("0", TIMES, "distorted", **DISTORTED, **{"never alive": HISS / 3})
    fleet.run(CONFIG)
    rows = fleet.sql("from damage_per_channel").rows(named=True)
    fleet.found = {(row["asset"], row["channel"]): row for row in rows}
    return fleet


def test_time_without_a_signal_is_filled_at_the_usual_rate(lake):
    truth = lake.found["healthy", "sound"]
    for name in LOST_TIME:
        row = lake.found["lost", name]
        assert (name, row["status"]) == (name, "low coverage")
        assert row["damage"] < 0.35 * truth["damage"]
        assert row["coverage"] < 0.35
        for column in ("estimated_damage", "estimated_remaining_years", "life_years"):
            assert row[column] == pytest.approx(truth[column], rel=0.15), (name, column)
    assert truth["estimated_damage"] == truth["total_damage"]
    assert "89 % frozen" in lake.found["lost", "frozen"]["message"]
    assert "89 % with only noise" in lake.found["lost", "noise"]["message"]
    derived = lake.found["lost", "compensated"]
    assert derived["status"] != "ok"
    assert derived["estimated_damage"] == pytest.approx(truth["damage"], rel=0.15)


def test_no_false_alarms(lake):
    for name in HEALTHY:
        row = lake.found["healthy", name]
        assert (name, row["status"], row["message"]) == (name, "ok", None)
        assert row["coverage"] > 0.96


def test_each_fault_reaches_the_status_and_the_check(lake):
    wanted = {name: name for name in DISTORTED} | {"never alive": "noise"}
    assert {name: lake.found["distorted", name]["status"] for name in wanted} == wanted
    breaches = lake.rows("select asset, channel, message from limit_checks where breached")
    assert {row[:2] for row in breaches} == {k for k, r in lake.found.items() if r["message"]}
    assert all(
        message == lake.found[asset, channel]["message"] for asset, channel, message in breaches
    )


def test_days_windows_and_models_use_the_same_live_time(lake):
    chosen = "where asset = 'lost' and channel = 'noise'"
    live = lake.found["lost", "noise"]["live_seconds"]
    assert live == pytest.approx(3.3 * 86400, abs=600)
    for source in (
        "channel_health",
        "equivalent_load_by_window(3)",
        "damage_between(null, '2026-01-20 06:00')",
    ):
        assert lake.rows(f"select sum(live_seconds) from {source} {chosen}") == [(live,)]
    days = lake.rows(f"select status from damage_daily {chosen} order by date")
    assert days == [("ok",)] * 3 + [("low coverage",)] * 27
    crack = lake.one("from crack_growth_per_channel")
    assert (crack["status"], crack["message"][:21]) == ("low coverage", "Only 16.7 % of the ti")
    unseen = crack["years_to_critical"] - crack["estimated_years_to_critical"]
    assert unseen == pytest.approx(25 / 365.25, rel=0.01)


def test_limits_and_life_use_the_estimate_and_the_allowed_sum(lake):
    damage = lake.found["healthy", "sound"]["damage"]
    rule = f'[[channels]]\nmatch = "*"\nlimits.max_damage = {damage / 2}\n'
    rule += '[[channels]]\nmatch = "lost/frozen"\nunrecorded = "idle"\n'
    rule += f'[[channels]]\nmatch = "healthy/sound"\nlimits.max_damage = {3 * damage}\n'
    query = """
        select channel, status, estimated_damage = total_damage, estimated_remaining_years * 365.25, breached
        from damage_per_channel join (from limit_checks where criterion = 'damage') using (asset, channel)
        where channel in ('a sixth', 'frozen', 'sound') order by channel
    """
    assert lake.configured(CONFIG + rule).sql(query).rows() == [
        ("a sixth", "low coverage", False, 0, True),
        ("frozen", "ok", True, pytest.approx(30 * (15 / 3.3 - 1), rel=0.01), False),
        ("sound", "ok", True, pytest.approx(60), False),
    ]


def test_each_window_has_its_own_recorded_time(fleet):
    fast = 20_000_000
    mixed = np.r_[clock(7200, SECOND), clock(180_000, fast, START + 2 * HOUR)]
    bursts = (clock(6, 10 * MINUTE, START + 2 * HOUR)[:, None] + np.arange(600) * fast).ravel()
    for asset, times in {"mixed": mixed, "bursts": np.r_[mixed[:7200], bursts]}.items():
        fleet.put(
            "0",
            times,
            asset,
            x=50 * np.sin(2 * np.pi * ((times - START) / 4e9)),
            wind=np.ones(len(times)),
        )
    fleet.run()
    loads = "select min(equivalent_load), max(equivalent_load) from {} where channel = 'x'"
    bins = "[{'low': 0, 'high': 2, 'probability': 1}]"
    for source in ("equivalent_load_by_window(4)", f"lifetime_load(4, 'wind', {bins})"):
        assert fleet.rows(loads.format(source))[0] == pytest.approx((70.7, 70.7), rel=0.06)


def test_a_failed_run_and_a_missing_result_reach_the_status(fleet, monkeypatch):
    fleet.put_days(TIMES[:9000], x=SOUND[:9000])
    fleet.run(WELD)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("rainlake.run.job.publish", lambda *_, **__: 1 / 0)
        fleet.run()
    next(fleet.path.glob("cycles/*/2026-01-01.parquet")).unlink()
    assert fleet.rows("select status from channel_warnings") == [("incomplete",), ("run failed",)]
    fleet.run()
    assert not fleet.rows("from channel_warnings")


def test_the_demo_raises_no_alarm(demo_lake):
    assert ask(demo_lake, "from channel_warnings").is_empty()


@pytest.mark.parametrize(
    "name",
    ["rail_bridge/1603161045.txt", "road_bridge/ReferenceStateDMS_CNAt100Hz.csv", "wafo/sea.dat"],
)
def test_real_records_raise_no_alarm(fleet, public_data, name):
    fleet.lake.ingest(public_data / name)
    fleet.run(WELD)
    assert not fleet.rows("from channel_warnings")
