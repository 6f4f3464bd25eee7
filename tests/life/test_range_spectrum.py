"""Damage from counts that come without a history."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from fleet import noise
from rainlake import Assessment, Curve, RainlakeError, RangeSpectrum, rainflow

LINE = Curve(m=3, log_c=12)
GOODMAN = {"mean_stress": "goodman", "ultimate_strength": 1172}


def test_worked_examples():
    astm = RangeSpectrum([3, 4, 6, 8, 9], [0.5, 1.5, 0.5, 1, 0.5])
    assert astm.damage(LINE) * 1e12 == approx(1094)
    assert repr(astm) == "<RangeSpectrum: 4 cycles, ranges up to 9>"
    steel = Assessment(curve=Curve(stress="amplitude", a=1643, b=-0.0977), **GOODMAN)
    assert round(1 / RangeSpectrum([800, 580], [1, 10], [400, 510]).damage(steel)) == 9511
    assert RangeSpectrum(102.9, 2e6).damage(Curve(m=3, c=2.18e12, stress="range")) == approx(
        1, rel=1e-3
    )


@pytest.mark.parametrize("scale", [3, -3])
def test_histograms_are_on_the_safe_side_and_converge(scale):
    cycles, rule = rainflow(noise(2000)), Assessment(curve=LINE, scale=scale, offset=200, **GOODMAN)
    ratios = []
    for bins in (4, 40, 400):
        cells, edges, means = np.histogram2d(cycles.range, cycles.mean, bins, weights=cycles.count)
        spectrum = RangeSpectrum.from_histogram(edges, cells, mean_edges=means)
        ratios.append(spectrum.damage(rule) / rule.damage(cycles))
    assert ratios[0] > ratios[1] > ratios[2] > 1 > ratios[2] - 0.03


@pytest.mark.parametrize(("scale", "mean"), [(1, 100), (-1, 300)])
def test_a_cell_gets_its_more_damaging_mean(scale, mean):
    spectrum = RangeSpectrum.from_histogram(
        [0, 50, 80], [[0, 0, 0], [7, 0, 0]], mean_edges=[-300, 100, 200, 300]
    )
    found = spectrum.damage(Assessment(curve=LINE, scale=scale, **GOODMAN))
    assert found == approx(7 * (80 / (1 - mean / 1172)) ** 3 / 1e12)


def test_only_a_bin_with_cycles_fails_statically():
    rule = Assessment(curve=LINE, ultimate_strength=400)
    assert RangeSpectrum.from_histogram([0, 100, 900], [1e6, 0]).damage(rule) == approx(1)
    assert RangeSpectrum.from_histogram([0, 100, 900], [1e6, 1]).damage(rule) == math.inf


def test_steps_bound_the_history_behind_a_diagram():
    cycles = rainflow(noise(2000))
    exact = Assessment(curve=LINE).damage(cycles)
    for points, most in ((5, 30), (2000, 1.01)):
        ranges = np.linspace(0, cycles.range.max(), points)
        exceedances = (cycles.range >= ranges[:, None]) @ cycles.count
        assert 1 < RangeSpectrum.from_exceedance(ranges, exceedances).damage(LINE) / exact < most


@pytest.mark.parametrize("between", ["step", "log-linear"])
def test_the_corners_of_a_staircase_give_its_blocks(between):
    stairs = RangeSpectrum.from_exceedance([80, 100, 80, 100], [100, 1, 10, 10], between=between)
    assert stairs.damage(LINE) * 1e12 == approx(10 * 100**3 + 90 * 80**3)
    one = RangeSpectrum.from_exceedance([100], [1e6], between=between)
    assert one.damage(LINE) == approx(1)


@pytest.mark.parametrize("curve", [LINE, Curve.named("EN1993-1-9:71")], ids=["line", "knee"])
def test_a_straight_diagram_is_integrated(curve):
    decay = math.log(1e8) / 200
    kinks = [Curve.named("EN1993-1-9:71").range_at(n) for n in (5e6, 1e8)]
    wanted = quad(
        lambda s: 1e8 * decay * math.exp(-decay * s) / curve.life(s), 0, 200, points=kinks
    )
    found = RangeSpectrum.from_exceedance([0, 100, 200], [1e8, 1e4, 1], between="log-linear")
    assert found.counts.sum() == approx(1e8)
    assert 1 < found.damage(curve) / (wanted[0] + 1 / curve.life(200)) < 1.0005


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: RangeSpectrum([1, 2], [1]), "2 ranges"),
        (lambda: RangeSpectrum([1, 2], [1, 1], [0]), "means has the shape"),
        (lambda: RangeSpectrum([1], [-1]), "0 or more"),
        (lambda: RangeSpectrum([1, None], [1, 1]), "none missing"),
        (lambda: RangeSpectrum(["a"], [1]), "must be numbers"),
        (lambda: RangeSpectrum([], []), "one or more"),
        (lambda: RangeSpectrum([1], [0]), "no cycles"),
        (lambda: RangeSpectrum(1, 1).damage(Assessment(curve=LINE, **GOODMAN)), "needs means"),
        (lambda: RangeSpectrum(1, 1).damage("EN1993-1-9:71"), "needs a Curve"),
        (lambda: RangeSpectrum.from_histogram([1, 2], [1, 1]), "one edge more"),
        (lambda: RangeSpectrum.from_histogram([2, 1], [1]), "above the one before"),
        (lambda: RangeSpectrum.from_exceedance([1, 2], [1, 5]), "not cumulative"),
        (lambda: RangeSpectrum.from_exceedance([1, 2], [5, 0], between="log-linear"), "0 cycles"),
        (lambda: RangeSpectrum.from_exceedance([1], [5], between="linear"), "'log-linear'"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(RainlakeError, match=message):
        call()
