"""Tables that look like another kind: loads with the names of times, restarts, and hidden keys."""

from zipfile import ZipFile

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from rainlake import Lake
from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError
from rainlake.ingest.count_file import read_channels
from rainlake.readers.text import decoding

N = np.arange(60)
A, B = (np.random.default_rng(seed).integers(-400, 400, len(N)) / 4 for seed in (1, 2))
RISING = np.cumsum(np.abs(A))
JITTER = N + np.random.default_rng(3).integers(-3, 4, len(N)) / 10
START = np.datetime64("2026-03-14T10:00:00", "ms")


def stamps(seconds):
    return START + np.rint(seconds * 1000).astype("m8[ms]")


@pytest.fixture(params=["csv", "parquet"])
def read(request, tmp_path):
    def read(columns, **options):
        path = tmp_path / f"table.{request.param}"
        getattr(pl.DataFrame(columns), f"write_{request.param}")(path)
        return seconds_and_values(path, **options)

    return read


def seconds_and_values(path, **options):
    series, _, has_clock = read_channels(path, [], ReadOptions(**options))
    origin = START.astype("M8[ns]").astype(np.int64) if has_clock else 0
    return {name: ((each.times - origin) / 1e9, each.values) for name, each in series.items()}


def test_units_of_time_in_other_words(read):
    names = "Время (мс)", "时间（毫秒）", "timeInMillis", "Time-ms", "millis", "t (ms since start)"
    for name in names:
        np.testing.assert_equal(read({"a": A, name: N * 125}), {"a": (N / 8, A)}, name)


def test_spreadsheet_dates_are_the_time_or_a_copy_of_it(read):
    seconds = 7200 + N * 10_800  # every three hours from noon on 14 March 2026, which is day 46,095
    for time in {}, {"time": stamps(seconds)}:
        found = read({**time, "a": A, "Date": 46_095.5 + N / 8})
        np.testing.assert_equal(found, {"a": (seconds, A)})


def test_loads_that_resemble_a_time_stay_loads(read):
    for name, values in {
        **dict.fromkeys(["tempo", "epoch", "T", "ms"], np.abs(A)),
        **dict.fromkeys(["Load_min", "S", "T1", "t1"], RISING),
        "F": 1.7e9 + RISING,
    }.items():
        for time in {"t": N * 1.0}, {"time": stamps(N)}:
            found = read({**time, "a": A, name: values, "b": B})
            np.testing.assert_equal(found, {"a": (N, A), name: (N, values), "b": (N, B)}, name)
    for name in "Displacement", "disp_mm", "d":
        assert list(read({name: N / 20, "b": B})) == [name, "b"]


def test_a_rising_temperature_in_a_typed_table_is_no_time(tmp_path):
    pl.DataFrame({"T": RISING, "b": B}).write_parquet(path := tmp_path / "log.parquet")
    assert list(seconds_and_values(path)) == ["T", "b"]


@pytest.mark.parametrize("clock", [N / 10 + 5 * (N > 30), N % 30, N // 4, np.round(N / 256, 3)])
def test_an_imperfect_clock_among_the_loads_gets_a_warning(read, clock, caplog):
    read({"a": A, "q": clock})
    assert "like a clock, but are counted as loads: 'q'" in caplog.text


def test_each_channel_gets_its_own_time_and_no_other(read):
    both = {"a": (N / 8, A), "b": (N / 4, B)}
    np.testing.assert_equal(read({"a": A, "time a": N / 8, "b": B, "time b": N / 4}), both)
    np.testing.assert_equal(read({"a time": N / 8, "b time": N / 4, "a": A, "b": B}), both)
    found = read({"time": stamps(N), "a": A, "time_received": stamps(JITTER), "b": B})
    np.testing.assert_equal(found, {"a": (N, A), "b": (N, B)})
    with pytest.raises(DataError, match="their times differ"):
        read({"a": A, "b": B, "time_1": N / 8, "time_2": N / 4})


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("时间,a", "2026年3月14日 10:00:{s:02},{a}"),
        ("Aika;a", "14.3.2026 10.00.{s:02};{a}"),
        ("Date,Time,a", "20260314,1000{s:02},{a}"),
        ("Date,Hour,Minute,Second,a", "2026-03-14,10,0,{s},{a}"),
        ("Year,Day,HHMMSS,a", "2026,73,1000{s:02},{a}"),
        ("sec,nsec,a", "{unix},0,{a}"),
        ("Time (Europe/Oslo),a", "2026-03-14 11:00:{s:02},{a}"),
        ("Time,Zone,a", "2026-03-14 11:00:{s:02},+01:00,{a}"),
        ('"Title"\n"#","Date Time, GMT-07:00","a"', "{s},03/14/2026 03:00:{s:02} AM,{a}"),
        ("No.,Date&Time,a,Alarm\nNO.,Time,degC,A12", "{s},2026-03-14 10:00:{s:02},{spaced},LL"),
    ],
)
def test_layouts_of_loggers(tmp_path, header, row):
    rows = (row.format(s=s, a=a, unix=1773482400 + s, spaced=f"{a:=+9}") for s, a in enumerate(A))
    (path := tmp_path / "log.csv").write_text("\n".join([header, *rows, ""]), encoding="utf-8")
    np.testing.assert_equal(seconds_and_values(path), {"a": (N, A)})


def test_a_remark_does_not_split_a_wide_table(read):
    for name, cells in {
        "stroke": ["up", "down"] * 30,
        "source": ["live"] * 30 + ["backfill"] * 30,
        "id": [f"r{n}" for n in N],
        "tag": [""] * 58 + ["x", "y"],
    }.items():
        found = read({"time": stamps(N), "a": A, "b": B, name: cells})
        np.testing.assert_equal(found, {"a": (N, A), "b": (N, B)}, name)


def test_keys_of_any_name_and_type_part_their_series(read):
    two = {"1": (N[:30], A[:30]), "2": (N[:30], A[30:])}
    table = {"time": N % 30, "a": A}
    np.testing.assert_equal(read(table | {"ch": N // 30 + 1}), two)
    with pytest.raises(DataError, match='--key "height"'):
        read(table := table | {"height": N // 30 + 1})
    np.testing.assert_equal(read(table, key="height"), two)
    for times, labels in (N % 30 + N // 30 / 2, N // 30), (N, (A > 0) * 1):
        found = read({"time": times, "punkt": np.array(["p", "q"])[labels], "value": B})
        assert_array_equal(found["q"][1], B[labels == 1])


@pytest.mark.parametrize("labels", [["north", "south"], [1, 2]])
def test_a_key_that_first_changes_far_down_is_put_to_the_user(read, labels):
    rows = np.arange(4200)
    with pytest.raises(DataError, match='--key "punkt"'):
        read({"time": rows % 2100, "punkt": np.repeat(labels, 2100), "a": rows % 7 / 2})


def test_restarts_keep_the_order_of_the_rows(read):
    for times in N % 30 + N // 30 / 2, (N + 1000) % 1030, N % 30 // 5, N % 10:
        assert_array_equal(read({"time": times, "a": A})["a"][1], A)


def test_rows_that_are_only_out_of_order_are_sorted(read):
    swapped = N + np.isin(N % 7, [3]) - np.isin(N % 7, [4]) - (N == 59)
    pieces = N.reshape(6, 10)[[3, 0, 5, 1, 4, 2]].ravel()
    late = np.r_[np.delete(N, [9, 20, 31, 42]), 9, 20, 31, 42]
    for order in swapped, pieces, late:
        for times in JITTER, stamps(JITTER):
            assert_allclose(read({"time": times[order], "a": A[order]})["a"], (JITTER, A))


def test_a_clock_that_goes_back_by_many_chunks_is_noticed(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "CHUNK_BYTES", 256)
    times = stamps(np.r_[N, N[15:35] + 0.5])
    pl.DataFrame({"time": times, "a": np.r_[A, B[:20]]}).write_csv(path := tmp_path / "log.csv")
    with pytest.raises(DataError, match="clock goes back"):
        seconds_and_values(path)


def test_coarse_stamps_that_restart_in_a_later_chunk(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "CHUNK_BYTES", 128)
    times = np.r_[N[:48] // 3, N[:12] // 3 + 0.5]
    pl.DataFrame({"time": times, "a": A}).write_csv(path := tmp_path / "log.csv")
    assert_array_equal(seconds_and_values(path)["a"][1], A)


def test_files_that_part_within_a_stamp_join_up(read):
    table = pl.DataFrame({"time": stamps(N // 8), "a": A})
    parts = [read(each)["a"][0] for each in (table[:29], table[29:])]
    assert_array_equal(np.concatenate(parts), N / 8)


def test_a_stamp_that_grows_past_the_usual_size_keeps_its_order(tmp_path):
    table = pl.DataFrame({"time": stamps(np.repeat([0, 1, 2], [3, 7, 3])), "a": A[:13]})
    for stop in 6, 13:
        table[:stop].write_csv(path := tmp_path / "log.csv")
        assert not Lake(tmp_path / "lake").ingest(path, asset="x").problems
    stored = pl.read_parquet(tmp_path / "lake/signals/**/*.parquet").sort("time")
    assert_array_equal(stored["a"], A[:13])


def test_elapsed_times_once_read_in_another_unit_are_not_taken_twice(tmp_path, monkeypatch):
    lake, table = Lake(tmp_path / "lake"), pl.DataFrame({"time": N + 5, "a": A})
    table[:30].write_csv(path := tmp_path / "log.csv")
    with monkeypatch.context() as older:
        older.setattr("rainlake.ingest.file.READING", 1)
        lake.ingest(path, asset="x", time_unit="ms")
    table.write_csv(path)
    assert "older Rainlake" in lake.ingest(path, asset="x").problems[0]


def test_files_that_would_crash_a_library_do_not_end_an_ingest(tmp_path):
    (folder := tmp_path / "in").mkdir()
    table = pl.DataFrame({"time": stamps(N), "a": A})
    table.write_excel(tmp_path / "book.xlsx")
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    with ZipFile(tmp_path / "book.xlsx") as book, ZipFile(folder / "a.xlsx", "w") as copy:
        for name in book.namelist():
            copy.writestr(name, book.read(name).replace(b"</sheetData>", far))
    (folder / "b.dxd").write_bytes(b"MULTI_STREAM_FILE_VER0200".ljust(2048, b"\0"))
    (folder / "c.h5").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(range(256)) * 8)
    table.write_csv(folder / "d.csv")
    summary = Lake(tmp_path / "lake").ingest(folder, asset="x")
    assert (len(summary.problems), summary.samples) == (3, len(N))
