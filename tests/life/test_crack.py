"""Crack growth against worked values, rainflow counting and its own closed form."""

import math

import numpy as np
import pytest
from pytest import approx

from rainlake import rainflow
from rainlake.counting.arrays import turning_points
from rainlake.errors import UsageError
from rainlake.life.crack import geometry
from rainlake.life.crack.geometry import surface
from rainlake.life.crack.law import newman_coefficients
from rainlake.life.crack.model import Crack
from rainlake.life.crack.sequence import CrackSequence

STEEL = {"c": 1e-11, "m": 3, "initial_size": 0.001, "geometry_factor": 1.12, "toughness": 60}
ZONE = {"yield_strength": 350, "plastic_zone_factor": 2}
INTERACTIONS = {
    "wheeler": {"wheeler_exponent": 1.5},
    "willenborg": {"shut_off_ratio": 2.3},
    "closure": {"constraint_factor": 2, "flow_stress_ratio": 0.3},
}
PLATE = {"geometry_factor": None, "width": 0.1}
VARIANTS = [
    {},
    {"m": 2, "c": 2e-10},
    {"threshold": 5},
    {"law": "walker", "walker_gamma": 0.5},
    {"law": "forman", "c": 5e-10},
    {"geometry": "edge", **PLATE},
    {"geometry": "centre", **PLATE},
    {"geometry": "surface", "thickness": 0.02, "aspect_ratio": 0.5, **PLATE},
    {"geometry": "table", "geometry_factor": None, "geometry_table": [[5e-4, 2], [0.02, 1]]},
]


def crack(**keys):
    return Crack(**STEEL | keys)


def interacting(name):
    return crack(interaction=name, **ZONE, **INTERACTIONS[name])


def reversals(size):
    x = np.round(np.random.default_rng(1).normal(40, 40, size))
    return x[turning_points(x)]


def test_paris_example():
    assert crack().critical_size(100) == approx(0.09135, rel=1e-4)
    assert crack().cycles_to_failure(0, 100) == approx(723_861, abs=1)
    assert crack().grow(np.tile([0, 100], 730_000)).critical_at / 2 == approx(723_861, rel=1e-4)


def test_check_values():
    assert geometry.edge(np.array([0.1, 0.3, 0.5]), 1) == approx([1.184, 1.660, 2.826], abs=1e-3)
    assert geometry.centre(np.array(1 / 3), 1) == approx(math.sqrt(2))
    assert geometry.surface(np.array(1e-6), 1, 1, 1, math.pi / 2) == approx(0.6625, abs=1e-4)
    assert geometry.surface(np.array(1e-6), 1, 1, 1, 0) == approx(0.7288, abs=1e-4)
    assert newman_coefficients(interacting("closure"))[0] == approx(0.32566, abs=1e-5)


def test_one_cycle_follows_each_law():
    def rate(model, low=50):
        return model.grow([low, 200]).size[-1] - 0.001

    k = 1.12 * math.sqrt(math.pi * 0.001)
    walker, forman = crack(**VARIANTS[3]), crack(**VARIANTS[4])
    assert rate(walker) == approx(1e-11 * (150 * k / 0.75**0.5) ** 3, rel=1e-6)
    assert rate(forman) == approx(5e-10 * (150 * k) ** 3 / (0.75 * 60 - 150 * k), rel=1e-6)
    assert rate(crack(), -200) / rate(crack(compression="ignore"), -200) == approx(8)
    assert rate(interacting("closure"), 0) / rate(crack(), 0) == approx(0.67434**3, rel=1e-4)
    assert rate(crack(threshold=151 * k)) == 0


@pytest.mark.parametrize("keys", VARIANTS)
def test_integration_agrees_with_constant_amplitude_life(keys):
    life = crack(**keys).cycles_to_failure(20, 170)
    growth = crack(**keys).grow(np.tile([20.0, 170.0], int(1.01 * life)))
    assert growth.critical_at / 2 == approx(life, rel=1e-3)


def test_each_rainflow_cycle_is_charged_once():
    x = np.random.default_rng(2).normal(0, 40, 300)
    points = x[turning_points(x)]
    cycles = rainflow(points)
    rising = points[cycles.end] > points[cycles.start]
    total = (cycles.range[(cycles.count == 1) | rising] ** 3).sum()
    expected = 1e-15 * (1.12 * math.sqrt(math.pi * 0.001)) ** 3 * total
    grown = crack(c=1e-15, check_units=False).grow(x).size[-1] - 0.001
    assert grown / expected == approx(1, rel=1e-6)


@pytest.mark.parametrize("name", [None, *INTERACTIONS])
def test_any_cut_gives_the_same_state(name):
    model, x, state = interacting(name) if name else crack(), reversals(5000), None
    for piece in np.split(x, [0, 1, 2, 2, *range(3, len(x), 37)]):
        state = CrackSequence(model).advance(state, piece).state
        state.setflags(write=False)
    np.testing.assert_array_equal(state, CrackSequence(model).advance(None, x).state)


def test_a_critical_crack_stays_as_it_is():
    step = CrackSequence(crack()).advance(None, np.array([0.0, 100, 0, 1000, 0]))
    later = CrackSequence(crack()).advance(step.state, np.array([2000.0, 0]))
    assert (step.failed_at, later.failed_at) == (3, None)
    np.testing.assert_array_equal(later.state, step.state)
    assert CrackSequence(crack()).figures(later.state)["passes_to_critical"] == 0


def growth_after(name, *event):
    size = interacting(name).grow([0, 100, 0, *event, *[100, 0] * 500]).size
    return size[-1] - size[-999]


@pytest.mark.parametrize("name", INTERACTIONS)
def test_an_overload_retards_and_an_underload_undoes_it(name):
    plain = growth_after(name, 100, 0)
    assert 0 < growth_after(name, 180, 0) < 0.6 * plain
    assert growth_after(name, 180, -180) / plain == approx(1, rel=0.01)


@pytest.mark.parametrize("name", ["willenborg", "closure"])
def test_a_large_overload_arrests(name):
    assert growth_after(name, 330, 0) == 0


@pytest.mark.parametrize("keys", VARIANTS)
def test_projections_agree_with_integrating_to_the_end(keys):
    model, block = crack(detectable_size=0.004, **keys), reversals(500)
    figures = CrackSequence(model).figures(CrackSequence(model).advance(None, block).state)
    growth = model.grow(np.tile(block, int(1.3 * figures["passes_to_critical"])))
    end = growth.critical_at / len(block)
    found = growth.index[np.searchsorted(growth.size, 0.004)] / len(block)
    least = 0.8 if model.law == "forman" else 0.98
    assert least < figures["passes_to_critical"] / (end - 1) < 1.002
    assert least < figures["passes_from_detectable"] / (end - found) < 1.002
    assert least < model.blocks_to_failure(block) / end < 1.002
    assert least < 2 * model.inspection_interval(block) / (end - found) < 1.002


def test_rms_is_exact_only_for_a_slope_of_two():
    x, square = reversals(500), crack(m=2)
    assert square.blocks_to_failure(x, "rms") == approx(square.blocks_to_failure(x), rel=1e-4)
    assert crack().blocks_to_failure(x, "rms") > 1.1 * crack().blocks_to_failure(x)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"c": 5.21e-13}, "mm or Pa"),
        ({"c": 1.648e-8}, "mm or Pa"),
        ({"c": 1.648e-29}, "mm or Pa"),
        ({"initial_size": 0.5}, "implausible in m"),
        ({"law": "walker"}, "needs walker_gamma"),
        ({"geometry": "edge", "width": 0.1}, "geometry_factor has no effect"),
        ({"geometry": "edge", **PLATE, "initial_size": 0.07}, "outside"),
    ],
)
def test_mistakes_are_named(keys, message):
    with pytest.raises(UsageError, match=message):
        crack(**keys)


def test_a_surface_crack_that_is_deeper_than_long():
    """It joins the formula for shallow cracks, and K follows Irwin's ellipse along its front."""
    sizes = np.array([1e-6, 0.005, 0.01])
    for angle in 0, 0.7, np.pi / 2:
        shallow, deep = (surface(sizes, 1.0, 0.02, aspect, angle) for aspect in (1, 1 + 1e-9))
        assert deep == pytest.approx(shallow, rel=1e-3)
    mouth, tip = (surface(sizes[0], 1.0, 0.02, 2, angle) for angle in (0, np.pi / 2))
    assert mouth / tip == pytest.approx(1.1 * 2**0.5)
