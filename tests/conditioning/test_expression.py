from pathlib import Path

import numpy as np
import pytest

from rainlake import RainlakeError
from rainlake.conditioning.expression import FUNCTIONS, Expression, Reading


def value(text, **channels):
    return Expression(text)(
        {Reading(name): np.array([x], float) for name, x in channels.items()}
    ).item()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x ** 2 / 4 + max(x, 7) * cos(pi)", -16),
        ("axial(x, area=2)", 3),
        ("bending(x, 10, ixx=3, iyy=5, x=1, y=4)", 6),
        ("torsion(x, radius=2, j=4)", 3),
        ("shear_rectangle(x, 2) + shear_circle(x, 1) + shear_tube(x, 3) + shear_web(x, 6)", 17.5),
        ("plane_stress(x, -0.3 * x, modulus=200, poisson=0.3)", 1200),
    ],
)
def test_values(text, expected):
    assert value(text, x=6) == pytest.approx(expected)


def test_the_worked_rosette():
    found = [value(f"rosette_45_{end}(a, 350, -100, 0.21, 0.3)", a=500) for end in ("max", "min")]
    assert found == pytest.approx([114.18, 5.82], abs=0.005)


@pytest.mark.parametrize("angle", [45, 60])
def test_rosettes_give_the_eigenvalues_of_the_stress(angle):
    stress = np.array([[80.0, 35], [35, -20]])
    strain = (1.3 * stress - 0.3 * np.trace(stress) * np.eye(2)) / 0.21
    directions = [np.array([np.cos(t), np.sin(t)]) for t in np.radians([0, angle, 2 * angle])]
    gauges = {name: d @ strain @ d for name, d in zip("abc", directions, strict=True)}
    found = [value(f"rosette_{angle}_{e}(a, b, c, 0.21, 0.3)", **gauges) for e in ("min", "max")]
    assert found == pytest.approx(np.linalg.eigvalsh(stress))


def test_names_stay_as_they_are():
    assert Expression("""µ1 + "a\\m (x)" + '007'""").inputs == {"µ1", "a\\m (x)", "007"}


def test_a_missing_input_makes_a_missing_result():
    assert np.isnan(value("min(x, 1) + y ** 0", x=np.inf, y=1))
    assert np.isinf(value("x * 9 ** 9 ** 9 ** 9", x=1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("open('f')", "no function 'open'"),
        ("__import__('os')", "no function"),
        ("x.real", "not allowed"),
        ("x[0]", "not allowed"),
        ("(lambda: x)()", "not allowed"),
        ("[x for x in y]", "not allowed"),
        ("f'{x}'", "not allowed"),
        ("x ^ 2", r"\*\*"),
        ("abs(x, y)", "takes 1"),
        ("abs(x, out=y)", "takes 1"),
        ("axial(x)", r"axial\(force, area\)"),
        ("strain 1", "in quotes"),
        ("3", "uses no channel"),
        ("-" * 1500 + "x", "too large"),
        ("x+" * 1500 + "x", "2000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_anything_else_is_refused(text, message):
    with pytest.raises(RainlakeError, match=message):
        Expression(text)


def test_every_function_is_documented():
    page = (Path(__file__).parents[2] / "docs/conditioning.md").read_text(encoding="utf-8")
    assert [name for name in FUNCTIONS if f"`{name}" not in page] == []
