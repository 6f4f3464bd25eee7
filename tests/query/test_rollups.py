"""The usual questions are answered from roll-ups, and equal a scan and a count of the array."""

import shutil

import numpy as np
import pytest

import rainlake
from fleet import DAY, MINUTE, ROLLED_UP, START, Fleet, assert_rollups_hold, clock, noise, sample
from rainlake.kernels.statistics import SLOPES
from rainlake.run.rollups.events import KEPT

CONFIG = """
[[channels]]
match = "*"
curve = "EN1993-1-9:71"
scale = 3.0
mean_stress = "goodman"
ultimate_strength = 900.0

[[channels]]
match = "*/offset"
scale = 0.001
residue = "repeat"
"""
TIMES = clock(4 * 1440 - 500, MINUTE, START + 29 * DAY)  # from January 30 into an open day
GROWING = noise(len(TIMES)) * np.repeat([0.01, 0.1, 1, 0.3], 1440)[: len(TIMES)]
CHANNELS = {"growing": GROWING, "offset": 5000 + 0.05 * noise(len(TIMES), 1), "wind": abs(GROWING)}
BINS = "(select list(bin) from weibull_bins(8.5, 2, 2, 30) as bin)"
WINDOWS = [
    "null, null",
    "'2026-01-31', '2026-02-02'",
    "'2026-01-30 06:10', '2026-02-02 09:00'",
    "'2026-01-31 06:13:30', '2026-01-31 06:47'",
    "'2026-01-30 23:59', null",
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("site"))
    fleet.put("0", TIMES, **CHANNELS)
    fleet.run(CONFIG)
    return fleet


def windowed(window):
    since, until = window.split(", ")
    named = f"since := {since}, until := {until}"
    return [
        f"from damage_between({window})",
        f"from equivalent_load(5, 1e3, {named})",
        f"from equivalent_load_by_window(4, minutes := 30, {named})",
        f"select asset, channel, rank, damage, damage_share from damaging_events(5, {named})",
        f"from level_exceedance(null, {named})",
        f"from level_exceedance(0.2, reference := 0, {named})",  # which only some days' bins divide
        f"from damage_by_range(0.05, {named})",
        f"from range_mean_histogram(1, 2, {named})",
    ]


@pytest.mark.parametrize("window", WINDOWS)
def test_each_equals_its_scan(site, window):
    assert_rollups_hold(site.lake, sample(windowed(window), 3, WINDOWS.index(window) % 3))


@pytest.mark.slow
def test_the_views_and_lifetime_loads_equal_their_scans(site):
    assert_rollups_hold(site.lake, [*ROLLED_UP, f"from lifetime_load(4, 'wind', {BINS})"])


@pytest.mark.parametrize("window", WINDOWS[2:])
def test_a_window_holds_just_the_cycles_that_end_in_it(site, window):
    """The scan above shares its handling of the ends with the roll-ups. This does not."""
    cycles = rainlake.rainflow(GROWING)
    since, until = (
        np.datetime64("2100" if end == "null" else end.strip("'"), "ns").astype(np.int64)
        for end in window.split(", ")
    )
    inside = (TIMES[cycles.end] >= since) & (TIMES[cycles.end] < until)
    count, ranges = cycles.count[inside], cycles.range[inside]
    queries = windowed(window)
    between, load, by_range, cells = (
        site.sql(f"from ({query}) where channel = 'growing'")
        for query in queries[:2] + queries[-2:]
    )
    assert between["cycles"].sum() == by_range["count"].sum() == cells["count"].sum() == count.sum()
    assert load["equivalent_load"].item() ** 5 == pytest.approx((count * ranges**5).sum() / 1e3)


def test_every_slope(site):
    cycles = rainlake.rainflow(GROWING)
    for m in (*SLOPES, 3.5, 7):
        (load,) = site.rows(
            f"select equivalent_load from equivalent_load({m}, 1) where channel = 'growing'"
        )
        assert load[0] ** m == pytest.approx((cycles.count * cycles.range**m).sum(), rel=1e-12)


@pytest.mark.parametrize("n", [KEPT, KEPT + 1])
def test_as_many_events_as_are_kept_and_one_more(fleet, n):
    x = np.random.default_rng(0).normal(size=1440)
    fleet.put("0", clock(1440, MINUTE), x=np.r_[-9, 9, x[2:]])
    fleet.run(
        '[curves.c]\nm = 3.0\nlog_c = 0.0\n[[channels]]\nmatch = "*"\ncurve = "c"\nresidue = "discard"'
    )
    ranges = rainlake.rainflow(np.r_[-9, 9, x[2:]], residue="discard").range
    found = fleet.sql(f"from damaging_events({n})")["range"].to_list()
    assert found == sorted(ranges, reverse=True)[:n]


@pytest.mark.slow
def test_the_usual_questions_read_no_cycle_file(site, tmp_path, cli):
    shutil.copytree(site.path, (copy := Fleet(tmp_path)).path)
    for file in (*copy.stamps("cycles"), *copy.path.glob("rollups/open_cycles/asset=a/*")):
        file.write_bytes(bytes(file.stat().st_size))
    aligned = [query for window in WINDOWS[:2] for query in windowed(window)[:5]]
    for query in (
        *aligned,
        *windowed(WINDOWS[2])[:3],
        "from damage_by_range",
        f"from lifetime_load(4, 'wind', {BINS})",
        "from limit_checks",
    ):
        assert len(copy.sql(query)), query
    copy.lake.report(tmp_path / "report.html", since="2026-01-31")
    with pytest.raises(rainlake.RainlakeError):
        copy.lake.sql("from equivalent_load(3.5, 1)")
