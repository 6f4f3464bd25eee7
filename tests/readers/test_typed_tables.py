import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from binary_files import load, seconds
from rainlake.errors import DataError

NOON = np.datetime64("2026-03-01T12:00:00")
EPOCH = NOON.astype(int) + np.arange(3)
F = [1.0, -2.0, 3.0]


@pytest.fixture(params=[pq.ParquetWriter, pa.ipc.new_file, pa.ipc.new_stream])
def write(request, tmp_path, monkeypatch):
    monkeypatch.setattr("rainlake.readers.binary_file.BLOCK_SAMPLES", 4)

    def write(columns, folder="."):
        table, path = pa.table(columns), tmp_path / folder / "table"
        path.parent.mkdir(exist_ok=True)
        with request.param(str(path), table.schema) as writer:
            writer.write_table(table)
        return path

    return write


@pytest.mark.parametrize(
    ("column", "options"),
    [
        (pa.array(EPOCH, pa.timestamp("s", "Asia/Tokyo")), {"timezone": "Europe/Oslo"}),
        (pa.array((EPOCH + 3600) * 1000, pa.timestamp("ms")), {"timezone": "Europe/Oslo"}),
        (EPOCH.astype(float), {}),
        (EPOCH * 10**9, {}),
        ([f"2026-03-01T13:00:0{n}+01:00" for n in range(3)], {}),
    ],
)
def test_clocks(write, column, options):
    found = load(write({"time": column, "F": F}), **options)
    assert seconds(found.times["F"] - NOON) == [0, 1, 2]


@pytest.mark.parametrize(
    ("name", "column", "options"),
    [
        ("age", pa.array([0, 500, 1000], pa.duration("ms")), {}),
        ("Time", [0, 0.5, 1], {}),
        ("time_ms", [0, 500, 1000], {}),
        ("x", [0, 500, 1000], {"time_column": "2", "time_unit": "ms"}),
    ],
)
def test_elapsed_times(write, name, column, options):
    found = load(write({"F": F, name: column}), **options)
    assert list(found.values) == ["F"]
    assert seconds(found.times["F"]) == [0, 0.5, 1]


def test_without_a_time_column_time_is_a_channel(write):
    found = load(write({"time": F, "T": F}), time_column="none")
    assert (list(found.values), found.times) == (["time_channel", "T"], {})


def test_long_table(write):
    labels = pa.array(["a", "b", "a"]).dictionary_encode()
    found = load(write({"time": [0, 0, 1], "channel": labels, "value": F, "unit": ["N", "m", "N"]}))
    assert {name: v.tolist() for name, v in found.values.items()} == {"a": [1, 3], "b": [-2]}
    assert (seconds(found.times["a"]), found.units) == ([0, 1], {"a": "N", "b": "m"})


def test_keys_and_counters_are_left_out(write):
    columns = {"F": F, "year": 2026, "record": [1, 2, 3], "remark": "ok"}
    found = load(write(pd.DataFrame(columns, index=[5, 9, 11]), "year=2026"))
    assert list(found.values) == ["F"]
    assert all(f"left out: '{name}'" in found.notes for name in ("year", "record", "remark"))


def test_sample_types_and_missing_codes(write):
    columns = {
        "short": pa.array([1, None, -9999], pa.int16()),
        "single": pa.array([1, None, -99.9], pa.float32()),
        "long": pa.array([2**24 + 1, None, -9999], pa.int32()),
    }
    found = load(write(columns), missing=("-9999", -99.9, "n/a")).values
    assert [values.dtype for values in found.values()] == [np.float32, np.float32, np.float64]
    expected = [[first, np.nan, np.nan] for first in (1, 1, 2**24 + 1)]
    np.testing.assert_array_equal(list(found.values()), expected)


@pytest.mark.parametrize(
    ("columns", "why"),
    [
        ({"big": [0, 1, 2**53 + 1]}, r"2\^53"),
        ({"time": [0, None, 2]}, "row 2: .* is not a time"),
        ({"time": [0, np.nan, 2]}, "row 2: .* is not a time"),
        ({"time": [5e10, 6e10, 7e10]}, "--time-unit"),
        ({"time": ["03/04/2026"] * 3}, "--date-order"),
        ({"asset": ["a", "a", "b"]}, "several assets"),
        ({"channel": ["a"] * 3, "unit": ["N", "N", "kN"]}, "both N and kN"),
        ({"time": np.full(3, "2026-10-25T02:30", "M8[s]")}, "occurs twice"),
    ],
)
def test_refusals(write, columns, why):
    with pytest.raises(DataError, match=why):
        load(write(columns | {"F": F}), timezone="Europe/Oslo")


def test_a_cut_table_is_refused(write):
    path = write({"F": F})
    path.write_bytes(path.read_bytes()[:-8])
    with pytest.raises(DataError, match="table: "):
        load(path)
