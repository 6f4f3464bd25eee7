"""The stress-life views against the same work on arrays."""

import itertools

import numpy as np
import pytest

import rainlake
from fleet import (
    DAY,
    HOUR,
    ROLLED_UP,
    SECOND,
    START,
    WELD,
    Fleet,
    assert_rollups_hold,
    assert_same,
    clock,
    noise,
)
from rainlake import RainlakeError, rainflow
from rainlake.config.schema import Config

CURVES = {
    "basquin": 'stress = "amplitude"\na = 900\nb = -0.1',
    "linear": 'stress = "amplitude"\nintercept = 523\nslope = -64.85',
    "points": 'stress = "range"\npoints = [[300, 1e4], [100, 1e6], [50, 1e8]]\ncutoff_stress = 33',
    "tensile": 'stress = "amplitude"\nultimate_strength = 800\nendurance_ratio = 0.11\nstrength_fraction = 0.9',
    "haibach": 'm = 4\nlog_c = 14\nknee_cycles = 1e6\nminer = "haibach"',
}
RULES = ["none", "goodman", "gerber", "soderberg", "morrow", "swt", "walker", "fkm"]
CASES = dict(enumerate(itertools.product([*CURVES, "EN1993-1-9:71"], RULES)))
CONFIG = (
    "".join(f"[curves.{name}]\n{keys}\n" for name, keys in CURVES.items())
    + """
[[channels]]
match = "*"
scale = -6.1
offset = 11
stress_concentration = 1.3
load_factor = 1.05
strength_factor = 1.15
ultimate_strength = 900
yield_strength = 700
sigma_f = 1200
walker_gamma = 0.7
mean_sensitivity = 0.3
design_cycles = 2e6
prior_damage = 0.25
design_life_years = 20
"""
)
for number, (curve, rule) in CASES.items():
    CONFIG += f'[[channels]]\nmatch = "a/{number}"\ncurve = "{curve}"\nmean_stress = "{rule}"\n'
X = noise(300, 3)


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("cases"))
    fleet.put_days(clock(len(X), HOUR // 4), **dict.fromkeys(map(str, CASES), X))
    fleet.run(CONFIG)
    return fleet


def by_case(fleet, query):
    config = Config(CONFIG)
    tables = fleet.sql(query).partition_by("channel", as_dict=True)
    assert len(tables) == len(CASES)
    return [(config.channel("a", name).assessment, table) for (name,), table in tables.items()]


def test_sql_equals_numpy_for_every_curve_and_rule(cases):
    columns = [
        "stress_range",
        "stress_mean",
        "stress_ratio",
        "amplitude_ratio",
        "effective_range",
        "damage",
    ]
    for assessment, table in by_case(cases, "from cycle_damage order by start_ns"):
        wanted = assessment.table(rainflow(X))
        assert 0 < wanted["damage"].sum() < np.inf
        np.testing.assert_allclose(table.select(columns), wanted.select(columns), rtol=1e-9)
    assert_rollups_hold(cases.lake, ROLLED_UP)


def test_checks_and_blocks_equal_numpy(cases):
    for assessment, table in by_case(cases, "from strength_checks"):
        assert_same(table.drop("asset", "channel", "complete"), assessment.checks(rainflow(X)))
    for assessment, table in by_case(cases, "from blocks_to_failure"):
        assert table["blocks"].item() == pytest.approx(assessment.blocks_to_failure(X), rel=1e-9)


def test_remaining_life_and_design_life(cases):
    for assessment, table in by_case(cases, "from damage_per_channel"):
        damage, row = assessment.damage(rainflow(X)), table.row(0, named=True)
        rate = damage / (75 / 24 / 365.25)
        assert row["total_damage"] == pytest.approx(0.25 + damage)
        assert row["remaining_years"] == pytest.approx(max(0, 0.75 - damage) / rate)
        assert row["design_life_damage"] == pytest.approx(20 * rate)


def test_damage_by_window_range_and_event(fleet):
    fleet.put_days(times := clock(len(X)), x=X)
    fleet.run(WELD)
    cycles = rainflow(X)
    damage, ends = cycles.count * cycles.range**3 / 1e12, times[cycles.end]
    inside = (ends >= START + 30 * HOUR) & (ends < START + 5 * DAY)
    window = fleet.one("from damage_between('2026-01-02 06:00', '2026-01-06')")
    assert window["damage"] == pytest.approx(damage[inside].sum(), rel=1e-9, abs=0)
    before = fleet.one("from damage_between(null, '2020-01-01')")
    assert (before["damage"], before["status"]) == (None, "no data")

    for bins in ("damage_by_range", "damage_by_range(4)"):
        rows = fleet.rows(f"select range_low, range_high, damage_share from {bins}")
        shares = [
            damage[(cycles.range >= a) & (cycles.range < b)].sum() / damage.sum()
            for a, b, _ in rows
        ]
        assert [row[2] for row in rows] == pytest.approx(shares)
        assert sum(shares) == pytest.approx(1)
    events = fleet.sql("from damaging_events(3)")
    assert (1e12 * events["damage"]).to_list() == pytest.approx(1e12 * np.sort(damage)[:-4:-1])
    assert events["end_time"].dt.epoch("ns")[0] == ends[damage.argmax()]


def test_damage_that_counting_by_day_would_miss(fleet):
    fleet.put_days(clock(6, 8 * HOUR), x=[0, 1, 0, 10, 11, 10])
    fleet.run(WELD.replace("12.0", "0.0"))
    columns = "damage, spanning_damage, day_by_day_damage, missed_damage"
    assert fleet.rows(f"select {columns} from damage_across_days") == [(667, 665.5, 2, 665)]


def test_static_failure_is_reported_as_such(fleet):
    fleet.put_days(clock(3), x=[590, 620, 590])
    fleet.run(WELD + 'mean_stress = "goodman"\nultimate_strength = 600')
    for view in ("damage_per_channel", "damage_daily", "damage_between(null, null)"):
        assert fleet.rows(f"select damage, status from {view}") == [(np.inf, "static failure")]
    assert fleet.rows("select life_years, remaining_years from damage_per_channel") == [(0, 0)]
    assert_rollups_hold(fleet.lake)


def test_checks_and_static_failure_see_the_extremes(fleet):
    history = np.array([0, 10, 0, 10, 0, 300, 0, 10, 0, 10.0])
    rezeroed = np.r_[history[:7], np.nan, -100, -95]
    weld, discard = 'curve = "EN1993-1-9:71"\n', 'residue = "discard"\n'
    rules = {
        "discard": weld + discard,
        "gate": weld + "gate = 500",
        "split": weld + discard + "max_gap_seconds = 20000",
        "dead": weld + discard + "ultimate_strength = 300",
        "limitless": 'curve = "CN-steel:4"',
        "weak_discard": weld + discard + "ultimate_strength = 300",
        "weak_gate": weld + "gate = 500\nultimate_strength = 300",
        "weak_curve": 'curve = "tensile"\noffset = 500',
        "weak_curve_notch": 'curve = "tensile"\nstress_concentration = 6',
    }
    config = f"[curves.tensile]\n{CURVES['tensile']}\n" + "".join(
        f'[[channels]]\nmatch = "a/{name}"\ndesign_cycles = 2e6\nyield_strength = 235\n{keys}\n'
        for name, keys in rules.items()
    )
    signals = dict.fromkeys(rules, history) | {"split": rezeroed, "dead": np.full(10, 400.0)}
    fleet.put_days(clock(10, 4 * HOUR), **signals)
    fleet.run(config)
    table = fleet.sql("from strength_checks").select("channel", "applied", "passes", "status")
    checks = table.rows_by_key("channel")
    failed = (300, False, "ok")
    assert checks["discard"] == checks["gate"] == checks["split"] == [failed] * 3
    assert checks["limitless"] == [failed, (300, None, "no fatigue limit"), failed]
    assert checks["dead"] == [(None, None, "flat")] * 3

    weak = sorted((name, np.inf) for name in rules if name.startswith("weak"))
    query = "select channel, damage from {} where status = 'static failure' order by all"
    for view in ("damage_per_channel", "damage_between('2026-01-01 19:05', '2026-01-03')"):
        assert fleet.rows(query.format(view)) == weak
    assert fleet.rows(query.format("damage_between(null, '2026-01-01 19:05')")) == []
    assert_rollups_hold(fleet.lake, ["from damage_daily"])


def test_loads_by_window_and_over_a_lifetime(fleet):
    # A cycle a second: range 10 at 5 m/s for 40 minutes, then range 20 at 15 m/s for 20.
    windy = np.arange(7200) >= 4800
    x = np.tile([0.0, 10], 3600) * (1 + windy)
    fleet.put_days(clock(7200, SECOND // 2, START - 1200 * SECOND), x=x, wind=5.0 + 10 * windy)
    fleet.run(WELD + "design_life_years = 20")
    table = fleet.sql("from equivalent_load_by_window(4) where channel = 'x'")
    assert table["equivalent_load"].to_list() == pytest.approx([10] * 4 + [20] * 2, rel=1e-3)
    assert table["std"].to_list() == [5] * 4 + [10] * 2
    hour = fleet.one(
        "from equivalent_load_by_window(4, minutes := 60, since := '2026-01-01') where channel = 'x'"
    )
    assert (hour["mean"], hour["std"]) == pytest.approx((x[2400:].mean(), x[2400:].std()))
    whole = rainlake.equivalent_load(rainflow(x), m=4, n_eq=2 * 3600)
    assert fleet.one("from equivalent_load_at(4, 2) where channel = 'x'")[
        "equivalent_load"
    ] == pytest.approx(whole)

    bins = [(0, 10, 0.6), (10, 20, 0.2), (20, 30, 0.2)]
    listed = ", ".join(f"{{low: {a}, high: {b}, probability: {p}}}" for a, b, p in bins)
    row = fleet.one(f"from lifetime_load(4, 'wind', [{listed}]) where channel = 'x'")
    assert (row["equivalent_load"], row["coverage"]) == pytest.approx((14.763, 0.8), rel=1e-3)
    lifetime = (0.6 * 1e3 + 0.2 * 8e3) / 1e12 * 630_720_000 * 365.25 / 365
    assert row["design_life_damage"] == pytest.approx(lifetime, rel=1e-3)

    # By hand, 5 % at range 20 would be a quarter of the sum of range^4, and 0.1 % under a hundredth.
    for unseen, status in {0.2: "low coverage", 0.05: "empty bins", 0.001: "ok", 0: "ok"}.items():
        shares = [0.9 - unseen, 0.1, unseen]
        given = [{"low": 10 * k, "high": 10 * k + 10, "probability": shares[k]} for k in range(3)]
        row = fleet.one(f"from lifetime_load(4, 'wind', {given}) where channel = 'x'")
        assert row["status"] == status

    weights = fleet.sql("from weibull_bins(8.5, 2.1, 2, 25)")["probability"].to_list()
    assert weights == pytest.approx(
        rainlake.weibull_weights([*range(0, 25, 2), 25], mean=8.5, shape=2.1)
    )
    with pytest.raises(RainlakeError, match="no channel 'wnd'"):
        fleet.lake.sql(f"from lifetime_load(4, 'wnd', [{listed}])")


def test_impossible_settings_stop_the_run_before_it_starts(fleet):
    fleet.put_days(clock(9), x=noise(9))
    with pytest.raises(RainlakeError, match=r"for a/x: .*goodman.* needs ultimate_strength"):
        fleet.run(WELD + 'mean_stress = "goodman"')
    assert not fleet.stamps("cycles", "work")


def test_the_catalogue_is_listed(fleet, cli):
    row = fleet.one("from curves where curve = 'EN1993-1-9:71'")
    assert (row["edition"], row["m2"], row["cutoff_range"]) == (
        "2005",
        5,
        pytest.approx(28.7, abs=0.05),
    )
    assert len(cli("curves", "aashto").out.splitlines()) == 2 + 8
