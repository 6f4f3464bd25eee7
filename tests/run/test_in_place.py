"""A user's own Parquet, counted where it lies."""

from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fleet import HOUR, SECOND, clock, expected_cycles, noise, write
from rainlake import RainlakeError

TIMES, X = clock(60), noise(60)


@pytest.fixture
def own(tmp_path):
    return tmp_path / "own"


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("zone", [None, "Asia/Kolkata"])
def test_any_timestamp_unit_or_zone(fleet, own, unit, zone):
    times = pa.array(TIMES, pa.timestamp("ns", zone)).cast(pa.timestamp(unit, zone))
    file = write(own / "asset=a/year=2026/0.parquet", times, x=X, year=[2026] * 60)
    before = file.stat()
    fleet.run(signals=own)
    assert fleet.cycles() == expected_cycles(TIMES, X)
    assert fleet.rows("select channel from channel_stats") == [("x",)]
    assert [f for f in own.rglob("*") if f.is_file()] == [file]
    assert file.stat().st_mtime_ns == before.st_mtime_ns


def test_any_type_of_number(fleet, own):
    holes = [None if i % 7 == 0 else int(v) for i, v in enumerate(X)]
    tenths = [Decimal(int(v)) / 10 for v in X]
    columns = {"i": pa.array(holes, pa.int16()), "u": (X + 100).astype(np.uint8), "d": tenths}
    write(own / "asset=a/0.parquet", TIMES, **columns, h=X.astype(np.float16), note=["ok"] * 60)
    fleet.run(signals=own)
    for name, values in {"i": holes, "u": X + 100, "d": X / 10, "h": X}.items():
        assert fleet.cycles(name) == expected_cycles(TIMES, values)


@pytest.mark.parametrize("order", ["ts", "tag"])
def test_long_files_with_their_own_names(fleet, own, order):
    slow = slice(20, 50, 3)
    table = pa.table(
        {
            "ts": np.r_[TIMES, TIMES[slow]] // 10**6,
            "tag": ["x"] * 60 + ["y"] * 10,
            "reading": np.r_[X, -X[slow]],
        }
    )
    (own / "unit=T1").mkdir(parents=True)
    pq.write_table(table.sort_by(order), own / "unit=T1/0.parquet", row_group_size=9)
    names = 'time_column = "ts"\nchannel_column = "tag"\nvalue_column = "reading"'
    fleet.run(f'[signals]\n{names}\nasset_partition = "unit"\ntime_unit = "ms"', signals=own)
    assert fleet.cycles("x", "T1") == expected_cycles(TIMES, X)
    assert fleet.cycles("y", "T1") == expected_cycles(TIMES[slow], -X[slow])
    assert fleet.rows("select coverage from channel_stats") == [(1,), (1,)]


def test_a_long_file_with_many_channels(fleet, own, tiny_batches):
    names, values = np.tile(list("abcdefghijk"), 12), noise(132)
    write(own / "asset=a/0.parquet", TIMES[:12].repeat(11), channel=names, value=values)
    fleet.run(signals=own)
    for name in "aik":
        assert fleet.cycles(name) == expected_cycles(TIMES, values[names == name])


def test_a_folder_may_name_the_channel(fleet, own):
    write(own / "asset=a/channel=x/0.parquet", TIMES, value=X)
    fleet.run(signals=own)
    assert fleet.cycles() == expected_cycles(TIMES, X)


def test_channels_come_and_go_at_their_own_rates(fleet, own):
    fast, y = clock(500, HOUR // 10 + SECOND), noise(500)
    write(own / "asset=a/0.parquet", TIMES[:20], x=X[:20])
    fleet.run(signals=own)
    write(own / "asset=a/1.parquet", fast, y=y)
    write(own / "asset=a/2.parquet", TIMES[50:], z=X[50:], x=X[50:])
    fleet.run()
    both = np.r_[:20, 50:60]
    assert fleet.cycles("x") == expected_cycles(TIMES[both], X[both])
    assert fleet.cycles("y") == expected_cycles(fast, y)
    assert fleet.cycles("z") == expected_cycles(TIMES[50:], X[50:])


@pytest.mark.parametrize(
    ("path", "times", "values", "message"),
    [
        ("0.parquet", TIMES[:2], [1, 2], "asset=NAME"),
        ("asset=a/0.parquet", pa.array([1, 2]), [1, 2], "time_unit"),
        ("asset=a/0.parquet", pa.array(["a", "b"]), [1, 2], "not timestamps"),
        ("asset=a/0.parquet", pa.array([1, None], pa.timestamp("us")), [1, 2], "have no 'time'"),
        ("asset=a/0.parquet", pa.array([1, 2**60], pa.timestamp("us")), [1, 2], "years"),
        ("asset=a/0.parquet", TIMES[:2], ["1", "2"], "no column of numbers"),
        ("asset=a/0.parquet", TIMES[:2], [1, 2**53 + 1], "lose digits"),
    ],
)
def test_bad_files_are_named(fleet, own, path, times, values, message):
    write(own / path, times, x=values)
    (problem,) = fleet.run(signals=own).problems
    assert path in problem
    assert message in problem


def test_a_missing_folder_is_not_taken_for_archived(fleet, own):
    write(own / "asset=a/0.parquet", TIMES, x=X)
    fleet.run(signals=own)
    own.rename(own.with_name("unmounted"))
    with pytest.raises(RainlakeError, match="no folder of signals"):
        fleet.run(prune=True)
    assert fleet.cycles() == expected_cycles(TIMES, X)


def test_sensors_in_unknown_folders_are_not_silently_merged(fleet, own, caplog):
    for k in range(2):
        write(own / f"asset=a/sensor=g{k}/0.parquet", TIMES + k, value=X + 1000 * k)
        write(own / f"asset=b/sensor=g{k}/0.parquet", TIMES + k, x=X + 1000 * k)
    assert 'channel_column = "sensor"' in fleet.run(signals=own).problems[0]
    assert "If the sensor= folders identify different sensors" in caplog.text
    assert not fleet.run('[signals]\nchannel_column = "sensor"').problems
    assert fleet.cycles("g0") == expected_cycles(TIMES, X)
