"""One table gives one result in every format, and the order of its rows is never lost."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import rainlake
from rainlake import Lake
from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError
from rainlake.ingest.count_file import read_channels
from rainlake.readers.text import decoding
from rainlake.readers.text.stamps import read_moments

START = datetime(2026, 3, 14, 10)
START_NS = int(np.datetime64(START, "ns").astype(np.int64))
ROWS = 24
A, B = (np.random.default_rng(seed).integers(-400, 400, ROWS) / 4 for seed in (1, 2))
N = np.arange(ROWS)
STAMPS = [START + timedelta(seconds=int(n)) for n in N]

WRITERS = {
    "csv": lambda table, path: table.write_csv(path),
    "tsv": lambda table, path: table.write_csv(path, separator="\t"),
    "xlsx": lambda table, path: table.write_excel(path),
    "parquet": lambda table, path: table.write_parquet(path),
    "arrow": lambda table, path: table.write_ipc(path),
    "npz": lambda table, path: np.savez(path, **{c.name: np.array(c.to_list()) for c in table}),
    "mat": lambda table, path: scipy.io.savemat(path, {c.name: c.to_numpy() for c in table}),
}
# Each table, and the seconds and values of its channels. A start of True is a clock from START.
TABLES = {
    "seconds": ({"time": N / 8, "a": A}, False, {"a": (N / 8, A)}),
    "a unit in the name": ({"Zeit_ms": N * 20, "a": A}, False, {"a": (N / 50, A)}),
    "a name in Finnish": ({"a": A, "aika": N / 8}, False, {"a": (N / 8, A)}),
    "an unknown name": ({"x": N / 8, "a": A}, False, {"a": (N / 8, A)}),
    "Unix time": ({"at": START_NS // 10**9 + N, "a": A}, True, {"a": (N, A)}),
    "a counter": ({"record": N + 1, "time": N / 8, "a": A}, False, {"a": (N / 8, A)}),
    "a calendar": (
        {"year": 2026, "month": 3, "day": 14, "hour": 10, "minute": 0, "second": N, "a": A},
        True,
        {"a": (N, A)},
    ),
    "a time for each": (
        {"time_1": N / 8, "a": A, "time_2": N / 4, "b": B},
        False,
        {"a": (N / 8, A), "b": (N / 4, B)},
    ),
    "coarse stamps": ({"time": N // 4, "a": A}, False, {"a": (N / 4, A)}),
    "a restart": ({"time": N % 12 / 8, "a": A}, False, {"a": (N / 8, A)}),
    "out of order": ({"time": np.roll(N, 7) / 8, "a": np.roll(A, 7)}, False, {"a": (N / 8, A)}),
    "newest first": ({"time": N[::-1] / 8, "a": A[::-1]}, False, {"a": (N / 8, A)}),
    "day first": (
        {"Datum": [f"{each:%d.%m.%Y %H:%M:%S}" for each in STAMPS], "a": A},
        True,
        {"a": (N, A)},
    ),
    "a zone in the header": (
        {"time (UTC+02:00)": [f"{each + timedelta(hours=2)}" for each in STAMPS], "a": A},
        True,
        {"a": (N, A)},
    ),
    "an unknown label": (
        {"time": N // 2 / 8, "where": ["p", "q"] * 12, "value": A},
        False,
        {"p": (N[:12] / 8, A[::2]), "q": (N[:12] / 8, A[1::2])},
    ),
}


def read(path, **options):
    series, _, has_clock = read_channels(Path(path), [], ReadOptions(**options))
    origin = START_NS if has_clock else 0
    return has_clock, {n: ((s.times - origin) / 1e9, s.values) for n, s in series.items()}


@pytest.mark.parametrize("name", TABLES)
def test_every_format_gives_the_same_channels(name, tmp_path):
    columns, is_clock, expected = TABLES[name]
    table = pl.DataFrame(columns)
    for ending, write in WRITERS.items():
        if ending == "mat" and pl.String in table.dtypes:
            continue
        write(table, path := tmp_path / f"table.{ending}")
        np.testing.assert_equal(read(path), (is_clock, expected), ending)


@pytest.fixture
def text(tmp_path):
    def write(*lines):
        (tmp_path / "log.csv").write_text("\n".join(lines) + "\n")
        return tmp_path / "log.csv"

    return write


def rows(times, values=A):
    return [f"{time},{value}" for time, value in zip(times, values, strict=False)]


@pytest.mark.parametrize(
    "title",
    ["Bridge 7 north", "1 2 3", "Rig 4; run 12; 20 Hz", "14.03.2026", "Gain,2.5\nZero,0", "a|b"],
)
def test_a_title_changes_nothing(text, title):
    lines = "time,a", *rows(STAMPS)
    np.testing.assert_equal(read(text(title, "", *lines)), (True, {"a": (N, A)}))


@pytest.mark.parametrize(
    "form",
    [
        *("%d/%m/%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d-%b-%Y %H:%M:%S.%f", "%Y%m%dT%H%M%S"),
        *("%a %b %d %H:%M:%S %Y", "%Y/%m/%d %H:%M:%S", "%d %B %Y %H:%M:%S", "%Y-%m-%d_%H:%M:%S"),
    ],
)
@settings(max_examples=10)
@given(st.lists(st.datetimes(datetime(1700, 1, 1), datetime(2260, 1, 1)), min_size=1, max_size=20))
def test_stamps_agree_with_strptime(form, moments):
    cells = [each.strftime(form) for each in moments]
    order = "dmy" if form.startswith("%d") else "mdy" if form.startswith("%m") else "ymd"
    times, is_read, _ = read_moments(pl.Series(cells), ("stamp",), order)
    assert is_read.all()
    assert_array_equal(
        times.view("M8[ns]"), np.array([datetime.strptime(c, form) for c in cells], "M8[ns]")
    )


def test_coarse_stamps_are_the_same_when_the_file_grows(text, tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "CHUNK_BYTES", 128)
    lines, lake = rows(np.repeat(STAMPS, 4)), Lake(tmp_path / "lake")
    for stop in 10, 11, 16, 24:
        assert not lake.ingest(text("time,a", *lines[:stop]), asset="x").problems
    stored = pl.read_parquet(tmp_path / "lake/signals/**/*.parquet").sort("time")
    assert_array_equal(stored["time"].dt.epoch("ns") - START_NS, N * 250_000_000)
    assert_array_equal(stored["a"], A)


def test_a_clock_that_goes_back_over_other_rows_is_put_to_the_user(text):
    path = text(
        "time,a",
        *rows([each + timedelta(seconds=0.4 * half) for half in (0, 1) for each in STAMPS[:12]]),
    )
    with pytest.raises(DataError, match=r"line 14.*--restart"):
        read(path)
    assert_array_equal(read(path, restart="continue")[1]["a"][1], A)
    assert_array_equal(read(path, restart="sort")[1]["a"][1], A.reshape(2, 12).T.ravel())


def test_a_label_that_changes_late_is_not_dropped(text):
    lines = [f"{n},{'T1' if n < 2500 else 'T2'},{n % 7}.5" for n in range(3000)]
    with pytest.raises(DataError, match=r"line 2502.*--key"):
        read(text("time,turbine,a", *lines))
    assert list(read(text("time,turbine,a", *lines), key="turbine")[1]) == ["T1", "T2"]
    assert list(read(text("time,turbine,a", *lines), key="none")[1]) == ["a"]


def test_options_choose_the_header_and_the_columns(text, tmp_path):
    lines = [f"{n / 8},{a},{b}" for n, a, b in zip(N, A, B, strict=True)]
    path = text("t,p,q", "time,a,b", *lines)
    np.testing.assert_equal(read(path, header_row=1, columns="q"), (False, {"q": (N / 8, B)}))
    assert_array_equal(read(path, first_row=5)[1]["a"][1], A[2:])
    with pytest.raises(DataError, match="no column 'c' for --columns"):
        read(path, columns="a,c")
    np.savez(path := tmp_path / "two.npz", a=A, b=B[:9], c=A[:9])
    assert list(read(path, columns="c")[1]) == ["c"]


def test_inspect_shows_the_reading_and_stores_nothing(text, cli, tmp_path):
    lines = [f"{t},{a},{5 * n}" for t, a, n in zip(STAMPS, A, N, strict=True)]
    path = text("Bridge 7", "time,a (kN),km", *lines, "2099-01-01 00:00:00,,120")
    found = rainlake.inspect(path)
    assert found.channels.row(0)[:5] == ("a", "kN", ROWS, 1, 1.0)
    shown = cli("inspect", path).out
    for words in (
        "Delimited text",
        "names are in line 2",
        "like a clock",
        "line 27 lies in the future",
    ):
        assert words in shown
    assert list(tmp_path.iterdir()) == [path]


def test_rows_that_an_older_version_read_otherwise_wait_for_replace(text, tmp_path, monkeypatch):
    lake, lines = Lake(tmp_path / "lake"), rows(N / 8)
    with monkeypatch.context() as older:
        older.setattr("rainlake.ingest.file.READING", 1)
        older.setattr("rainlake.readers.table.interpreter.find_axes", lambda *_: [])
        lake.ingest(path := text("x,a", *lines[:12]), asset="x")
    for _ in "unchanged", "grown":
        summary = lake.ingest(path, asset="x")
        assert summary.samples == 0
        assert "older Rainlake" in summary.problems[0] and "--replace" in summary.problems[0]
        text("x,a", *lines)
    assert lake.ingest(path, asset="x", replace=True).samples == ROWS
    assert pl.read_parquet(
        tmp_path / "lake/signals/**/*.parquet", hive_partitioning=False
    ).columns == ["time", "a"]


def test_a_bridge_with_whole_second_stamps(public_data):
    found = rainlake.inspect(public_data / "fibre_bridge" / "20220901-1030 02-SCB.txt.gz").channels
    assert (len(found), set(found["rate_hz"])) == (72, {20})
