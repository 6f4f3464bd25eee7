"""The counting methods give over a lake what they give on an array."""

import json
from collections import Counter

import numpy as np
import pytest
from polars.testing import assert_frame_equal

import rainlake
from fleet import DAY, HOUR, START, Fleet, clock, noise, timed
from rainlake import RainlakeError
from rainlake.query.session import Session
from rainlake.query.sources.choose import open_sources
from rainlake.storage.store import open_store
from reference import rows, turning_points

SIZE = 400
TIMES = clock(SIZE, HOUR // 3 + 1)
GAPS = [30, 32, 71, 72, 73, 150, 153, 215, 216, 300]  # within days and across midnight
GAPPED = np.where(np.isin(np.arange(SIZE), GAPS), np.nan, noise(SIZE, 1))
CHANNELS = {
    "plain": (noise(SIZE), {}),
    "offset": (1e6 + 0.1 * noise(SIZE, 2), {}),
    "single": (np.float32(1e-7 * noise(SIZE, 3)), {}),
    "steady": (np.resize([1.0, -2], SIZE), {}),
    "dead": (np.ones(SIZE), {}),
    "bridged": (GAPPED, {}),
    "split": (GAPPED, {"missing": "split"}),
    "gated": (GAPPED, {"missing": "split", "gate": 7}),
}
CONFIG = """
[[channels]]
match = "a/split"
max_gap_seconds = 1800
residue = "discard"

[[channels]]
match = "a/gated"
max_gap_seconds = 1800
gate = 7
residue = "full"
"""
TABLES = ["level_crossings", "level_exceedance", "peak_counts", "markov_matrix"]
RANGES = ["simple_ranges", "range_pairs", "reservoir"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("methods"))
    fleet.put_days(TIMES, **{name: x for name, (x, _) in CHANNELS.items()})
    fleet.put_days(TIMES, "b", plain=noise(SIZE, 4))
    fleet.run(CONFIG)
    return fleet


def by_channel(site, source):
    table = site.sql(f"from {source} where asset = 'a'")
    for name, (x, options) in CHANNELS.items():
        yield table.filter(channel=name).drop("asset", "channel"), x, options


@pytest.mark.parametrize("name", RANGES)
def test_ranges_equal_those_of_arrays(site, name):
    for table, x, options in by_channel(site, name):
        cycles = getattr(rainlake, name)(x, **options)
        found = table["start_ns", "end_ns", "from_value", "to_value", "count"].rows()
        assert sorted(found) == timed(rows(cycles), TIMES)
        assert_frame_equal(
            table.sort("start_ns", "end_ns")["range", "mean"], cycles.to_polars()["range", "mean"]
        )


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        *((name, {}) for name in TABLES),
        ("level_crossings(0.1, reference := 2)", {"width": 0.1, "reference": 2}),
        ("level_exceedance(0.3, reference := -3)", {"width": 0.3, "reference": -3}),
        ("markov_matrix(0.7)", {"width": 0.7}),
        ("peak_counts(reference := 1)", {"reference": 1}),
        ("peak_counts(mean_crossing := true)", {"mean_crossing": True}),
        (
            "peak_counts(reference := 1, mean_crossing := true)",
            {"reference": 1, "mean_crossing": True},
        ),
    ],
)
def test_tables_equal_those_of_arrays(site, source, settings):
    method = getattr(rainlake, source.partition("(")[0])
    for table, x, options in by_channel(site, source):
        assert_frame_equal(table, method(x, **options, **settings), check_exact=True)


def test_reversals_are_the_turning_points_of_each_stretch(site):
    parts = np.split(np.arange(SIZE), GAPS)
    moving = [points for part in parts if len(points := turning_points(only(part))) > 1]
    wanted = [(n, TIMES[i], value) for n, points in enumerate(moving, 1) for i, value in points]
    query = "select stretch, time_ns, value from reversals where channel = 'split' order by time_ns"
    assert site.rows(query) == wanted
    assert not site.rows("from reversals where epoch_us(time) <> time_ns // 1000")


def only(indices):
    return np.where(np.isin(np.arange(SIZE), indices), GAPPED, np.nan)


@pytest.mark.parametrize(
    "call",
    [
        "level_crossings(2,",
        "level_exceedance(2,",
        "markov_matrix(2,",
        "peak_counts(",
        "peak_counts(mean_crossing := true,",
    ],
)
def test_windows_add_up_to_the_whole(site, call):
    def tally(window):
        return Counter({row[:-1]: row[-1] for row in site.rows(f"from {call} {window})")})

    cut = np.datetime64(START + 2 * DAY + 5 * HOUR, "ns")
    early, late = tally(f"until := '{cut}'"), tally(f"since := '{cut}'")
    assert early and late
    assert early + late == tally("since := null")


def scans(node):
    if "PARQUET" in node["name"]:
        yield node["extra_info"]
    for child in node["children"]:
        yield from scans(child)


@pytest.mark.parametrize(
    "source", ["reversals", *RANGES, *TABLES, "peak_counts(mean_crossing := true)"]
)
def test_a_filter_reaches_every_scan(site, source):
    with Session(open_sources(open_store(site.path))) as session:
        query = f"explain (format json) from {source} where asset = 'b' and channel = 'plain'"
        found = list(scans(json.loads(session.execute(query).fetchall()[0][1])[0]))
    assert found
    for scan in found:
        filters = f"{scan.get('Filters')} {scan.get('File Filters')}"
        assert "'b'" in filters and "'plain'" in filters, scan


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("level_exceedance(0)", "must be a positive"),
        ("markov_matrix(-1)", "must be a positive"),
        ("level_crossings(1e-9)", "million levels"),
        ("peak_counts(reference := 'nan')", "must be a finite"),
    ],
)
def test_bad_options_are_named(site, source, message):
    with pytest.raises(RainlakeError, match=message):
        site.lake.sql(f"from {source}")
