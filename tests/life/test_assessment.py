import fatpack
import numpy as np
import pytest

import rainlake
from rainlake import Assessment, Curve, RainlakeError, rainflow

UNIT = Curve(stress="amplitude", m=1, c=1)  # damage equals the reversed amplitude
STEEL = {"ultimate_strength": 600, "yield_strength": 400, "sigma_f": 900, "walker_gamma": 0.7}


def reversed_amplitude(rule, amplitude, mean, **keys):
    assessment = Assessment(curve=UNIT, mean_stress=rule, mean_sensitivity=0.3, **STEEL, **keys)
    return assessment.cycle_damage(2 * amplitude, mean)


@pytest.mark.parametrize(
    ("rule", "mean", "expected"),
    [
        ("goodman", 50, 109.09),
        ("gerber", 50, 100.70),
        ("soderberg", 50, 114.29),
        ("morrow", 50, 105.88),
        ("swt", 50, 122.47),
        ("walker", 50, 112.93),
        ("fkm", -200, 70),
        ("fkm", 50, 115),
        ("fkm", 200, 141.82),
        ("fkm", 400, 153.64),
        ("goodman", -50, 100),
        ("gerber", -50, 100),
        ("morrow", -100, 90),
        ("swt", -100, 0),
        ("soderberg", 400, np.inf),
        ("goodman", 600, np.inf),
        ("none", -500, np.inf),
    ],
)
def test_mean_stress_check_values(rule, mean, expected):
    assert reversed_amplitude(rule, 100, mean) == pytest.approx([expected], abs=0.005)


def test_compression_helps_where_asked():
    assert reversed_amplitude("goodman", 100, -150, compression_helps=True) == pytest.approx([80])
    assert reversed_amplitude("swt", 100, -150, compression_helps=False) == pytest.approx([100])


def test_walker_equals_fatpack():
    amplitude, mean = np.linspace(20, 200, 9), np.linspace(-10, 300, 9)
    peer = fatpack.find_walker_equivalent_stress(2 * amplitude, mean, 0.7)
    assert 2 * reversed_amplitude("walker", amplitude, mean) == pytest.approx(peer)


def test_blocks_to_failure():
    curve = Curve(stress="amplitude", a=1643, b=-0.0977)
    steel = Assessment(curve=curve, mean_stress="goodman", ultimate_strength=1172)
    assert 1 / steel.cycle_damage([800, 580], [400, 510]) == pytest.approx([26_573, 148_123], abs=1)
    assert steel.blocks_to_failure([0, 800] + [220, 800] * 10) == pytest.approx(9511, abs=0.5)


def test_the_allowable_range_example():
    required = {"required_fatigue_safety": 2, "required_static_safety": 2}
    bar = Assessment(curve="CN-steel:4", design_cycles=2e6, yield_strength=540, **required)
    checks = bar.checks(rainflow([16.3, 81.5, 16.3]))
    assert checks["criterion"].to_list() == ["allowable range", "infinite life", "static"]
    assert checks["safety_factor"].to_list() == pytest.approx([1.58, None, 6.63], abs=0.005)
    assert checks["passes"].to_list() == [False, None, True]
    assert checks["status"].to_list() == ["ok", "no fatigue limit", "ok"]
    assert Assessment(yield_strength=540).checks(rainflow([0, 1]))["criterion"].item() == "static"


@pytest.mark.parametrize("residue", ["half", "repeat", "full", "discard"])
@pytest.mark.parametrize("gate", [0, 20, 500])
def test_checks_and_static_failure_see_the_extremes(residue, gate):
    history, options = [0, 10, 0, 10, 0, 300, 0, 10, 0, 10], {"residue": residue, "gate": gate}
    detail = Assessment(curve="EN1993-1-9:71", design_cycles=2e6, yield_strength=235)
    weak = Assessment(curve="EN1993-1-9:71", ultimate_strength=300)
    counter = rainlake.RainflowCounter(**options)
    for cycles in (
        rainflow(history, **options),
        rainflow([*history, np.nan, -100, -95], missing="split", **options),
        counter.feed(history[:7]) + counter.feed(history[7:]) + counter.finish(),
        rainlake.Spectrum(history, **options).cycles,
    ):
        assert detail.checks(cycles).select("applied", "passes").rows() == [(300, False)] * 3
        assert weak.damage(cycles) == np.inf
    clipped = rainlake.Spectrum(history, weak, residue=residue).clip(high=200)
    assert detail.checks(clipped.cycles)["applied"].to_list() == [200] * 3
    assert clipped.damage < 1


def test_a_dead_signal_is_not_judged():
    weak, cycles = Assessment(curve=UNIT, ultimate_strength=300), rainflow([400] * 3, gate=1)
    assert weak.damage(cycles) == 0
    with pytest.raises(RainlakeError, match="dead"):
        weak.checks(cycles)


def test_a_curve_from_tensile_strength_fails_at_that_strength():
    curve = Curve(
        stress="amplitude", ultimate_strength=620, endurance_ratio=0.5, strength_fraction=0.86
    )
    assert curve.life([2 * 379, 2 * 620, 2 * 700]) == pytest.approx([77_325, 0, 0], abs=1)
    assert curve.range_at(1) == 2 * 620
    for keys, amplitude, mean in [
        ({}, 700, 0),
        ({}, 100, 550),
        ({"ultimate_strength": 900}, 100, 550),
        ({"stress_concentration": 2}, 350, 0),
    ]:
        assert Assessment(curve=curve, **keys).cycle_damage(2 * amplitude, mean) == np.inf
    assert Assessment(curve=curve).cycle_damage(200, 500) == 0


def test_factors_move_the_knee_and_cut_off_too():
    factors = {"stress_concentration": 1.2, "load_factor": 1.1, "strength_factor": 1.35}
    detail = Assessment(curve="EN1993-1-9:71", thickness=50, surface_factor=0.9, **factors)
    category = 71 * 0.9 * 0.5**0.2 / 1.35
    ranges = np.linspace(10, 90, 40)
    life = fatpack.TriLinearEnduranceCurve(category).get_endurance(1.2 * 1.1 * ranges)
    assert detail.cycle_damage(ranges) == pytest.approx(1 / life, rel=1e-9, abs=1e-30)
    thin = Assessment(curve="EN1993-1-9:71", thickness=10)
    assert thin.cycle_damage(71) == pytest.approx([5e-7])


@pytest.mark.parametrize(
    ("history", "r", "a"),
    [([-1, 1], -1, np.inf), ([0, 1], 0, 1), ([-1, 0], -np.inf, -1), ([1, 3], 1 / 3, 0.5)],
)
def test_stress_and_amplitude_ratios(history, r, a):
    table = Assessment(curve=UNIT).table(rainflow(history))
    assert table.select("stress_ratio", "amplitude_ratio").row(0) == pytest.approx((r, a))


def test_equivalent_loads():
    cycles = rainflow([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    assert rainlake.equivalent_load(cycles, m=3, n_eq=8) == pytest.approx(5.1520, abs=5e-5)
    assert rainlake.lifetime_load([10, 20], weights=[75, 25], m=4) == pytest.approx(
        14.763, abs=5e-4
    )
    rayleigh = 1 - np.exp(-np.pi / 4)
    assert rainlake.weibull_weights([0, 8, np.inf], mean=8, shape=2) == pytest.approx(
        [rayleigh, 1 - rayleigh]
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mean_stress": "goodman"}, "needs ultimate_strength"),
        ({"mean_stress": "godman"}, "'goodman'"),
        ({"curve": "EN1993-1-9:72"}, "Did you mean 'EN1993-1-9:"),
        ({"curve": "IIW:71", "thickness": 40}, "thickness_exponent"),
        ({"yield_strength": 500, "ultimate_strength": 400}, "above ultimate"),
    ],
)
def test_impossible_parameters_are_named(keys, message):
    with pytest.raises(RainlakeError, match=message):
        Assessment(**keys)


def test_a_history_is_not_taken_for_cycles():
    with pytest.raises(RainlakeError, match=r"rainlake.rainflow\(history\)"):
        Assessment(curve=UNIT).damage([0, 1, 0])
