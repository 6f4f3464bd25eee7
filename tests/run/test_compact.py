"""Compaction changes no value, and causes no recount."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy import signal

from faults import decay
from fleet import DAY, HOUR, SECOND, START, WELD, clock, expected_cycles, noise, write
from rainlake.run.compact import job

TIMES, X = clock(72), noise(72)


def logs(fleet, x=X):
    """A logger's files of six hours each."""
    for at in range(0, len(x), 6):
        write(fleet.folder / f"logs/{at:02}.parquet", TIMES[at : at + 6], x=x[at : at + 6])
    return fleet.folder / "logs"


def signal_files(fleet):
    return sorted(fleet.path.glob("signals/**/*.parquet"))


@pytest.mark.parametrize("conditioning", ["", "spike_threshold = 99.0"])
def test_one_file_for_each_day_and_clock(fleet, cli, conditioning):
    for at in range(0, 72, 6):
        fleet.put(f"fast/{at}", TIMES[at : at + 6], x=X[at : at + 6])
        fleet.put(f"slow/{at}", TIMES[at : at + 6 : 3], y=X[at : at + 6 : 3])
    fleet.run(WELD + conditioning)
    before = fleet.rows("from internal.damage"), fleet.cycles("x"), fleet.cycles("y")
    done = cli("compact", "--lake", fleet.path)
    assert (done.status, "Compacted 24 signal files" in done.out) == (0, True)
    assert len(signal_files(fleet)) == 6
    assert str(fleet.run()).startswith("Nothing new")
    assert (fleet.rows("from internal.damage"), fleet.cycles("x"), fleet.cycles("y")) == before
    assert str(fleet.lake.compact()).startswith("Nothing to compact")
    # The samples themselves are still there for a recount.
    assert fleet.run(WELD + "gate = 1e-9").partitions == 3
    assert (fleet.cycles("x"), fleet.cycles("y")) == before[1:]


def test_an_ingest_of_the_same_source_adds_nothing_and_a_correction_replaces(fleet):
    folder = logs(fleet)
    fleet.lake.ingest(folder, asset="a")
    fleet.run()
    fleet.lake.compact()
    assert fleet.lake.ingest(folder, asset="a").samples == 0

    x = X.copy()
    x[31:36] = 40, -40, 40, -40, 40
    write(folder / "30.parquet", TIMES[30:36], x=x[30:36])
    assert not fleet.lake.ingest(folder / "30.parquet", asset="a", replace=True).problems
    assert not fleet.run().problems
    assert fleet.cycles() == expected_cycles(TIMES, x)
    fleet.lake.compact()
    assert (len(signal_files(fleet)), fleet.run().partitions) == (3, 0)


def test_the_noisy_signal_takes_at_most_13_bytes_a_cycle(fleet):
    random = np.random.default_rng(0)
    band = signal.lfilter(*signal.butter(4, 0.1), random.standard_normal(1_000_000))
    x = np.round((30 * band / band.std() + 1.5 * random.standard_normal(len(band))) / 0.05) * 0.05
    fleet.put("0", clock(len(x), SECOND // 50), x=x)
    fleet.run()
    fleet.lake.compact()
    size = sum(file.stat().st_size for file in fleet.stamps("cycles"))
    assert size / fleet.rows("select count(*) from cycles")[0][0] <= 13


def test_what_is_left_alone(fleet):
    outside = write(fleet.folder / "own/asset=b/0.parquet", TIMES[:24], x=X[:24])
    today = np.datetime64("now", "ns").astype(np.int64) // DAY * DAY
    untouched = [
        outside,
        fleet.put("two days", TIMES[20:30], x=X[20:30]),
        fleet.put("today", clock(2, 1, today), x=[0.0, 1]),
    ]
    fleet.run(signals=fleet.folder / "own")
    untouched.append(fleet.put("not counted", TIMES[:3], x=X[:3]))
    before = [file.stat() for file in untouched]
    assert fleet.lake.compact().signal_files == 0
    assert [file.stat().st_mtime_ns for file in untouched] == [s.st_mtime_ns for s in before]


def test_long_and_overlapping_files_keep_their_meaning(fleet):
    for at in (0, 6, 12):
        rows = slice(at, at + 8)
        fleet.put(f"channel=x/hour={at}/0", TIMES[rows], value=X[rows])
        fleet.put(f"channel=y/hour={at}/0", TIMES[rows], value=-X[rows])
        names = pa.array([f"z{at}"] * 8)
        fleet.put(f"long/{at}", TIMES[rows], channel=names, value=X[rows])
    fleet.run()
    before = sorted(fleet.rows("from cycles"))
    fleet.lake.compact()
    assert (len(signal_files(fleet)), fleet.run().partitions) == (3, 0)
    fleet.run("[[channels]]\nmatch = '*'\ngate = 1e-9")
    assert sorted(fleet.rows("from cycles")) == before


def test_a_run_during_a_compaction_wins(fleet, monkeypatch):
    fleet.put("0", TIMES[:12], x=-X[:12])
    fleet.put("1", TIMES[12:24], x=X[12:24])
    fleet.run()
    publish = job._Compaction._publish

    def after_a_run(compaction, days):
        fleet.put("0", TIMES[:12], x=X[:12])
        assert fleet.run().partitions == 1
        publish(compaction, days)

    monkeypatch.setattr(job._Compaction, "_publish", after_a_run)
    assert str(fleet.lake.compact()).startswith("Nothing to compact")
    assert fleet.run().partitions == 0
    assert fleet.cycles() == expected_cycles(TIMES[:24], X[:24])


def test_a_damaged_cycle_file_is_not_passed_off_as_sound(fleet):
    fleet.put("0", TIMES, x=X)
    fleet.run()
    decay(min(fleet.stamps("cycles")))
    (problem,) = fleet.lake.compact().problems
    assert "--verify" in problem
    assert fleet.run(verify=True).partitions == 1
    assert fleet.cycles() == expected_cycles(TIMES, X)


def test_units_and_types_survive(fleet):
    field = pa.field("x", pa.int16(), metadata={"unit": "kN"})
    for at in (0, 5):
        times = pa.array((START + np.arange(at, at + 5) * HOUR) // SECOND, pa.timestamp("s"))
        table = pa.table(
            [times, X[at : at + 5].astype(np.int16)], pa.schema([("time", times.type), field])
        )
        (folder := fleet.path / "signals/asset=a").mkdir(parents=True, exist_ok=True)
        pq.write_table(table, folder / f"{at}.parquet")
    before = pa.concat_tables(pq.ParquetFile(file).read() for file in signal_files(fleet))
    fleet.run()
    fleet.lake.compact()
    (file,) = signal_files(fleet)
    after = pq.ParquetFile(file).read()
    assert after.equals(before) and after.schema.field("x").metadata == field.metadata


def test_a_folder_that_is_no_lake(cli):
    assert cli("compact", "--lake", "mistyped").status == 2
