"""The central promise: the cycle table is one count of the whole history."""

import tempfile

import duckdb
import numpy as np
import polars as pl
import pyarrow.parquet as pq
import pytest
import rainflow as peer
from hypothesis import given, settings
from hypothesis import strategies as st

import rainlake
import reference
from fleet import (
    DAY,
    HOUR,
    ROLLED_UP,
    SECOND,
    START,
    THOROUGH,
    WELD,
    Fleet,
    assert_rollups_hold,
    clock,
    expected_cycles,
    noise,
    sample,
    timed,
    write,
)

RESIDUES = ["half", "repeat", "full", "discard"]


@settings(max_examples=60 if THOROUGH else 5)
@given(st.integers(0, 2**32), st.sampled_from(["cut", "dealt", "overlapping"]), st.booleans())
def test_any_cut_in_any_order_of_arrival(tiny_batches, seed, layout, shuffled):
    random = np.random.default_rng(seed)
    size, files = random.integers(1, 120), random.integers(1, 8)
    times = START + random.choice([1, SECOND, HOUR, 7 * HOUR], size).cumsum() - DAY
    x = random.choice([0, 1, 2, 3, 4, np.nan], size)
    y = noise(size, seed).astype(np.float32)
    owner = random.integers(0, files, size)
    owner = owner if layout == "dealt" else np.sort(owner)

    with tempfile.TemporaryDirectory() as folder:
        fleet = Fleet(folder)

        def arrive(k, x):
            rows = np.flatnonzero((owner == k) | (layout == "overlapping") & (owner == k + 1))
            rows = random.permutation(rows) if shuffled else rows
            fleet.put(str(k), times[rows], row_group_size=7, x=x[rows], y=y[rows])

        drafts = []
        for k in random.permutation(files):
            if layout != "overlapping" and random.random() < 0.3:
                drafts.append(k)
            arrive(k, x * -3 if k in drafts else x)
            if random.random() < 0.5:
                fleet.run(WELD)
        for k in drafts:
            arrive(k, x)
        assert not fleet.run(WELD).problems
        assert fleet.cycles("x") == expected_cycles(times, x)
        assert fleet.cycles("y") == expected_cycles(times, y)
        assert_rollups_hold(fleet.lake, random.choice(ROLLED_UP, 1).tolist())


def test_cycles_that_span_files_are_found(fleet):
    fleet.put_days(clock(6, 8 * HOUR), x=[0, 1, 0, 10, 11, 10])
    fleet.run()
    assert fleet.rows("select sum(count * range ** 3) from cycles") == [(667,)]


@pytest.mark.parametrize("residue", RESIDUES)
@pytest.mark.parametrize("gate", [pytest.param(0, marks=pytest.mark.slow), 4])
def test_gaps_gate_and_residue_equal_the_array_count(fleet, tiny_batches, residue, gate):
    x = np.r_[np.tile([9.0, -9.0], 20), noise(160)]
    x[[23, 24, 25, 47, 48, 70, 71, 95, 96, 120, 121, 150, 151, 152]] = np.nan
    fleet.put_days(times := clock(len(x)), x=x)
    fleet.run(WELD + f'gate = {gate}\nmax_gap_seconds = 3600\nresidue = "{residue}"')
    whole = rainlake.rainflow(x, residue=residue, gate=gate, missing="split")
    assert fleet.cycles() == timed(reference.rows(whole), times)
    assert_rollups_hold(fleet.lake, sample(ROLLED_UP, 4, first=RESIDUES.index(residue)))


def test_a_constant_amplitude_closes_once_larger_ranges_surround_it(fleet):
    x = np.r_[-5, np.tile([1.0, -1.0], 70_000), 5]
    times = clock(len(x), 2 * SECOND, START - 2 * SECOND)
    for rows in (slice(1, -1), slice(None)):
        fleet.put_days(times[rows], x=x[rows])
        fleet.run()
        assert fleet.cycles() == expected_cycles(times[rows], x[rows])


def test_any_parquet_reader_gets_the_whole_table(fleet):
    narrow, wide = noise(100).astype(np.float32), noise(100, 1) + 1e-9

    def stored_types():
        return {str(pq.read_schema(f).field("to_value").type) for f in fleet.stamps("cycles")}

    fleet.put_days(clock(100), x=narrow)
    fleet.run()
    assert stored_types() == {"float"}
    fleet.put_days(clock(100), asset="b", x=wide)
    fleet.run()
    assert stored_types() == {"double"}

    columns = ["asset", "channel", "from_value", "to_value", "count"]
    wanted = sorted(fleet.rows(f"select {', '.join(columns)} from cycles"))
    assert len(wanted) == len(reference.astm(narrow)) + len(reference.astm(wide))
    folder = fleet.path / "cycles"
    for table in (
        pl.read_parquet(folder, hive_partitioning=True),
        pl.DataFrame(pq.read_table(folder)),
        duckdb.connect().sql(f"from '{folder}/**/*.parquet'").pl(),
    ):
        assert sorted(table.select(columns).rows()) == wanted


@pytest.mark.slow
def test_road_bridge_in_shuffled_pieces(fleet, public_data):
    source = public_data / "road_bridge/ReferenceStateDMS_CNAt100Hz.csv"
    header, *lines = source.read_text().splitlines(keepends=True)
    for n, k in enumerate(np.random.default_rng(0).permutation(20)):
        piece = fleet.folder / f"{k}.csv"
        piece.write_text(header + "".join(lines[3000 * k : 3000 * (k + 1)]))
        assert not fleet.lake.ingest(piece, asset="bridge").problems
        if n % 4 == 3:
            fleet.run()
    times, x = zip(*(line.split(",") for line in lines), strict=True)
    times = np.array(times, "M8[ns]").view(np.int64).tolist()
    wanted = [(times[a], times[b], *row) for *row, a, b in peer.extract_cycles(map(float, x))]
    assert sorted(fleet.rows("select start_ns, end_ns, range, mean, count from cycles")) == sorted(
        wanted
    )


def test_no_row_is_lost_where_a_buffer_fills_or_a_file_is_closed_early(fleet, monkeypatch):
    for limit in "tables.ROW_GROUP", "cycle_files.ROW_GROUP", "signal_writer._OPEN_FILES":
        monkeypatch.setattr(f"rainlake.lake.{limit}", 2)
    monkeypatch.setattr("rainlake.lake.compacted._group_rows", lambda _: 5)
    times, x = clock(96), noise(96)
    for rows in np.split(np.random.default_rng(0).permutation(96), 2):
        fleet.lake.ingest(
            write(fleet.folder / f"{rows[0]}.parquet", times[rows], x=x[rows]), asset="a"
        )
    assert not fleet.run().problems
    assert not fleet.lake.compact().problems
    assert fleet.run(WELD + "gate = 1e-9").samples == 96  # a recount, from the compacted files
    assert fleet.cycles() == expected_cycles(times, x)
