"""Lifetime by operating condition in SQL, against the arrays and against known damage."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import reference
from fleet import HOUR, MINUTE, START, Fleet, assert_rollups_hold, clock
from rainlake import ConditionBins, RainlakeError, weibull_weights

CONFIG = """
[curves.weld]
m = 3.0
log_c = 12.0
[[channels]]
match = "*/x"
curve = "weld"
[[conditions]]
channel = "wind"
width = 2.0
[[conditions]]
channel = "mode"
"""
WINDOWS, SAMPLES, YEAR = 8 * 144, 20, 365.25 * 144
WEIBULL = "condition := 'wind', bins := (select list(bin) from weibull_bins(9, 2, 3, 45) as bin)"


def weather(seed, scale):
    random = np.random.default_rng(seed)
    wind = np.minimum(random.rayleigh(scale, WINDOWS), 3 * scale)
    return {"wind": wind, "mode": np.where(random.random(WINDOWS) < 0.2, 1.0, 0.0)}


def strain(conditions, factor=1.0):
    """Two cycles in each window, whose range follows the wind and the mode."""
    size = factor * (1 + conditions["wind"]) * (1 + conditions["mode"])
    return np.outer(size, np.sin(np.arange(SAMPLES) / SAMPLES * 4 * np.pi)).ravel()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """`whole` has a gauge throughout, `part` lost it in all strong winds, and `bare` has none."""
    fleet = Fleet(tmp_path_factory.mktemp("lifetime"))
    fleet.weather = {"whole": weather(1, 6), "part": weather(2, 6), "bare": weather(3, 6.5)}
    times = clock(WINDOWS * SAMPLES, 10 * MINUTE // SAMPLES)
    for asset, conditions in fleet.weather.items():
        fleet.put("scada", clock(WINDOWS, 10 * MINUTE), asset, **conditions)
        wind, x = (
            conditions["wind"].repeat(SAMPLES),
            strain(conditions, 1.03 if asset == "part" else 1),
        )
        is_lost = (wind >= 12) | (wind // 2 == 3) | (np.arange(len(x)) >= 6 * 144 * SAMPLES)
        if asset != "bare":
            fleet.put(
                "gauge", times, asset, x=np.where(is_lost, np.nan, x) if asset == "part" else x
            )
    fleet.run(CONFIG)
    windows = fleet.sql("from equivalent_load_by_window(3) where channel = 'x'")
    fleet.damage = {}
    for (asset,), rows in windows.group_by("asset"):
        fleet.damage[asset] = damage = np.full(WINDOWS, np.nan)
        damage[(rows["window_start"].dt.epoch("ns") - START) // (10 * MINUTE)] = rows["damage"]
    fleet.bins = {
        a: ConditionBins(d, fleet.weather[a], {"wind": 2.0}) for a, d in fleet.damage.items()
    }
    both = {
        name: np.concatenate([fleet.weather[a][name] for a in fleet.damage])
        for name in ("wind", "mode")
    }
    fleet.pooled = ConditionBins(np.concatenate(list(fleet.damage.values())), both, {"wind": 2.0})
    return fleet


def by_asset(table):
    return {row["asset"]: row for row in table.iter_rows(named=True)}


def true_damage(conditions):
    return (
        sum(n * abs(b - a) ** 3 for *_, a, b, n in reference.astm(list(strain(conditions)))) / 1e12
    )


def test_estimates_equal_those_on_arrays_under_every_rule(site):
    rules = ["largest", "interpolate", "coarser"]
    for rule, table in zip(
        rules, site.answers([f"from lifetime_damage('{r}')" for r in rules]), strict=True
    ):
        wanted = {asset: bins.estimate(fill=rule) for asset, bins in site.bins.items()}
        wanted["bare"] = site.pooled.estimate(site.weather["bare"], fill=rule)
        for asset, row in by_asset(table).items():
            for column in "measured_damage", "estimated_damage", "filled_share":
                assert row[column] == pytest.approx(getattr(wanted[asset], column), 1e-6, 1e-30), (
                    rule,
                    asset,
                    column,
                )


def test_the_truth_is_met_or_the_doubt_is_named(site):
    found, cells, plan = site.answers(
        ["from lifetime_damage", "from damage_by_condition", "from inspection_plan"]
    )
    whole, part, bare = map(by_asset(found).get, ["whole", "part", "bare"])
    assert whole["estimated_damage"] == pytest.approx(true_damage(site.weather["whole"]), 1e-9)
    assert bare["estimated_damage"] == pytest.approx(true_damage(site.weather["bare"]), 0.15)
    assert (whole["status"], part["status"], bare["basis"]) == ("ok", "empty bins", "other assets")
    assert -0.25 < bare["transfer_error"] < -0.1  # `part` cannot predict the storms of `whole`
    assert cells.filter(asset="bare")["estimated_damage"].sum() == pytest.approx(
        bare["estimated_damage"]
    )
    assert by_asset(plan)["bare"]["estimated_damage"] == pytest.approx(
        bare["estimated_damage"], 1e-3
    )
    assert by_asset(plan)["part"]["estimated_damage"] == pytest.approx(
        part["estimated_damage"], 1e-3
    )


def test_projection_spectrum_and_validation(site):
    queries = [
        f"from lifetime_projection(25, {WEIBULL})",
        f"from lifetime_spectrum(25, {WEIBULL})",
        "from lifetime_projection(25)",
    ]
    given, spectrum, recorded, left_out = site.answers([*queries, "from lifetime_validation"])
    edges = np.arange(0, 46, 3)
    for asset, bins in site.bins.items():
        wanted = bins.project("wind", edges, weibull_weights(edges, mean=9, shape=2), 25)
        assert by_asset(given)[asset]["damage"] == pytest.approx(wanted.estimated_damage, 1e-6)
        assert by_asset(recorded)[asset]["damage"] == pytest.approx(
            bins.project(years=25).estimated_damage, 1e-6
        )
    for asset, row in by_asset(given).items():
        own = spectrum.filter(asset=asset)
        low, high = (
            (own["count"] * own[edge] ** 3).sum() / 1e12 for edge in ("range_low", "range_high")
        )
        assert low < row["damage"] < high
    assert_allclose(
        left_out.sort("asset")["error"],
        ConditionBins.leave_one_out(site.bins).sort("asset")["error"],
        1e-6,
    )
    assert_rollups_hold(site.lake, ["from internal.window_stresses"])


def test_the_interval_is_that_of_resampled_days(site):
    found = by_asset(site.sql("from lifetime_interval(block_days := 1)"))
    whole, bins = found["whole"], site.bins["whole"]
    assert (
        whole["sampling_low"] == whole["sampling_high"] == pytest.approx(whole["estimated_damage"])
    )
    wanted = bins.interval(bins.project(years=1), block=144)
    width = whole["sampling_high_per_year"] - whole["sampling_low_per_year"]
    assert (
        whole["sampling_low_per_year"] < whole["damage_per_year"] < whole["sampling_high_per_year"]
    )
    # The blocks of the array form start at any window.
    assert width == pytest.approx(wanted.high - wanted.low, 0.4)


def test_a_wrong_distribution_is_refused(site):
    with pytest.raises(RainlakeError, match=r"No \[\[conditions\]\] entry has the channel 'mode'"):
        site.rows(f"from lifetime_projection(25, {WEIBULL.replace('wind', 'mode')})")


def test_slow_cycles_labels_slow_conditions_and_turbulence(fleet, tmp_path):
    """Counted apart, these four windows give 282 as the sum of range cubed."""
    x = [0, 2, 0, 5, 5, 10, 8, 10, 10, 8, 10, 5, 5, 0, 2, 0]
    times, wind = clock(16, 150 * 10**9), np.tile([9.0, 11], 8)
    fleet.put("0", times, x=np.array(x, float), wind=wind)
    fleet.put("0", clock(48, 150 * 10**9), "b", wind=np.tile(wind, 3))
    fleet.put("0", times, "lacking", wind=wind)
    for asset, labels in {"a": ["run", "stop"], "b": ["stop", "run"]}.items():
        stamps = (START + np.arange(2) * HOUR).astype("M8[ns]")
        pl.DataFrame({"time": stamps, "mode": labels}).write_csv(file := tmp_path / f"{asset}.csv")
        fleet.lake.ingest(file, state="mode")
    fleet.run(CONFIG + '[[conditions]]\nchannel = "wind"\nstatistic = "turbulence"\nwidth = 0.04\n')
    found, cells, captured = fleet.answers(
        ["from lifetime_damage", "from damage_by_condition", "from capture_matrix('wind')"]
    )
    assert by_asset(found)["a"]["estimated_damage"] == pytest.approx(1032e-12, abs=1e-20)
    assert by_asset(found)["b"]["status"] == "not validated"
    assert by_asset(found)["lacking"]["status"] == "no data"
    assert cells.filter(asset="b").select("seconds", "is_filled").rows() == [
        (3600, False),
        (3600, True),
    ]
    low = fleet.lake.sql("select map_entries(low) from damage_by_condition").item(0, 0)
    assert low.struct.unnest().rows() == [("wind", 10), ("wind turbulence", 0.08)]
    assert captured.select("low", "turbulence_low", "windows").rows() == [(10, 0.1, 4)]


def test_a_slow_gauge_a_static_failure_and_a_steady_state(fleet):
    times, x = clock(96, HOUR), np.random.default_rng(0).normal(0, 30, 96)
    for asset in "slow", "broken", "bare":
        wind = np.random.default_rng(1).uniform(4, 8, 96 * 6)
        fleet.put("scada", clock(96 * 6, 10 * MINUTE), asset, wind=wind, mode=np.ones(96 * 6))
    fleet.put("gauge", times, "slow", x=x)
    fleet.put("gauge", times, "broken", x=20 * x)
    limits = (
        '[[channels]]\nmatch = "*"\nultimate_strength = 500.0\nlimits = { min_coverage = 0.9 }\n'
    )
    fleet.run(CONFIG + limits)
    found, checks = fleet.answers(
        ["from lifetime_damage", "from limit_checks where breached and channel = 'mode'"]
    )
    slow, broken, bare = map(by_asset(found).get, ["slow", "broken", "bare"])
    assert slow["estimated_damage"] == slow["measured_damage"] > 0
    assert bare["estimated_damage"] == pytest.approx(slow["measured_damage"], 0.2)
    assert (broken["status"], len(checks)) == ("static failure", 0)
