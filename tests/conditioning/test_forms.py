"""The forms against worked values and tensors."""

import numpy as np
import pytest

from fleet import SECOND, clock
from rainlake import RainlakeError, calibrated, hooke_strain, hooke_stress, rainflow, shear_beam
from rainlake.conditioning.expression import Expression, Reading
from rainlake.conditioning.rectifiers import rectified_channels

RING = "ring_bending([a, b, c], [0, 120, 240], {})"
X, Y = RING.format(0), RING.format(90)
RULES = pytest.mark.parametrize("rule", ["trace", "principal"])


def values(text, **channels):
    formula = Expression(text)
    return formula({r: np.atleast_1d(channels[r.channel]) for r in formula.readings})


def test_beam_shear_has_the_known_peaks():
    b, h, r = 20, 60, 7
    assert shear_beam(900, b * h**2 / 8, b * h**3 / 12, b) == pytest.approx(3 / 2 * 900 / (b * h))
    circle = values(f"shear_beam(v, 2 * {r}**3 / 3, pi * {r}**4 / 4, 2 * {r})", v=900)
    assert circle == pytest.approx(4 / 3 * 900 / (np.pi * r**2))


def test_hooke_equals_the_law_in_lame_constants():
    strain = np.random.default_rng(0).normal(0, 1e-3, (3, 50))
    lame, shear = 121_153.84615, 80_769.23077  # of E = 210,000 and ν = 0.3
    stress = lame * strain.sum(axis=0) + 2 * shear * strain
    for axis in range(3):
        e, s = np.roll(strain, axis, axis=0), np.roll(stress, axis, axis=0)
        assert hooke_stress(*e, 210_000, 0.3) == pytest.approx(s[0])
        assert hooke_strain(*s, 210_000, 0.3) == pytest.approx(e[0])
    assert values("hooke_shear(g, 210000, 0.3)", g=1) == pytest.approx(shear)


def test_a_calibration_goes_on_beyond_its_table():
    load = np.ma.masked_equal([-10, 0, 5, 10, 20, 40, np.nan, 99], 99)
    wanted = [-95, 0, 47.5, 95, 205, 425, np.nan, np.nan]
    np.testing.assert_allclose(calibrated(load, [0, 10, 20], [0, 95, 205]), wanted)
    assert values("calibrated(x, strains=[2 * 3, -6], loads=[-1, 1])", x=2) == -12


def test_the_worked_rosette():
    parts = [f"rosette_45_{part}(a, b, c, 0.21, 0.3)" for part in ("x", "y", "xy")]
    texts = [*parts, f"signed_von_mises_trace({', '.join(parts)})"]
    found = [values(text, a=600, b=500, c=-200).item() for text in texts]
    assert found == pytest.approx([124.615, -4.615, 48.462, 152.220], abs=5e-4)


def test_signed_von_mises_against_eigenvalues():
    s = np.random.default_rng(1).normal(0, 50, (2000, 3, 3))
    s += s.transpose(0, 2, 1)
    principal = np.linalg.eigvalsh(s)
    size = np.sqrt(((principal - np.roll(principal, 1, axis=1)) ** 2).sum(axis=1) / 2)
    signs = {"trace": principal.sum(axis=1), "principal": principal[:, 0] + principal[:, 2]}
    assert (signs["trace"] * signs["principal"] < 0).any()
    parts = dict(zip("abcdef", s[:, [0, 1, 0, 2, 1, 0], [0, 1, 1, 2, 2, 2]].T, strict=True))
    for rule, sign in signs.items():
        found = values(f"signed_von_mises_{rule}(a, b, c, d, e, f)", **parts)
        assert found == pytest.approx(np.sign(sign) * size)


@RULES
def test_a_tie_of_the_sign_is_tension(rule):
    x = np.random.default_rng(2).normal(0, 50, 500)
    assert (values(f"signed_von_mises_{rule}(x, -x, 0.7 * x)", x=x) > 0).all()
    assert (values("signed_von_mises_principal(x, x, 0, -x)", x=x) > 0).all()
    assert values(f"signed_von_mises_{rule}(x, x, 0, x)", x=[0, -5]).tolist() == [0, 0]


@RULES
def test_the_documented_traps_of_signed_von_mises(rule):
    t = np.linspace(0, 2 * np.pi, 401)
    torsion = rainflow(values(f"signed_von_mises_{rule}(1, 0, t)", t=100 * np.sin(t)))
    assert (round(torsion.range.max()), torsion.count.sum()) == (172, 2)
    square = values(f"signed_von_mises_{rule}(s, 0, t)", s=100 * np.sin(t), t=57.735 * np.cos(t))
    assert (square.min(), abs(square).min(), square.max()) == pytest.approx((-100, 100, 100))


@pytest.mark.parametrize(
    ("distances", "weights"),
    [
        ([0.4, 1.0], [5 / 3, -2 / 3]),
        ([0.4, 0.9, 1.4], [2.52, -2.24, 0.72]),
        ([0.5, 1.5], [1.5, -0.5]),
        ([4, 8, 12], [3, -3, 1]),
        ([12, 4, 8], [1, 3, -3]),
    ],
)
def test_hot_spot_weights(distances, weights):
    gauges = dict(zip("abc", np.eye(len(weights)), strict=False))
    found = values(f"hot_spot([{', '.join(gauges)}], {distances})", **gauges)
    assert found == pytest.approx(weights)


@pytest.mark.parametrize("yaw", ["30", "from_compass(60, 90)", "from_compass(340, x_heading=10)"])
def test_the_worked_tower_ring(yaw):
    texts = X, Y, f"fore_aft({X}, {Y}, {yaw})", f"side_side({X}, {Y}, {yaw})"
    found = [values(text, a=30, b=0, c=-60).item() for text in texts]
    assert found == pytest.approx([40, 34.641, 51.962, 10], abs=5e-4)


def test_a_ring_of_uneven_angles_leaves_out_the_axial_stress():
    angles = [10, 75, 200, 290]
    gauges = dict(zip("abcd", -35 + 80 * np.cos(np.radians(angles) - 1), strict=True))
    assert values(f"ring_bending([a, b, c, d], {angles}, 180 / pi)", **gauges) == pytest.approx(80)


@pytest.mark.parametrize(
    ("yaw", "method"),
    [
        ("p", "angle"),
        ("yaw=10 - p", "angle"),
        ("from_compass(-p, 0)", "angle"),
        ("hold(p)", "hold"),
        ("p / 10", "linear"),
    ],
)
def test_yaw_is_read_as_an_angle(yaw, method):
    assert Expression(f"fore_aft(x, 0, {yaw})").readings == [Reading("x"), Reading("p", method)]


def test_forms_in_a_lake_with_a_slow_yaw_that_passes_north(fleet):
    heading = np.linspace(350, 370, 101)
    thrust = 50 + 20 * (-1) ** np.arange(101)
    ring = {n: thrust * np.cos(np.radians(90 - heading - 120 * i)) - 9 for i, n in enumerate("abc")}
    slow = np.where(np.arange(101) % 20, np.nan, heading % 360)
    fleet.put("0", clock(101, SECOND), yaw=slow, **ring)
    derived = {
        "along": f"fore_aft({X}, {Y}, from_compass(yaw, 90))",
        "strain": "calibrated(along, [0, 10, 20], [0, 95, 205])",
    }
    fleet.run("".join(f'[[derived]]\nname="{n}"\nexpression="{e}"\n' for n, e in derived.items()))
    query = "select samples, minimum, maximum from channel_stats where channel = '{}'"
    assert fleet.rows(query.format("along"))[0] == pytest.approx((101, 30, 70))
    assert fleet.rows(query.format("strain"))[0] == pytest.approx((101, 315, 755))


def test_a_rectifier_is_found_through_a_table():
    derived = {"p": "calibrated(abs(a), [0, 1], [0, -2])", "q": "hot_spot([a, b], [4, 8])"}
    assert rectified_channels(derived) == {"p": "abs"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x * [1, 2]", "not allowed here"),
        ("axial(x, [1, 2])", "not allowed here"),
        ("calibrated([x], [0, 1], [0, 1])", "not allowed here"),
        ("calibrated(x, [[0, 1]], [0, 1])", "not allowed here"),
        ("calibrated(x, (0, 1), [0, 1])", "square brackets"),
        ("calibrated(x, [0, x], [0, 1])", "no channel in it"),
        ("calibrated(x, [0, 1, 2], [0, 1])", "not 3 and 2"),
        ("calibrated(x, [], [])", "two or more"),
        ("calibrated(x, [0, 1, 1], [0, 1, 2])", "above the one before"),
        ("calibrated(x, [0, 1 / 0], [0, 1])", "finite"),
        ("hot_spot(x, [1, 2])", "square brackets"),
        ("hot_spot([x, y], [1, 1])", "different distances"),
        ("hot_spot([x, y], [1, 2, 3])", "2 gauges but 3 distances"),
        ("ring_bending([x, y, z], [0, 180, 360], 0)", "different angles"),
        ("hooke_stress(x, y, z, 0.21, 0.5)", "below 0.5"),
        ("shear_beam(x, 1, 0, 1)", "inertia must be a positive"),
        ("_floats(x)", "no function"),
    ],
)
def test_mistakes_are_found_before_a_run(text, message):
    with pytest.raises(RainlakeError, match=message):
        Expression(text)
