"""Files, folders and limits as other programs make them."""

import errno
import os
import stat

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fleet import WELD, Fleet, clock, expected_cycles, noise, write
from rainlake.cores import cores as usable_cores
from rainlake.lake import journal

TIMES, X = clock(60), noise(60)


def test_a_changed_byte_in_a_page_with_a_checksum(fleet):
    file = fleet.put("0", TIMES, x=X)
    table = pq.ParquetFile(file).read()
    pq.write_table(table, file, write_page_checksum=True, compression="none", use_dictionary=False)
    data = bytearray(file.read_bytes())
    data[data.index(X[5:9].tobytes()) + 7] ^= 1
    file.write_bytes(data)
    assert "checksum" in fleet.run().problems[0]
    assert not fleet.cycles()


def test_folders_above_the_lake_are_no_partitions(tmp_path, catalogue):
    (folder := tmp_path / "date=2020-01-01/channel=other/count=7").mkdir(parents=True)
    fleet = Fleet(folder)
    fleet.put("0", TIMES, x=X)
    fleet.run(WELD)
    assert fleet.cycles() == expected_cycles(TIMES, X)
    assert fleet.rows("select distinct channel from equivalent_load_by_window(4)") == [("x",)]


@pytest.mark.parametrize("index", ["row", "__null_dask_index__", None])
def test_an_index_is_no_channel_before_or_after_compaction(fleet, index):
    frame = pd.DataFrame({"time": pd.to_datetime(TIMES[:20], utc=True), "x": X[:20]})
    frame.index = pd.Index([7, 3, *range(18)], name=index)
    (folder := fleet.path / "signals/asset=a").mkdir(parents=True)
    frame.to_parquet(folder / "0.parquet.gzip", compression="gzip")
    for gate in ("0.0", "1e-9"):
        assert fleet.run(f"{WELD}gate = {gate}").samples == 20
        fleet.lake.compact()


def test_rows_without_an_asset_are_no_asset(fleet):
    write(fleet.path / "signals/asset=__HIVE_DEFAULT_PARTITION__/0.parquet", TIMES, x=pa.array(X))
    assert "is not in any asset=NAME folder" in fleet.run().problems[0]
    assert not fleet.rows("from channel_stats")


def test_results_are_synced_before_the_journal_names_them(fleet, monkeypatch):
    synced, in_time, commit = set(), set(), journal.commit
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.add(identity(descriptor)))
    monkeypatch.setattr(journal, "commit", lambda *both: (in_time.update(synced), commit(*both)))

    def identity(file):
        status = os.stat(file)
        return status.st_ino, status.st_mtime_ns

    fleet.put("0", TIMES, x=X)
    fleet.run(WELD)
    files = [file for part in ("cycles", "state") for file in fleet.path.glob(f"{part}/*/*.*")]
    assert len(files) > 3
    assert [file for file in files if identity(file) not in in_time] == []


def test_a_mount_that_cannot_sync_a_folder(fleet, monkeypatch):
    def fsync(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "fsync", fsync)
    fleet.put("0", TIMES, x=X)
    assert fleet.run().partitions == 3


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="control groups are Linux's")
@pytest.mark.parametrize(
    ("own", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/a/b", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "max 100000"}, 3),
        (
            "4:cpu,cpuacct:/docker/x",
            {"cpu,cpuacct/cpu.cfs_quota_us": "50000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
            1,
        ),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_workers_keep_to_a_cpu_quota(tmp_path, monkeypatch, own, files, cores):
    for name, text in (files | {"own": own}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr("rainlake.cores._GROUPS", tmp_path)
    monkeypatch.setattr("rainlake.cores._OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    assert usable_cores() == cores
