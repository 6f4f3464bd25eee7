"""Crashes a job at each of its writes in turn, and reads a lake without Rainlake's queries."""

import errno
import json
import math
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fleet import THOROUGH, Fleet
from rainlake.lake.ledger_file import parse_ledger
from rainlake.storage.store import LocalStore


def decay(file):
    """Change one bit of a file, and leave its size and time alone."""
    data, status = bytearray(file.read_bytes()), file.stat()
    data[200] ^= 1
    file.write_bytes(data)
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))


def ledger_of(fleet):
    (file,) = fleet.path.glob("ledger/*.json")
    return parse_ledger(file.read_bytes())


def _rows(files):
    return sorted(row for file in files for row in _rows_in(file.read_bytes()))


@lru_cache(1024)  # most files are the same after every crash
def _rows_in(data):
    frame = pl.DataFrame(pq.ParquetFile(pa.BufferReader(data)).read())
    return tuple(map(str, frame.with_columns(pl.col(pl.Float64).round_sig_figs(11)).rows()))


def published(fleet):
    """The rows of each table that the manifest names, or None without one."""
    if not (manifest := fleet.path / "published.json").exists():
        return None
    files = {}
    for entry in json.loads(manifest.read_text()):
        if entry["until"] is None and entry["path"].startswith("rollups/"):
            files.setdefault(entry["table"], []).append(fleet.path / entry["path"])
    return {table: _rows(paths) for table, paths in files.items()}


def results(fleet):
    return published(fleet) | {"cycles": _rows(fleet.path.glob("cycles/*/*.parquet"))}


def assert_nothing_twice(fleet):
    """A turning point ends at most one row, so two rows with one end share a cycle."""
    files = fleet.path.glob("cycles/*/*.parquet")
    ends = [end for f in files for end in pq.ParquetFile(f).read()["end_time"].cast("int64")]
    assert len(ends) == len(set(ends))


def while_running(job):
    """Starts a job on another thread, and yields until it has ended, at least once."""
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(job)
        yield
        while not running.done():
            yield
        running.result()


def crash_at_every_step(
    fleet, job, finish=lambda fleet: fleet.run(), meanwhile=lambda fleet: None, every=1
):
    """After each crash the lake shows its old or its new state, and `finish` gives the new one.

    A thorough run tries every step. Otherwise, `every` thins them out, but each kind of step is
    tried in each folder. Returns the number of steps.
    """

    def copy(name):
        shutil.copytree(fleet.path, (twin := Fleet(fleet.folder / name)).path)
        return twin

    steps, left = [], [math.inf]

    def failing(step):
        def write(store, path, *arguments):
            target = arguments[0] if arguments else path
            steps.append((step.__name__, target.partition("/")[0]))
            left[0] -= 1
            if left[0] < 0:  # and every later one too, as after a crash
                raise OSError(errno.ENOSPC, "No space left on device")
            return step(store, path, *arguments)

        return write

    def run(twin):
        with pytest.MonkeyPatch.context() as patch:
            for name in ("create", "move", "delete", "clear"):
                patch.setattr(LocalStore, name, failing(getattr(LocalStore, name)))
            job(twin)

    run(clean := copy("clean"))
    states, wanted = (published(fleet), published(clean)), results(clean)
    total = len(steps)
    chosen = [n for n in range(total) if THOROUGH or n % every == 0 or steps[n] not in steps[:n]]
    for step in chosen:
        left[0], crashed = step, copy("crashed")
        with suppress(OSError):  # a slow moment may have cost the clean job a second try
            run(crashed)
        assert_nothing_twice(crashed)
        assert published(crashed) in states, step
        meanwhile(crashed)
        finish(crashed)
        assert results(crashed) == wanted, step
        assert not ledger_of(crashed).problems
        shutil.rmtree(crashed.folder)
    return total
