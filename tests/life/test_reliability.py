"""Reliability on arrays, against reference values, SciPy's quadrature and Monte Carlo."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from rainlake import Assessment, RainlakeError, Reliability, rainflow
from rainlake.life.reliability.keys import ReliabilityKeys

USUAL = {"miner_cov": 0.3, "stress_cov": 0.2, "log_life_std": 0.2}
CRACK = {"detection": "normal", "initial_depth_mm": 0.15, "critical_depth_mm": 25}
MODEL = Reliability(**USUAL, **CRACK, target_annual_beta=3.3)
KNEE = {"m": 3, "log_c": 12, "knee_cycles": 1e7, "m2": 5}
CURVES = {
    "knee": KNEE,
    "cut-off": {"m": 3, "log_c": 12, "cutoff_stress": 45},
    "both": "EN1993-1-9:71",
    "semi-log": {"stress": "range", "intercept": 200, "slope": -20, "cutoff_stress": 20},
    "static": {
        "stress": "amplitude",
        "ultimate_strength": 50,
        "endurance_ratio": 0.5,
        "strength_fraction": 0.9,
    },
}
MINER_STD, STRESS_STD = math.sqrt(math.log(1.09)), math.sqrt(math.log(1.04))
LIFE_STD = 0.2 * math.log(10)


def changed(**keys):
    return Reliability(**MODEL.model_dump(exclude_none=True) | keys)


def missed(share):
    depth = (0.15**-0.5 - np.minimum(share, 1) * (0.15**-0.5 - 25**-0.5)) ** -2
    return 1 / (1 + (depth / 0.45) ** 0.9)


@pytest.mark.parametrize(
    ("factor", "beta", "total", "annual", "with_medians"),
    [
        (1, 1.1608, 1.229e-1, 1.400e-2, 1.269e-1),
        (2, 2.0197, 2.170e-2, 3.152e-3, 2.274e-2),
        (3, 2.5222, 5.831e-3, 9.777e-4, 6.163e-3),
        (10, 4.0141, 2.984e-5, 7.091e-6, 3.240e-5),
    ],
)
def test_design_fatigue_factors(factor, beta, total, annual, with_medians):
    rate = 1 / (20 * factor)
    row = MODEL.forecast(rate, m=3).table(20).row(-1)
    assert row == approx((20, total, beta, annual, stats.norm.isf(annual)), rel=4e-4)
    assert changed(medians=True).forecast(rate, m=3).probability(20) == approx(with_medians, 4e-4)


def test_scatter_of_the_curve_alone():
    alone = {"miner_cov": 0, "stress_cov": 0}
    assert changed(**alone).forecast(1, m=3).probability(1) == approx(0.02275, abs=1e-6)
    assert changed(**alone, curve_deviations=0).forecast(1, m=3).probability(1) == approx(0.5)


@pytest.mark.parametrize(("stress_cov", "years"), [(0.2, 15.04), (0.1, 25.92)])
def test_years_to_target(stress_cov, years):
    found = changed(stress_cov=stress_cov).forecast(1 / 60, m=3)
    assert found.years_to_target() == approx(years, abs=0.005)
    assert found.annual_beta(found.years_to_target()) == approx(3.3, abs=1e-7)


def test_a_target_that_is_barely_reached_or_never():
    times = np.geomspace(100, 1e4, 20001)
    betas = MODEL.forecast(1 / 600, m=3).annual_beta(times)
    barely, never = (changed(target_annual_beta=betas.min() + d) for d in (1e-6, -1e-6))
    first = times[betas <= barely.target_annual_beta][0]
    assert barely.forecast(1 / 600, m=3).years_to_target() == approx(first, rel=3e-4)
    assert never.forecast(1 / 600, m=3).years_to_target() == math.inf


def test_no_damage_and_static_failure():
    idle, broken = MODEL.forecast(0, m=3), MODEL.forecast(math.inf, m=3)
    assert idle.table([50]).row(0) == (50, 0, math.inf, 0, math.inf)
    assert idle.after_clean_inspection(5).years_to_target() == math.inf
    assert broken.table([50]).row(0) == (50, 1, -math.inf, 1, -math.inf)
    assert broken.years_to_target() == approx(0, abs=1e-9)
    weak = Assessment(curve=KNEE, ultimate_strength=30)
    assert MODEL.forecast(rainflow([0, 40, 0]), weak, years=1).probability(1) == 1


@pytest.mark.parametrize(("name", "depth"), [("good", 1.859), ("normal", 5.170), ("poor", 13.327)])
def test_depth_found_nine_times_in_ten(name, depth):
    x0, b = changed(detection=name).detection_curve
    assert x0 * 9 ** (1 / b) == approx(depth, abs=5e-4)


def test_reference_inspection():
    before = MODEL.forecast(1 / 60, m=3)
    assert before.beta([153.10, 153.10 / math.exp(0.80699)]) == approx([0, 1], abs=1e-4)
    blind = changed(detection=[1e12, 2]).forecast(1 / 60, m=3)
    assert blind.after_clean_inspection(20).probability(30) == approx(1.597e-2, rel=4e-4)
    after = before.after_clean_inspection(20)
    assert after.probability([0, 20, 30, 1e15]) == approx([0, 0, 5.013e-3, 1], rel=2e-4)
    assert after.years_to_target() > 21
    assert after.annual_beta(after.years_to_target()) == approx(3.3, abs=1e-7)


@pytest.mark.parametrize("beta", [-30, -8, 0, 8, 20, 30])
def test_far_tails(beta):
    std = math.hypot(MINER_STD, LIFE_STD, 3 * STRESS_STD)
    margin = 2 * LIFE_STD - MINER_STD**2 / 2 + 3 * STRESS_STD**2 / 2
    rate = math.exp(margin - beta * std) / 20
    life = stats.lognorm(std, scale=math.exp(margin) / rate)
    annual = -math.expm1(life.logsf(20) - life.logsf(19))

    def mass(until):
        def density(x):
            return math.exp(-((x / std - beta) ** 2) / 2 + beta**2 / 2) * missed(0.9 / math.exp(x))

        return integrate.quad(density, math.log(0.9), until, epsabs=0, limit=200)[0]

    inspected = mass(0) / mass(max(beta, 0) * std + 10)
    # The same slope on both sides of a knee takes the way of the quadrature.
    straight = Assessment(curve=KNEE | {"m2": 3})
    for found in (
        MODEL.forecast(rate, m=3),
        MODEL.forecast(rainflow([0, 100, 0]), straight, years=1e-6 / rate),
    ):
        assert found.beta(20) == approx(beta, abs=1e-7)
        assert found.annual_probability(20) == approx(annual, rel=1e-6, abs=0)
        assert found.after_clean_inspection(18).probability(20) == approx(inspected, 1e-6, 0)


@pytest.mark.parametrize("stress_range", [40, 10, 0.2])
def test_cycles_below_the_cut_off_can_still_fail(stress_range):
    weld = Assessment(curve=CURVES["cut-off"])
    found = MODEL.forecast(rainflow([0, stress_range, 0]), weld, years=1e-5)
    capacity = stats.norm(2 * LIFE_STD - MINER_STD**2 / 2, math.hypot(MINER_STD, LIFE_STD))
    start = math.log(45 / stress_range) / STRESS_STD + STRESS_STD / 2
    z = np.linspace(start, start + 8, 8001)
    damage = 20e5 * (45 * np.exp(STRESS_STD * (z - start))) ** 3 / 1e12
    wanted = integrate.simpson(stats.norm.pdf(z) * capacity.cdf(np.log(damage)), x=z)
    assert found.beta(20) == approx(stats.norm.isf(wanted), abs=1e-5)


@pytest.mark.parametrize(
    ("curve", "samples"), [*((name, 40) for name in CURVES), ("both", 8000), ("semi-log", 8000)]
)
def test_monte_carlo(curve, samples):
    random, n = np.random.default_rng(1), 400_000
    cycles, years = rainflow(random.normal(0, 9, samples)), samples * 2e-7
    weld = Assessment(curve=CURVES[curve], stress_concentration=1.3)
    factors = np.geomspace(0.3, 3, 3000 if samples < 100 else 400)
    ranges = np.outer(1.3 * factors, cycles.range)
    rates = 1 / weld.curve.life(ranges).clip(1e-99) @ cycles.count / years
    drawn = random.lognormal(-(STRESS_STD**2) / 2, STRESS_STD, n)
    capacity = random.lognormal(-(MINER_STD**2) / 2, MINER_STD, n) * 10 ** random.normal(
        0.4, 0.2, n
    )
    lives = capacity / np.interp(drawn, factors, rates).clip(1e-99)

    found = MODEL.forecast(cycles, weld, years=years)
    first, second, end = np.quantile(lives, [0.05, 0.1, 0.3])
    assert found.probability([first, second, end]) == approx([0.05, 0.1, 0.3], rel=0.025)
    weights = (lives > second) * missed(first / lives) * missed(second / lives)
    twice = found.after_clean_inspection(second).after_clean_inspection(first)
    assert twice.probability(end) == approx(weights[lives <= end].sum() / weights.sum(), rel=0.02)


def test_prior_damage_is_earlier_service():
    cycles = rainflow([0, 40, 0])
    new = MODEL.forecast(cycles, Assessment(curve=KNEE), years=1e-5)
    ten_years = 1e6 * Assessment(curve=KNEE).damage(cycles)
    old = MODEL.forecast(cycles, Assessment(curve=KNEE, prior_damage=ten_years), years=1e-5)
    assert old.annual_beta([0, 5]) == approx(new.annual_beta([10, 15]))
    later = new.after_clean_inspection(12).beta(30)
    assert old.after_clean_inspection(2).beta(20) == approx(later)
    assert MODEL.forecast(1 / 60, m=3, prior_damage=0.1).years_to_target() == approx(9.04, abs=0.01)
    assert MODEL.forecast(1 / 60, m=3, prior_damage=0.5).years_to_target() == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Reliability(miner_cov=0.3, log_life_std=0.2), "have no defaults. Give stress_cov"),
        (lambda: changed(miner_cov=0, log_life_std=0), "cannot both be 0"),
        (lambda: Reliability(**USUAL, detection="good"), "given together"),
        (lambda: changed(detection="god"), "Did you mean 'good'"),
        (lambda: changed(detection=[1, -1]), "two positive numbers"),
        (lambda: changed(initial_depth_mm=25), "must be below"),
        (lambda: changed(clean_inspections=[]), "unknown key"),
        (lambda: ReliabilityKeys(**USUAL, clean_inspections=["2020-01-01"]), "needs detection"),
        (lambda: MODEL.forecast(0.1), "needs the slope"),
        (lambda: MODEL.forecast(math.nan, m=3), "0 or more"),
        (lambda: MODEL.forecast(0.1, m=0), "m must be"),
        (lambda: MODEL.forecast(0, m=3, prior_damage=0.1), "does no damage"),
        (lambda: MODEL.forecast([0, 1, 0], m=3), "counted cycles"),
        (lambda: MODEL.forecast(rainflow([0, 1]), Assessment(curve=KNEE)), "the years"),
        (lambda: MODEL.forecast(rainflow([0, 1]), Assessment(), years=1), "needs a curve"),
        (lambda: MODEL.forecast(rainflow([1, 1]), Assessment(curve=KNEE), years=1), "dead"),
        (lambda: MODEL.forecast(0.1, m=3).beta(-1), "0 or more"),
        (lambda: MODEL.forecast(0.1, m=3).after_clean_inspection([1, 2]), "one inspection"),
        (lambda: MODEL.forecast(1e30, m=3).after_clean_inspection(1), "nothing survives"),
        (lambda: Reliability(**USUAL).forecast(1, m=3).years_to_target(), "target_annual_beta"),
        (lambda: Reliability(**USUAL).forecast(1, m=3).after_clean_inspection(1), "detection"),
        (
            lambda: changed(miner_cov=1e-4, log_life_std=0).forecast(
                rainflow([0, 1]), Assessment(curve=KNEE), years=1
            ),
            "too small",
        ),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(RainlakeError, match=message):
        call()
