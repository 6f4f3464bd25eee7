"""Damage by direction equals a count of each direction's own history."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reference
from fleet import DAY, HOUR, MINUTE, SECOND, START, Fleet, clock
from rainlake import Assessment, Curve, Directions, RainlakeError

WELD = Assessment(curve=Curve(m=3.0, log_c=12.0))
CURVE = "[curves.weld]\nm = 3.0\nlog_c = 12.0\n"
RING = '[[directions]]\nname = "tower"\nring = { a = 0, b = 120, c = 240 }\nstep_degrees = 30\ncurve = "weld"\n'
ROSETTE = '[[directions]]\nname = "{}"\nrosette = ["a", "b", "c"]\npoisson = 0.3\nscale = 0.5\nstep_degrees = 45\ncurve = "weld"\n'
OTHERS = (
    ROSETTE.format("normal")
    + ROSETTE.format("shear")
    + 'criterion = "shear"\n'
    + ROSETTE.format("findley")
    + 'criterion = "findley"\nfindley_k = 0.3\n'
    + '[[directions]]\nname = "rose"\ncomponents = ["a", "b"]\nstep_degrees = 60\ncurve = "weld"\n'
)
TIMES = clock(3 * 1440 - 200, MINUTE, START + 29 * DAY)  # over the end of a month


def wave(seed, size=None):
    random, size = np.random.default_rng(seed), size or len(TIMES)
    return (
        np.convolve(random.normal(0, 5, size), np.hanning(15), "same")
        + random.normal(size=size).cumsum()
    )


AXIAL, X, Y = map(wave, range(3))
GAUGES = {
    name: AXIAL + X * np.cos(n * 2 * np.pi / 3) + Y * np.sin(n * 2 * np.pi / 3)
    for n, name in enumerate("abc")
}


def naive(*histories):
    rows = [row for values in histories for row in reference.astm(list(values))]
    return sum(count * abs(to - start) ** 3 for _, _, start, to, count in rows) / 1e12


def around(angle):
    return AXIAL + X * np.cos(np.radians(angle)) + Y * np.sin(np.radians(angle))


@pytest.fixture(scope="module")
def appended(tmp_path_factory):
    """Counted in pieces that end within a day, and with one that comes late."""
    fleet = Fleet(tmp_path_factory.mktemp("directions"))
    for start, stop in (0, 900), (1500, 3000), (900, 1500), (3000, 3507), (3507, None):
        fleet.put(start, TIMES[start:stop], **{n: each[start:stop] for n, each in GAUGES.items()})
        fleet.run(CURVE + RING + "max_damage = 1e-6\n" + OTHERS)
    fleet.table = fleet.sql("from damage_by_direction")
    return fleet


def test_a_ring_and_a_rose_equal_the_naive_count(appended):
    ring, rose = (appended.table.filter(name=name) for name in ("tower", "rose"))
    assert ring["angle"].to_list() == list(range(0, 360, 30))
    assert_allclose(ring["damage"], [naive(around(angle)) for angle in ring["angle"]], 1e-9)
    turned = (GAUGES["a"] * np.cos(t) + GAUGES["b"] * np.sin(t) for t in np.radians(rose["angle"]))
    assert_allclose(rose["damage"], list(map(naive, turned)), 1e-9)
    assert set(appended.table["status"]) == {"ok"}


@pytest.mark.parametrize("criterion", ["normal", "shear", "findley"])
def test_a_lake_and_arrays_agree_on_a_rosette(appended, criterion):
    k = 0.3 if criterion == "findley" else None
    rosette = Directions(
        rosette=["a", "b", "c"], poisson=0.3, step_degrees=45, criterion=criterion, findley_k=k
    )
    wanted = rosette.damage(GAUGES, Assessment(curve=WELD.curve, scale=0.5), rate=1 / 60)
    assert_allclose(appended.table.filter(name=criterion).select(wanted.columns), wanted, 1e-9)


def test_the_worst_angle_is_held_to_the_limits(appended):
    worst = max(range(0, 360, 30), key=lambda angle: naive(around(angle)))
    assert appended.rows("select channel, detail, criterion from limit_checks where breached") == [
        ("tower", f"{worst}°", "damage")
    ]
    assert appended.rows("select distinct channel from cycles order by 1") == [
        ("a",),
        ("b",),
        ("c",),
    ]


def test_a_query_cannot_change_the_curve_of_a_direction(appended):
    with pytest.raises(RainlakeError, match=r"directions of a.* needs a recount"):
        appended.configured(CURVE + RING + "scale = 2.0\n" + OTHERS).sql("from damage_by_direction")


def test_splits_gaps_and_changes_of_the_config(fleet):
    gauges = GAUGES | {"b": np.where(np.arange(len(TIMES)) >= 3000, np.nan, GAUGES["b"])}
    fleet.put_days(TIMES, **gauges)
    fleet.run(CURVE + RING)
    split = '[[periods]]\nmatch = "a/c"\nsince = 2026-01-31\nreason = "new"\nsplit = true\n'
    fleet.run(CURVE + RING + split + '[[channels]]\nmatch = "*"\nscale = 2.0\n')
    found = fleet.one("from damage_by_direction where angle = 60")
    assert found["damage"] == pytest.approx(8 * naive(around(60)[:1440], around(60)[1440:3000]))
    assert found["status"] == "low coverage"
    assert found["estimated_damage"] == pytest.approx(found["damage"] * len(TIMES) / 3000, 1e-3)
    fleet.run(CURVE)
    assert fleet.rows("select count(*) from internal.direction_stitched") == [(0,)]


@pytest.mark.parametrize("is_constant", [False, True])
def test_directions_take_less_room_than_their_gauges(tmp_path, is_constant):
    times = clock(2 * 17280, 5 * SECOND)
    signals = (
        np.resize([0, 5 + n, 0, -9.0], len(times)) if is_constant else wave(n, len(times))
        for n in range(3)
    )
    gauges, sizes = dict(zip("abc", signals, strict=True)), []
    for number, config in enumerate([CURVE, CURVE + RING.replace("30", "10")]):
        (folder := tmp_path / str(number)).mkdir()
        (fleet := Fleet(folder)).put_days(times, **gauges)
        fleet.run(config)
        files = (
            f for part in ("cycles", "rollups", "state") for f in (fleet.path / part).rglob("*.*")
        )
        sizes.append(sum(file.stat().st_size for file in files))
    assert sizes[0] < sizes[1] < 2 * sizes[0]


@pytest.mark.parametrize(
    ("sigma", "tau", "phase", "wanted"),
    [
        (100, 0, 0, (100, 50, 67.202)),
        (0, 100, 0, (100, 100, 104.403)),
        (100, 50, 0, (120.711, 70.711, 88.824)),
        (100, 50, 90, (100, 50, 80.0)),
    ],
)
def test_amplitudes_on_the_critical_plane(sigma, tau, phase, wanted):
    """The closed forms of fully reversed tension and torsion, with k = 0.3."""
    t = np.radians(np.arange(0, 1081, 2))
    x, y, shear = (
        sigma * np.sin(t),
        -0.3 * sigma * np.sin(t),
        2.6 * tau * np.sin(t + np.radians(phase)),
    )
    strains = {"a": x, "b": (x + y + shear) / 2, "c": y}
    for (criterion, k), amplitude in zip(
        [("normal", None), ("shear", None), ("findley", 0.3)], wanted, strict=True
    ):
        rosette = Directions(
            rosette=list(strains), poisson=0.3, step_degrees=1, criterion=criterion, findley_k=k
        )
        largest = rosette.damage(strains, WELD)["max_range"].max() / 2 * np.hypot(1, k or 0)
        assert largest == pytest.approx(amplitude, rel=3e-4)


def test_equal_stresses_in_two_directions_shear_an_inclined_plane():
    strains = dict.fromkeys("abc", np.array([-70.0, 70.0]))
    table = Directions(rosette=list("abc"), poisson=0.3, criterion="shear").damage(strains, WELD)
    assert_allclose(table.select("max_range", "tilt"), [[100, 45]] * 18)


@pytest.mark.parametrize(
    ("keys", "why"),
    [
        ("ring = { a = 0, b = 90 }", "3 gauges in clearly different directions"),
        ("ring = { a = 0, b = 2.09, c = 4.19 }", "in degrees"),
        ('ring = ["a", "b", "d"]', "needs the channel 'd'"),
        ('rosette = ["a", "b", "c"]', "needs poisson"),
        ('rosette = ["a", "b", "c"]\npoisson = 0.3', "needs a scale"),
        ('ring = ["a", "b", "c"]\nstep = 5', "unknown key 'step'"),
        ('ring = ["a", "b", "c"]\n[[channels]]\nmatch = "*/b"\nscale = 2.0', "differ in scale"),
    ],
)
def test_mistakes_are_named_before_anything_is_counted(fleet, keys, why):
    fleet.put("0", clock(3, HOUR), **dict.fromkeys("abc", np.arange(3.0)))
    with pytest.raises(RainlakeError, match=why):
        fleet.run(f'{CURVE}[[directions]]\nname = "d1"\ncurve = "weld"\n{keys}\n')
    assert not (fleet.path / "cycles").exists()
