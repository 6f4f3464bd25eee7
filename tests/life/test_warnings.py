"""Configs under which a life would be too long without a word."""

import numpy as np
import pytest

from fleet import WELD, clock, noise, sections
from rainlake import Assessment, rainflow
from rainlake.conditioning.expression import Expression, Reading
from rainlake.conditioning.rectifiers import rectified_channels
from rainlake.life.ignored_keys import ignored_keys


@pytest.mark.parametrize("angle", [45, 60])
def test_signed_rosettes_keep_the_whole_range(angle):
    def signed(stresses):
        trace = np.trace(stresses, axis1=1, axis2=2)[:, None, None]
        strain = (1.3 * stresses - 0.3 * trace * np.eye(2)) / 0.21
        axes = [np.array([np.cos(t), np.sin(t)]) for t in np.radians([0, angle, 2 * angle])]
        gauges = {
            Reading(name): axis @ strain @ axis for name, axis in zip("abc", axes, strict=True)
        }
        return Expression(f"rosette_{angle}_signed(a, b, c, 0.21, 0.3)")(gauges)

    uniaxial = np.multiply.outer([100, 0, -100, 0, 100], np.outer([0.6, 0.8], [0.6, 0.8]))
    assert rainflow(signed(uniaxial)).range == pytest.approx([200, 200])
    stresses = np.random.default_rng(0).normal(0, 50, (99, 2, 2))
    stresses += stresses.transpose(0, 2, 1)
    wanted = [max(pair, key=abs) for pair in np.linalg.eigvalsh(stresses)]
    assert signed(stresses) == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("text", "operation"),
    [
        ("rosette_60_min(a, b, c, 0.21, 0.3)", "rosette_60_min"),
        ("-2 * pi * abs(a) / sqrt(3) + 5", "abs"),
        ("axial(area=4, force=hypot(a, b))", "hypot"),
        ("sqrt(a**2 + 3 * b**2)", "sqrt"),
        ("(a**2 + b**2) ** 0.5", "** 0.5"),
        ("abs(a) + abs(b)", "abs"),
        ("max(a,\n0)", "max"),
        ("2 * µ", "min"),
        ("2 * 'x\\n'", "abs"),
        ("sqrt(2) * a", None),
        ("a * abs(a)", None),
        ("a + abs(b)", None),
        ("abs(a) + b", None),
        ("max(a, 0) - max(-a, 0)", None),
        ("a ** 3", None),
        ("rosette_45_signed(a, b, c, 0.21, 0.3)", None),
    ],
)
def test_rectifiers_are_found(text, operation):
    found = rectified_channels({"µ": "min(a, b)", "x\\n": "abs(a)", "y": text})
    assert found.get("y") == operation


@pytest.mark.parametrize("section", ["crack", "strain_life", "spectral"])
def test_every_ignored_key_is_named(section):
    factors = {"stress_concentration", "load_factor", "strength_factor", "surface_factor"}
    factors |= {"thickness", "reference_thickness", "thickness_exponent"}
    used = {"curve", "scale"} | (factors if section == "spectral" else {"offset"})
    special = {"curve": "IIW:71", "mean_stress": "swt", "compression_helps": True}
    for key in Assessment.model_fields:
        text = ignored_keys(Assessment(**{key: special.get(key, 0.5)}), section, {})
        assert text.partition(" (")[0] == ("" if key in used else key)


def test_a_run_warns_once_of_each(fleet, caplog):
    for asset in "ab":
        fleet.put_days(clock(9), asset, x=noise(9))
    derived = {"top": "rosette_45_max(x, x, x, 0.21, 0.3)", "unassessed": "abs(x)"}
    fleet.run(
        "".join(f'[[derived]]\nname = "{n}"\nexpression = "{e}"\n' for n, e in derived.items())
        + WELD.replace('"*"', '"a/top"')
        + '[[channels]]\nmatch = "*/x"\nstress_concentration = 3\nload_factor = 1.2\nspectral = {}\n'
        + sections()
    )
    rosette, strain_life, crack = caplog.messages
    assert rosette.startswith("a/top: `rosette_45_max` rectifies")
    assert "Use rosette_45_signed" in rosette
    assert strain_life.startswith("a/x and 1 other channel: the model of [channels.strain_life]")
    assert "ignores load_factor (multiply scale" in strain_life  # its kt repeats the other factor
    assert "stress_concentration (include it in geometry_factor" in crack
