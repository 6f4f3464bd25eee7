"""Lifetime by operating condition on arrays, against reference values and naive loops."""

import itertools
import math

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pytest import approx
from scipy.signal import lfilter

from rainlake import ConditionBins, RainlakeError, rainflow, weibull_weights

NAN = math.nan
ONE_WINDOW = 1 / (365.25 * 144)
BINS = ConditionBins([1, 3, 8, NAN], {"wind": [4.5, 5.5, 9, 7]}, {"wind": 2})


def test_rayleigh_wind():
    wind, edges = np.arange(0.005, 60, 0.01), np.linspace(0, 60, 1201)
    bins = ConditionBins(wind**3, {"wind": wind}, {"wind": 0.05})
    found = bins.project("wind", edges, weibull_weights(edges, mean=8.5, shape=2), ONE_WINDOW)
    assert (found.estimated_damage, found.filled_share) == approx((1172.89, 0), rel=3e-5)
    strong = found.bins.filter(pl.col("wind_low") >= 16)
    assert strong["windows"].sum() == approx(0.0619, abs=5e-5)
    assert strong["damage"].sum() / found.estimated_damage == approx(0.3508, abs=5e-5)


def test_measured_turbine(public_data):
    means, stds = (pl.read_csv(public_data / f"mhkit/data_loads_{x}.csv") for x in ("means", "std"))
    bins = ConditionBins((stds["TB_ForeAft"] / 1000) ** 4, means[["uWind_80m"]], {"uWind_80m": 2})
    edges = np.arange(0, 31, 2)
    found = bins.project("uWind_80m", edges, weibull_weights(edges, mean=8.5, shape=2), ONE_WINDOW)
    assert found.bins.filter(~pl.col("filled"))["windows"].sum() == approx(0.94906, abs=5e-6)
    assert found.estimated_damage * (1 - found.filled_share) == approx(60.389, abs=5e-4)
    assert bins.project(years=ONE_WINDOW).estimated_damage == approx(67.887, abs=5e-4)
    filled = dict(found.bins.select("uWind_80m_low", "filled").rows())
    assert [filled[low] for low in (18, 20, 22)] == [False, True, False]


def test_own_conditions_give_the_measured_damage():
    random = np.random.default_rng(0)
    damage = random.lognormal(size=500)
    conditions = pl.DataFrame({"x": random.normal(size=500), "on": random.random(500) < 0.8})
    bins = ConditionBins(damage, conditions, {"x": 0.3})
    for found in bins.estimate(), bins.estimate(conditions), bins.project(years=500 * ONE_WINDOW):
        assert (found.estimated_damage, found.filled_share) == approx((damage.sum(), 0))
    assert bins.estimate(conditions).measured_damage == 0


@pytest.mark.parametrize(("m", "apart", "joined"), [(3, 282, 1032), (5, 6378, 100128)])
def test_slow_cycles_count_once(m, apart, joined):
    def damage(history):
        cycles = rainflow(history)
        return cycles.count @ cycles.range**m

    windows = np.array([[0, 2, 0, 5], [5, 10, 8, 10], [10, 8, 10, 5], [5, 0, 2, 0]])
    each, state = np.array([damage(window) for window in windows]), {"state": [1, 2, 2, 1]}
    assert ConditionBins(each, state).estimate(state).estimated_damage == approx(apart)
    with_slow = each * damage(windows.ravel()) / each.sum()
    assert ConditionBins(with_slow, state).estimate(state).estimated_damage == approx(joined)


def test_gaps_edges_and_missing_conditions():
    x = [0.3, 0.39, 0.3, -0.1, 0.7, NAN, 0.3]
    states = ["a", "a", "a", "a", "a", "a", None]
    for conditions in (kind({"x": x, "s": states}) for kind in (dict, pl.DataFrame, pd.DataFrame)):
        bins = ConditionBins([1, 3, NAN, 5, NAN, 99, 99], conditions, {"x": 0.1})
        assert bins.table().rows() == [
            (-0.1, 0.0, "a", 1, 1, 5, 5),
            (0.3, 0.4, "a", 3, 2, 4, 2),
            (0.7, 0.8, "a", 1, 0, 0, None),
        ]
        found = bins.estimate()
        assert (found.measured_damage, found.estimated_damage) == (9, 16)
        assert (found.filled_share, found.unknown_windows) == (5 / 16, 2)


def test_states_match_across_number_types():
    bins = ConditionBins([1, 5], {"s": np.array([0, 1], np.int8)})
    for states in [0.0, 0.0, 1.0, NAN], [False, False, True], np.ma.masked_equal([0, 0, 1, 9], 9):
        found = bins.estimate({"s": states})
        assert (found.estimated_damage, found.filled_share) == (7, 0)


def naive_mean(windows, state, at, fill):
    def mean(rows):
        return sum(rows) / len(rows)

    means = {
        key: mean([d for *k, d in windows if tuple(k) == key]) for key in {w[:2] for w in windows}
    }
    alike = {bin_: value for (s, bin_), value in means.items() if s == state}
    if at in alike or not alike:
        return alike.get(at, max(means.values()))

    def closest(test):
        far = {b: abs(b[0] - at[0]) + abs(b[1] - at[1]) for b in alike if test(b)}
        least = min(far.values(), default=None)
        return far and (max(alike[b] for b in far if far[b] == least), least)

    above = closest(lambda b: b[0] >= at[0] and b[1] >= at[1])
    below = closest(lambda b: b[0] <= at[0] and b[1] <= at[1])
    if fill == "interpolate" and above and below:
        return (above[0] * below[1] + below[0] * above[1]) / (above[1] + below[1])
    for k in range(9) if fill == "coarser" else ():
        merged = (state, at[0] >> k, at[1] >> k)
        if rows := [d for s, b, d in windows if (s, b[0] >> k, b[1] >> k) == merged]:
            return mean(rows)
    return max(above[0], closest(lambda b: True)[0]) if above else max(alike.values())


@pytest.mark.parametrize("fill", ["largest", "interpolate", "coarser"])
def test_fill_rules(fill):
    random = np.random.default_rng(2)
    x, y, s = random.integers(-3, 6, 50), random.integers(0, 5, 50), random.integers(0, 2, 50)
    damage = random.random(50)
    bins = ConditionBins(damage, {"s": s, "x": x, "y": y}, {"x": 1, "y": 1})
    wanted = list(itertools.product(range(3), range(-5, 9), range(-1, 7)))
    found = bins.estimate(pl.DataFrame(wanted, ["s", "x", "y"], orient="row"), fill)
    windows = list(zip(s, zip(x, y, strict=True), damage, strict=True))
    means = [naive_mean(windows, state, (i, j), fill) for state, i, j in wanted]
    assert found.bins["mean_damage"].to_list() == approx(means)


def test_distribution_is_shared_by_overlap_and_keeps_the_shares_of_states():
    conditions = {"state": ["run", "run", "run", "idle", "idle"], "wind": [1, 1, 1, 1, 5]}
    bins = ConditionBins([2, 2, NAN, 1, 10], conditions, {"wind": 2})
    found = bins.project("wind", [1, 3, 7], [0.4, 0.4], ONE_WINDOW)
    # The bin from 2 to 4 is as near to both that were seen, and follows the higher.
    assert found.bins.select("state", "wind_low").rows() == [
        *(("idle", low) for low in (0, 2, 4, 6)),
        ("run", 0),
    ]
    assert found.bins["windows"].to_list() == approx([0.05, 0.3, 0.2, 0.1, 0.15])
    assert (found.estimated_damage, found.filled_share) == approx((6.35, 4 / 6.35))


def test_short_blocks_cover_too_seldom():
    noise = np.random.default_rng(3).normal(size=(4000, 465))
    series = 20 + lfilter([1], [1, -0.7], noise)[:, 100:]
    assert series.mean(axis=1).var() * 365 * (1 - 0.7**2) == approx(5.624, rel=0.07)
    covered = {1: 0, 14: 0}
    for seed, damage in enumerate(series[:100]):
        bins = ConditionBins(damage, {"state": np.zeros(365)})
        rate = bins.project(years=ONE_WINDOW)
        for block in covered:
            found = bins.interval(rate, block=block, seed=seed, resamples=50)
            covered[block] += (found.low < 20 < found.high) / 100
    assert covered == approx({1: 0.49, 14: 0.84}, abs=0.1)


def test_interval_of_independent_windows_is_that_of_a_mean():
    damage = np.random.default_rng(4).normal(10, 1, 400)
    bins = ConditionBins(np.r_[damage, [NAN] * 100], {"x": np.ones(500)}, {"x": 2})
    error = 100 * 1.645 * damage.std() / 20
    for estimate in (
        None,
        bins.estimate({"x": np.ones(100)}),
        bins.project("x", [0, 2], [1], 100 * ONE_WINDOW),
    ):
        found = bins.interval(estimate, block=1, resamples=400)
        middle = (estimate or bins.estimate()).estimated_damage
        assert (middle - found.low, found.high - middle) == approx((error, error), rel=0.15)
    assert bins.interval(block=5, seed=1, resamples=50) == bins.interval(
        block=5, seed=1, resamples=50
    )


def test_leave_one_out_pools_the_others_by_time():
    records = {"a": ([1, 1, NAN], [1, 1, 1]), "b": ([4], [1]), "c": ([2, 6], [1, 3])}
    assets = {name: ConditionBins(d, {"x": x}, {"x": 2}) for name, (d, x) in records.items()}
    assert ConditionBins.leave_one_out(assets).rows() == [
        ("a", 2, 6, 0, 2),
        ("b", 4, approx(4 / 3), 0, approx(-2 / 3)),
        ("c", 8, 4, 0.5, -0.5),
    ]


def test_capture_matrix():
    random = np.random.default_rng(5)
    mean, intensity = random.uniform(3, 9, 200), random.uniform(0.04, 0.2, 200)
    found = ConditionBins.capture_matrix(
        np.r_[mean, 0, NAN, 5], np.r_[mean * intensity, 1, 1, NAN], min_windows=4
    )
    wanted = np.histogram2d(mean, intensity, [np.arange(10), np.arange(11) * 0.02])[0]
    assert found["windows"].to_list() == wanted[wanted > 0].tolist()
    assert found["is_enough"].sum() == (wanted >= 4).sum()
    assert ConditionBins.capture_matrix([], []).is_empty()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ConditionBins([1], [1]), "by name"),
        (lambda: ConditionBins([1], {"x": [1]}, 2), "widths by name"),
        (lambda: ConditionBins([1], {"wind": [1]}, {"wnd": 1}), "Did you mean 'wind'"),
        (lambda: ConditionBins([1], {"x": [1]}, {"x": 0}), "positive"),
        (lambda: ConditionBins([1], {"x": [1e30]}, {"x": 1}), "too small"),
        (lambda: ConditionBins([1], {"x": ["a"]}, {"x": 1}), "array of numbers"),
        (lambda: ConditionBins([1], {"x": "run"}), "a state for each"),
        (lambda: ConditionBins([1, 2], {"x": [1]}), "2 windows of damage"),
        (lambda: ConditionBins([1], {"x": [1], "y": [1, 2]}), "'y' has 2"),
        (lambda: ConditionBins([1, -1], {"x": [1, 1]}), "index 1"),
        (lambda: ConditionBins([NAN, 1], {"x": [1, NAN]}), "No window"),
        (lambda: ConditionBins([], {"x": []}), "No window"),
        (lambda: ConditionBins(np.ones(99), {"x": np.arange(99) / 7}), "bin width"),
        (lambda: ConditionBins([1], {"windows": [1]}).table(), "Rename"),
        (lambda: ConditionBins([1], {"s": [1]}).estimate({"s": ["1"]}), "text in one"),
        (lambda: BINS.estimate({"speed": [1]}), "no condition 'wind'"),
        (lambda: BINS.estimate({"wind": [NAN]}), "nothing to estimate"),
        (lambda: BINS.estimate(fill="large"), "Did you mean 'largest'"),
        (lambda: BINS.project(), "years must be"),
        (lambda: BINS.project("wind", years=1), "needs all of"),
        (lambda: BINS.project("wave", [0, 1], [1], 1), "not a condition with a bin width"),
        (lambda: BINS.project("wind", [0, math.inf], [1], 1), "finite, rising"),
        (lambda: BINS.project("wind", [0, 1], [100], 1), "percent"),
        (lambda: BINS.interval(block=2), "half of the 3"),
        (lambda: BINS.interval(block=1, level=90), "between 0 and 1"),
        (lambda: BINS.interval(block=1, resamples=5), "too few"),
        (lambda: BINS.interval(ConditionBins([1], {"x": [1]}).estimate(), block=1), "same bins"),
        (lambda: ConditionBins.leave_one_out({"a": BINS}), "two or more"),
        (
            lambda: ConditionBins.leave_one_out(
                {"a": BINS, "b": ConditionBins([1], {"wind": [1]})}
            ),
            "'b' has different",
        ),
        (lambda: ConditionBins.capture_matrix([1], [-1]), "negative"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(RainlakeError, match=message):
        call()
