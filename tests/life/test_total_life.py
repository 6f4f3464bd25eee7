"""Loops without life constants, and the two stages of a life."""

import pytest
from pytest import approx
from scipy.optimize import brentq

from rainlake import Crack, CyclicCurve, RainlakeError, StrainLife, total_life

CYCLIC = {"modulus": 203000, "cyclic_k": 1200.6, "cyclic_n": 0.2}
LIFE = {"sigma_f": 915, "b": -0.095, "epsilon_f": 0.26, "c": -0.47}
CRACK = Crack(c=1e-11, m=3, initial_size=0.001, geometry_factor=1.12, toughness=60)


def test_the_worked_hysteresis_needs_no_life_constants():
    steel = CyclicCurve(modulus=210_000, cyclic_k=804, cyclic_n=0.0686, driven_by="stress")
    history = [0, 550, -500, 400, -550, 550]
    strain = steel.path(history)["strain"]
    assert (strain[1], strain[4]) == approx((0.0065664, -0.0065664), abs=5e-8)
    closed = steel.loops(history).filter(count=1)
    assert closed["strain_range"].to_list() == approx([0.0047093, 0.0131328], abs=5e-8)


def test_life_constants_add_only_the_damage():
    history = [250, -200, 150, -250, 100]
    with_life = StrainLife(**CYCLIC, **LIFE, kt=3).loops(history)
    assert CyclicCurve(**CYCLIC, kt=3).loops(history).equals(with_life.drop("damage"))
    with pytest.raises(RainlakeError, match="modulus is in MPa"):
        CyclicCurve(**CYCLIC | {"modulus": 203})


def test_total_life_adds_the_worked_paris_life():
    steel = StrainLife(**CYCLIC, **LIFE, kt=4, mean_stress="none")
    stress = brentq(lambda s: s * (s / 203000 + (s / 1200.6) ** 5) - 200**2 / 203000, 1, 200)
    strain = 200**2 / 203000 / stress
    reversals = brentq(lambda n: 915 / 203000 * n**-0.095 + 0.26 * n**-0.47 - strain, 1, 1e12)
    life = total_life(iter([0, 100]), initiation=steel, growth=CRACK)
    wanted = reversals / 2, 723_861, reversals / 2 + 723_861
    assert (life.initiation, life.growth, life.total) == approx(wanted, rel=1e-5)


@pytest.mark.parametrize(
    ("history", "initiation", "message"),
    [
        ([0, 0.002], StrainLife(**CYCLIC, **LIFE, driven_by="strain"), "holds strains"),
        ([0, 100], CyclicCurve(**CYCLIC), "initiation=StrainLife"),
        ([5, 5], StrainLife(**CYCLIC, **LIFE), "signal dead"),
    ],
)
def test_mistakes(history, initiation, message):
    with pytest.raises(RainlakeError, match=message):
        total_life(history, initiation=initiation, growth=CRACK)
