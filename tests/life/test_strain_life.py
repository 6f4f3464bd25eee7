import json
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from pylife.materiallaws.notch_approximation_law import ExtendedNeuber
from pytest import approx
from scipy.optimize import brentq

from rainlake.counting.arrays import turning_points
from rainlake.errors import DataError, UsageError
from rainlake.life.strain.model import StrainLife
from rainlake.life.strain.sequence import StrainSequence

KEYS = ("modulus", "cyclic_k", "cyclic_n", "sigma_f", "b", "epsilon_f", "c")
STEELS = {
    "Man-Ten": (203000, 1200.6, 0.2, 915, -0.095, 0.26, -0.47),
    "RQC-100": (203000, 1153.26, 0.1, 1160, -0.075, 1.06, -0.75),
}
MPA_PER_KN = 11.2


def steel(name="Man-Ten", **keys):
    return StrainLife(**dict(zip(KEYS, STEELS[name], strict=True)) | keys)


def reversals(size, seed=0):
    """Rounded, so that many loops close on a tie."""
    loads = 25 * np.round(5 * np.random.default_rng(seed).standard_normal(size))
    return loads[turning_points(loads)]


def naive_curve(m, load):
    def plastic(s):
        return (s / m.cyclic_k) ** (1 / m.cyclic_n)

    def strain(s):
        return s / m.modulus + plastic(s)

    energy = (m.kt * load) ** 2 / m.modulus
    equation = {
        "stress": lambda s: s - abs(load),
        "strain": lambda s: strain(s) - abs(load),
        "neuber": lambda s: s * strain(s) - energy,
        "glinka": lambda s: s * s / 2 / m.modulus + s * plastic(s) / (m.cyclic_n + 1) - energy / 2,
    }[m.notch_rule if m.driven_by == "nominal" else m.driven_by]
    stress = brentq(equation, 0, 5000, xtol=1e-13)
    return np.sign(load) * np.array([stress, strain(stress)])


def naive_point(m, loads):
    """Without a stack: from the largest load, through the alternating extremes that follow it."""
    at = np.abs(loads).argmax()
    point, sign = naive_curve(m, loads[at]), np.sign(loads[at])
    while at < len(loads) - 1:
        to = at + 1 + (sign * loads[at + 1 :]).argmin()
        point += 2 * naive_curve(m, (loads[to] - loads[at]) / 2)
        at, sign = to, -sign
    return point


def naive_cycles(loads):
    """Strike out each excursion that is undone, unless it reached the cyclic curve."""
    left, cycles, at = list(turning_points(loads)), [], 0
    while at + 2 < len(left):
        a, b, c = loads[left[at : at + 3]]
        if abs(c - b) >= abs(b - a) and abs(b) <= np.abs(loads[left[: at + 1]]).max():
            cycles.append((left.pop(at), left.pop(at), 1))
            at = 0
        else:
            at += 1
    return cycles + [(*ends, 0.5) for ends in pairwise(left)]


def naive_damage(m, stress, strain):
    amplitude, mean, peak = np.ptp(strain) / 2, stress.mean(), stress.max()

    def excess(log_reversals):
        elastic, plastic = np.exp(np.array([m.b, m.c]) * log_reversals)
        strength = m.sigma_f - mean * (m.mean_stress == "morrow")
        allowed = strength / m.modulus * elastic + m.epsilon_f * plastic
        if m.mean_stress == "swt":
            return m.sigma_f * elastic * allowed - peak * amplitude
        return allowed - amplitude

    return 0 if m.mean_stress == "swt" and peak <= 0 else 2 / np.exp(brentq(excess, -5, 300))


def test_hysteresis_with_memory():
    model = steel(modulus=210000, cyclic_k=804, cyclic_n=0.0686, driven_by="stress")
    history = [0, 550, -500, 400, -550, 550]
    strain = model.path(history)["strain"].gather([1, 4, 5])
    assert list(strain) == approx([0.0065664, -0.0065664, 0.0065664], abs=1e-7)
    loops = model.loops(history).filter(count=1)
    assert loops.select("start", "end").rows() == [(2, 3), (1, 4)]
    assert list(loops["strain_range"]) == approx([0.0047093, 0.0131328], abs=1e-7)


@pytest.mark.parametrize("mean_stress", ["morrow", "swt", "none"])
@pytest.mark.parametrize(
    "keys", [{"kt": 3}, {"kt": 2, "notch_rule": "glinka"}, {"driven_by": "stress"}, None]
)
def test_against_a_naive_reference(keys, mean_stress):
    model = steel(**keys or {"driven_by": "strain"}, mean_stress=mean_stress)
    loads = np.append(0, reversals(120, seed=len(mean_stress))) * (1 if keys else 2e-5)
    points = np.array([naive_point(model, loads[: i + 1]) for i in range(len(loads))])
    assert model.path(loads).drop("index").to_numpy() == approx(points, rel=1e-8, abs=1e-10)
    cycles = naive_cycles(loads)
    damage = sum(count * naive_damage(model, *points[[i, j]].T) for i, j, count in cycles)
    assert model.damage(loads) == approx(damage, rel=1e-8)
    assert model.loops(loads)["damage"].sum() == approx(damage, rel=1e-8)


@pytest.mark.parametrize("keys", [{"kt": 3}, {"driven_by": "strain"}])
@pytest.mark.parametrize("piece", [1, 2, 7, 100])
def test_any_cut_gives_the_same_state(keys, piece):
    model, loads, state = steel(**keys), reversals(500), None
    for part in [loads[:0], *np.split(loads, range(piece, len(loads), piece))]:
        state = StrainSequence(model).advance(state, part).state
        state.setflags(write=False)
    assert np.array_equal(state, StrainSequence(model).advance(None, loads).state)
    history = loads if "kt" in keys else loads / model.modulus
    assert StrainSequence(model).figures(state) == approx(
        {
            "damage": model.damage(history),
            "loops": len(model.loops(history).filter(count=1)),
            "max_stress": model.path(history)["stress"].max(),
            "max_strain": model.path(history)["strain"].max(),
        }
    )


def test_constant_amplitude_fails_on_time_with_a_small_state():
    model, loads = steel(kt=3), np.tile([400.0, -400.0], 5000)
    fatal = 2 * int(np.ceil(model.cycles_to_failure(400)))
    before = StrainSequence(model).advance(None, loads[:101])
    after = StrainSequence(model).advance(before.state, loads[101:])
    assert (before.failed_at, after.failed_at) == (None, fatal - 101)
    assert StrainSequence(model).advance(after.state, loads).failed_at is None
    assert len(after.state) < 20


def test_the_order_of_overloads_decides_mean_stress_and_life():
    model, small = steel(kt=3), [60, -60] * 50_000
    helped, harmed = [-300, 300, -60, *small], [300, -300, *small]
    means = [model.loops(each)["stress_mean"].median() for each in (helped, harmed)]
    assert means[0] < -50 < 50 < means[1]
    assert model.damage(harmed) > 2 * model.damage(helped)


def test_a_block_does_the_damage_of_one_more_pass():
    model, block = steel(kt=3), reversals(60)
    one_more = model.damage(np.tile(block, 4)) - model.damage(np.tile(block, 3))
    assert model.blocks_to_failure(block) == approx(1 / one_more)


def test_samples_between_reversals_and_missing_ones():
    model = steel(kt=3)
    history = [50, 200, 200, np.nan, 100, -150, 0, 80]
    assert model.path(history)[[2, 4, 6], 1:].equals(model.path([200, -150, 80])[:, 1:])
    assert [row[:2] for row in model.loops(history).rows()] == [(None, 2), (2, 5), (5, 7)]
    assert (model.damage([]), len(model.loops([])), model.cycles_to_failure(0)) == (0, 0, np.inf)


def test_a_loop_closes_on_the_cyclic_curve_where_astm_counts_halves():
    rows = steel().loops([0, 100, -50, 200]).select("start", "end", "count").rows()
    assert rows == [(1, 2, 1), (0, 3, 0.5)]


def test_kf_takes_the_place_of_kt():
    assert steel(kt=3, kf=2.5).damage([200, -100]) == steel(kt=2.5).damage([200, -100])


def test_against_pylife():
    law, loads = ExtendedNeuber(*STEELS["Man-Ten"][:3], K_p=2.5), np.linspace(50, 1200, 9)
    stress = law.stress(loads, rtol=1e-10, tol=1e-10)
    path = steel(kp=2.5).path(loads)
    assert path["stress"].to_numpy() == approx(stress)
    assert path["strain"].to_numpy() == approx(law.strain(stress))
    fall = law.stress_secondary_branch(loads, rtol=1e-10, tol=1e-10)
    ours = steel(kp=2.5).path([1200, *(1200 - loads)])["stress"].to_numpy()
    assert ours[0] - ours[1:] == approx(fall)


def test_fkm_example(public_data):
    fkm = json.loads((public_data / "oracles/fkm_nonlinear_2_7_1.json").read_text())
    keys = {"cyclic_k": fkm["K_prime_MPa"], "cyclic_n": fkm["n_prime"], "kp": fkm["K_p"]}
    model = steel(modulus=fkm["E_MPa"], kt=fkm["load_to_elastic_stress_MPa"], **keys)
    loops = model.loops(fkm["load"] * 2).filter(count=1)
    for ours, name, tolerance in [
        (loops["stress_range"] / 2, "stress_amplitude_MPa", 0.3),
        (loops["stress_mean"], "stress_mean_MPa", 0.3),
        (loops["strain_range"] * 50, "strain_amplitude_percent", 1e-3),
        (loops["strain_mean"] * 100, "strain_mean_percent", 1e-3),
    ]:
        assert list(ours) == approx(fkm[name][1:], abs=tolerance), name


def test_keyhole_at_constant_amplitude():
    model, amplitude = steel("RQC-100", kt=3), 13.3 * MPA_PER_KN
    tips = np.outer(naive_curve(model, amplitude), [1, -1])
    assert model.cycles_to_failure(amplitude) == approx(1 / naive_damage(model, *tips))
    assert model.cyclic_k == approx(
        model.sigma_f / model.epsilon_f ** (model.b / model.c), abs=0.005
    )
    assert model.cycles_to_failure(amplitude) == approx(203_696, abs=1)  # our own figure
    # The published calculation lies within the rounding of the stress for each kN.
    assert model.cycles_to_failure(amplitude) < 211e3 < model.cycles_to_failure(13.3 * 11.15)


def keyhole_rows(folder):
    history = np.loadtxt(folder / "transmission.txt") / 999
    tests = pl.read_csv(folder / "transmission_lives.csv")
    for (name, newtons), group in tests.group_by("material", "peak_load_N", maintain_order=True):
        nominal = history * newtons / 1000 * MPA_PER_KN
        models = [steel(name, kt=3, mean_stress=rule) for rule in ("morrow", "swt")]
        predicted = " | ".join(f"{m.blocks_to_failure(nominal):.1f}" for m in models)
        lives = (f"{crack:g}" if crack else f"({last:g})" for *_, crack, last in group.rows())
        yield f"| {name} | {newtons / 1000:g} | {predicted} | {', '.join(lives)} |"


def test_the_keyhole_table_in_the_manual(public_data):
    page = (Path(__file__).parents[2] / "docs/strain-life.md").read_text(encoding="utf-8")
    assert "\n".join(keyhole_rows(public_data / "sae_keyhole")) in page
    assert [key for key in StrainLife.model_fields if f"`{key}`" not in page] == []


def test_a_mean_beyond_sigma_f_is_a_failure():
    model = steel(driven_by="stress")
    assert model.cycles_to_failure(10, mean=950) == 0
    assert StrainSequence(model).advance(None, np.array([960.0, 940, 960])).failed_at == 2


def test_loads_that_cannot_be_solved():
    with pytest.raises(DataError, match="m/m"):
        steel(driven_by="strain").damage([1500, -1500])
    with pytest.raises(DataError, match="converge"):
        StrainSequence(steel()).advance(None, np.array([100, np.nan]))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"modulus": 203}, "modulus is in MPa"),
        ({"sigma_f": 915e6}, "sigma_f is in MPa"),
        ({"epsilon_f": 26}, "per cent"),
        ({"b": -0.47, "c": -0.095}, "swapped"),
        ({"kt": 3, "driven_by": "strain"}, "nominal"),
        ({"kt": 2, "kf": 3}, "above kt"),
        ({"kp": 2, "notch_rule": "glinka"}, "kp needs"),
    ],
)
def test_mistaken_constants(keys, message):
    with pytest.raises(UsageError, match=message):
        steel(**keys)


def test_the_import_is_light():
    code = "import sys, rainlake.life.strain.model; assert not {'numba', 'polars'} & {*sys.modules}"
    subprocess.run([sys.executable, "-c", code], check=True)
