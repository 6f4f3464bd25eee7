import fatpack
import numpy as np
import pandas as pd
import pytest
from pylife.materiallaws import WoehlerCurve

from rainlake import Curve, RainlakeError
from rainlake.life.stress.catalogue import catalogue
from rainlake.life.stress.curves import segments_of

RANGES = np.geomspace(5, 500, 200)
REFERENCE = {"stress": "range", "m": 3, "reference_stress": 71, "reference_cycles": 2e6}
POINTS = [[300, 1e4], [100, 1e6], [50, 1e8]]


@pytest.mark.parametrize(
    "keys",
    [
        {"m": 3, "log_c": np.log10(2e12).item()},
        {"stress": "range", "m": 3, "c": 2e12},
        {"stress": "amplitude", "m": 3, "c": 2.5e11},
        {"stress": "range", "a": 2e12 ** (1 / 3), "b": -1 / 3},
        {"stress": "amplitude", "m": 3, "reference_stress": 50, "reference_cycles": 2e6},
        {"stress": "amplitude", "points": [[25, 1.6e7], [50, 2e6]]},
    ],
)
def test_every_spelling_gives_one_curve(keys):
    assert Curve(**keys).life([100, 200, 1]) == pytest.approx([2e6, 2.5e5, 2e12])
    assert Curve(**keys).range_at(2e6) == pytest.approx(100)


def test_log_linear():
    curve = Curve(stress="amplitude", intercept=523, slope=-64.85)
    assert curve.life(2 * (523 - 64.85 * 5)) == pytest.approx(1e5)
    assert curve.range_at(1e6) == pytest.approx(2 * (523 - 64.85 * 6))


def test_points_are_joined_in_log_log():
    curve = Curve(stress="range", points=POINTS, cutoff_cycles=1e8)
    assert curve.life([300, 3e4**0.5, 100, 5e3**0.5, 49]) == pytest.approx(
        [1e4, 1e5, 1e6, 1e7, np.inf]
    )


def test_the_estimate_from_ultimate_strength():
    curve = Curve(
        stress="amplitude", ultimate_strength=620, endurance_ratio=0.5, strength_fraction=0.86
    )
    assert curve.range_at(1e3) / 2 == pytest.approx(917.10 * 1e3**-0.07851, abs=0.02)
    assert curve.range_at(1e4) / 2 == pytest.approx(445.0, abs=0.05)
    assert curve.life([2 * 379, 2 * 309]) == pytest.approx([77_325, np.inf], abs=0.5)
    assert curve.limit_range == 620


@pytest.mark.parametrize(
    ("miner", "life"), [("original", np.inf), ("elementary", 1.118e7), ("haibach", 1.913e7)]
)
def test_miner_variants(miner, life):
    curve = Curve(**REFERENCE, knee_cycles=5e6, miner=miner)
    assert curve.life(40) == pytest.approx(life, rel=5e-4)
    peer = WoehlerCurve(pd.Series({"k_1": 3.0, "ND": 5e6, "SD": 71 * 0.4 ** (1 / 3)}))
    assert curve.life(RANGES) == pytest.approx(getattr(peer, f"miner_{miner}")().cycles(RANGES))


@pytest.mark.parametrize("category", [36, 71, 160])
def test_eurocode_equals_fatpack(category):
    peer = fatpack.TriLinearEnduranceCurve(category).get_endurance(RANGES)
    life = Curve.named(f"EN1993-1-9:{category}").life(RANGES)
    assert life == pytest.approx(np.where(peer > 1e30, np.inf, peer))


@pytest.mark.parametrize(("detail", "knee"), [("C", 73.10), ("D", 52.63), ("W3", 21.05)])
def test_dnv_equals_fatpack_given_the_tabulated_knee(detail, knee):
    peer = fatpack.BiLinearEnduranceCurve(knee)
    peer.Nc, peer.Nd, peer.m1, peer.m2 = 1e7, 1e7, 3, 5
    life = Curve.named(f"DNV-RP-C203-2016:{detail}:air").life(RANGES)
    assert life == pytest.approx(peer.get_endurance(RANGES), rel=0.002)


@pytest.mark.parametrize(
    ("name", "cycles", "expected"),
    [
        ("EN1993-1-9:71", 5e6, 52.3),
        ("EN1993-1-9:71", 1e10, 28.7),
        ("EN1993-1-9:100:shear", 1e8, 45.7),
        ("DNV-RP-C203-2016:D:air", 1e7, 52.63),
        ("DNV-RP-C203-2024:B1:air", 5e6, 127.21),
        ("DNV-RP-C203-2024:C1:air", 5e6, 86.20),
        ("IIW:90", 1e7, 52.63),
        ("BS7608:G2", 5e7, 14.7),
        ("BS7608:X", 1e7, 32.6),
        ("BS7608:S1", 1e8, 45.7),
        ("AASHTO:A", 81.9e11, 1),
        ("AASHTO:E'", 1.28e11, 1),
        ("CN-steel:1", 1940e12 / 100**4, 100),
        ("CN-steel:4", 2e6, 102.9),
    ],
)
def test_check_points(name, cycles, expected):
    """Some are tabulated in secondary sources. The others we calculated from the curves' constants."""
    assert Curve.named(name).range_at(cycles) == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("edition", [2016, 2024])
def test_dnv_fatigue_limits(edition):
    def curve(detail, place):
        return Curve.named(f"DNV-RP-C203-{edition}:{detail}:{place}")

    assert curve("D", "cp").limit_range == pytest.approx(52.63, abs=0.01)
    for detail in ["B1", "B2", "C", "C1", "C2", "D", "E", "F", "F1", "F3", "G", "W1", "W2", "W3"]:
        air = curve(detail, "air")
        limits = [air.limit_range, curve(detail, "cp").limit_range]
        assert limits == pytest.approx([air.range_at(air.knee_cycles)] * 2, rel=1e-3)
        assert curve(detail, "fc").limit_range is None


def test_a_disputed_constant_is_marked():
    entry = catalogue()["BS7608:G2"]
    assert (entry.confirmed, "1.48e11" in entry.note) == ("unconfirmed", True)


def test_every_catalogue_curve_closes_its_knee_and_names_its_origin():
    for name, entry in catalogue().items():
        assert all(entry[:3])
        assert entry.confirmed in ("two sources", "one source", "unconfirmed")
        lower, upper = segments_of(Curve.named(name))[0], segments_of(Curve.named(name))[-1]
        step = lower.log_life(upper.lower or 1) - upper.log_life(upper.lower or 1)
        assert abs(step) < (0.01 if entry.confirmed == "unconfirmed" else 0.001), name


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"m": -3, "log_c": 12}, "m: .*greater than 0"),
        ({"m": 3}, "exactly one of"),
        ({"m": 3, "log_c": 2e12}, "the key is c"),
        ({"a": 900, "b": -0.1}, '"range" or "amplitude"'),
        ({"stress": "range", "a": 900, "b": 0.1}, "b: .*less than 0"),
        ({"stress": "range", "points": [[100, 1e5], [200, 1e6]]}, "life falling"),
        (REFERENCE | {"m2": 5}, "need a knee"),
        (REFERENCE | {"knee_cycles": 1e7}, "m2 or miner"),
        (REFERENCE | {"knee_cycles": 1e7, "m2": 5, "miner": "haibach"}, "exclude"),
    ],
)
def test_impossible_curves_are_named(keys, message):
    with pytest.raises(RainlakeError, match=message):
        Curve(**keys)
