from statistics import NormalDist

import numpy as np
import pytest
from scipy import optimize, stats

from rainlake import RainlakeError
from rainlake.config.schema import Config
from rainlake.life.stress.fit import fit_curve
from rainlake.life.stress.regression import tolerance_factor

TESTS = {
    130: [485000, 1750000, 1600000, 601300, 1840000, 1860000, 1100000, 1930000, 2700000],
    170: [190567, 465000, 153140, 311250, 144430, 152060, 176960, 116430],
    220: [46240, 30000, 62500, 95000, 65300, 60200, 38500, 58200, 52020],
}
S, N = np.array([(level, life) for level, lives in TESTS.items() for life in lives], float).T
MODELS = pytest.mark.parametrize("model", ["log-log", "log-linear"])


def test_the_textbook_curves():
    basquin = fit_curve(amplitudes=S, cycles=N).mean
    assert (round(basquin.a), round(basquin.b, 3)) == (1274, -0.163)
    linear = fit_curve(amplitudes=S, cycles=N, model="log-linear").mean
    assert (round(linear.intercept), round(linear.slope, 2)) == (523, -64.85)


@pytest.mark.parametrize(
    ("share", "factors"), [(0.9, [2.494, 2.066, 1.765]), (0.95, [3.708, 2.911, 2.396])]
)
def test_tolerance_factors(share, factors):
    """We calculated these from the noncentral t distribution. A simulation confirms them."""
    samples = np.random.default_rng(0).normal(size=(100_000, 20))
    for n, factor in zip((6, 10, 20), factors, strict=True):
        bounds = samples[:, :n].mean(axis=1) - factor * samples[:, :n].std(axis=1, ddof=1)
        assert (bounds < NormalDist().inv_cdf(1 - share)).mean() == pytest.approx(share, abs=0.003)
    assert [round(tolerance_factor(n, n - 1, share, share), 3) for n in (6, 10, 20)] == factors


@MODELS
@pytest.mark.parametrize("stresses", [{"amplitudes": S}, {"ranges": 2 * S}], ids=list)
def test_the_printed_curves_give_the_fitted_lives(model, stresses):
    x = np.log10(S) if model == "log-log" else S
    line = np.polyval(np.polyfit(x, np.log10(N), 1), x)
    scatter = np.std(np.log10(N) - line, ddof=2)
    fit = fit_curve(**stresses, cycles=N, model=model, survival=0.99, confidence=0.75)
    curves = Config(fit.toml("steel")).curves
    assert fit.scatter == pytest.approx(scatter)
    assert curves["steel_mean"].life(2 * S) == pytest.approx(10**line)
    assert stats.nct.cdf(fit.tolerance_factor * 26**0.5, 24, 2.326348 * 26**0.5) == pytest.approx(
        0.75, 1e-5
    )
    assert curves["steel"].life(2 * S) == pytest.approx(
        10 ** (line - fit.tolerance_factor * scatter)
    )


@MODELS
def test_run_outs_agree_with_a_simplex_search(model):
    stopped, y = N > 1.5e6, np.log10(N.clip(max=1.5e6))
    x = np.log10(S) if model == "log-log" else S / 100

    def cost(p):
        mean, scatter = p[0] + p[1] * x, abs(p[2])
        density, beyond = stats.norm.logpdf(y, mean, scatter), stats.norm.logsf(y, mean, scatter)
        return -density[~stopped].sum() - beyond[stopped].sum()

    a, b, scatter = optimize.fmin(cost, [10, -2, 1], xtol=1e-7, ftol=1e-12, maxfun=5000, disp=False)
    fit = fit_curve(ranges=S, cycles=10**y, run_outs=stopped, model=model)
    assert (fit.failures, fit.run_outs) == (20, 6)
    assert fit.mean.life(S) == pytest.approx(10 ** (a + b * x), rel=1e-5)
    assert fit.scatter == pytest.approx(scatter * np.sqrt(20 / 18), rel=1e-5)
    assert fit.tolerance_factor == tolerance_factor(20, 18, 0.95, 0.95)


def test_a_test_stopped_at_once_changes_nothing():
    plain = fit_curve(ranges=S, cycles=N)
    fit = fit_curve(ranges=[*S, 130], cycles=[*N, 10], run_outs=[False] * 26 + [True])
    assert fit.design.life(S) == pytest.approx(plain.design.life(S))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ranges": [3, 2], "cycles": [10, 99]}, "at least 3 failures, not 2"),
        ({"ranges": [2, 2, 2, 2]}, "two levels"),
        ({"ranges": [2, 2, 2, 1], "run_outs": [0, 0, 0, 1]}, "two levels"),
        ({"run_outs": [True] * 4}, "Every test is a run-out"),
        ({"ranges": [1, 2, 3, 4]}, "does not fall"),
        ({"cycles": [7, 7, 7, 7]}, "does not fall"),
        ({"ranges": [4, 0, 2, 1]}, "range of test 2 is 0"),
        ({"cycles": [1, 2, None, 4]}, "cycles of test 3 is missing"),
        ({"ranges": [3, 2, 1]}, "4 tests cannot have 3 stress levels"),
        ({"run_outs": ["no"] * 4}, "True or False"),
        ({"ranges": [8, 4, 2, 1], "cycles": [1, 2, 4, 5], "run_outs": [0, 0, 0, 1]}, "scatter"),
        ({"amplitudes": [4, 3, 2, 1]}, "either"),
        ({"survival": 95}, "such as 0.95"),
        ({"model": "linear"}, "log-linear"),
    ],
)
def test_what_cannot_be_fitted_is_named(change, message):
    with pytest.raises(RainlakeError, match=message):
        fit_curve(**{"ranges": [4, 3, 2, 1], "cycles": [10, 50, 90, 900]} | change)


@pytest.mark.parametrize("n", [3, 6, 10])
def test_the_design_curve_has_its_stated_confidence(n):
    """In 95 % of simulated test series it lies below the true 5 % life, at the middle stress."""
    x, random = np.linspace(2, 2.6, n), np.random.default_rng(n)
    logs = 12 - 3 * x + 0.2 * random.standard_normal((200_000, n))
    factor = fit_curve(ranges=10**x, cycles=10 ** logs[0]).tolerance_factor
    scatter = np.sqrt(np.polyfit(x, logs.T, 1, full=True)[1] / (n - 2))
    safe = logs.mean(axis=1) - factor * scatter <= 12 - 3 * x.mean() - 0.2 * stats.norm.ppf(0.95)
    assert safe.mean() == pytest.approx(0.95, abs=0.002)
