"""What one more ten-minute file costs: late in a day, and in an old lake.

Each figure is a whole `rainlake run` process, the median of five rounds in which the contenders
take turns. Needs about 3 GB in the temporary folder.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from common import CONFIG, LISTING, machine, make_signal, medians, rainlake_process, run_process

POOL = make_signal("noisy", 2_000_000).astype(np.float32)


def write_file(folder, number, channels, rows):
    """The `number`th ten minutes since the start of 2026."""
    start = np.datetime64("2026-01-01", "us") + number * np.timedelta64(10, "m")
    times = start + np.arange(rows) * np.timedelta64(600 * 10**6 // rows, "us")
    offsets = np.random.default_rng(number).integers(0, len(POOL) - rows, channels)
    columns = {f"strain_{k}": POOL[at : at + rows] for k, at in enumerate(offsets)}
    file = folder / f"asset=a/date={start.astype('M8[D]')}/{number:06}.parquet"
    file.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table({"time": times, **columns}), file)
    return file


def run(lake, *options):
    return rainlake_process("run", "--lake", lake, "--config", CONFIG, *options)


def adding(lake, files, *shape):
    """A function that adds one file to a lake of so many, and undoes that before the next time."""
    signals = lake.with_name(f"{lake.name}-signals")
    for number in range(files):
        write_file(signals, number, *shape)
        if number >= files - 3:  # the last ones arrive one by one, as they would
            run(lake, "--signals", signals)

    def add():
        shutil.copytree(lake, trial := lake.with_name("trial"), copy_function=link)
        file = write_file(signals, files, *shape)
        result = run(trial)
        file.unlink()
        shutil.rmtree(trial)
        if "1 partition" not in result.output:
            raise SystemExit(f"The file was not counted: {result.output}")
        return result

    return add


def link(source, target):
    Path(target).hardlink_to(source)


def time_of_day(folder):
    shape = 16, 60_000
    early, late = medians(
        [adding(folder / "early", 5, *shape), adding(folder / "late", 143, *shape)]
    )
    print(
        f"16 channels at 100 Hz: {early:.2f} s at 00:50, {late:.2f} s at 23:50: {late / early:.2f}x"
    )

    def whole_day(workers):
        shutil.rmtree(folder / "day", ignore_errors=True)
        return run(folder / "day", "--signals", folder / "late-signals", "--workers", workers)

    one, two = medians([lambda: whole_day(1), lambda: whole_day(2)])
    print(
        f"That one asset-day: {one:.2f} s with one worker, {two:.2f} s with two: {one / two:.2f}x"
    )


def age(folder):
    shape = 16, 600
    young, old = (adding(folder / f"{days}", days * 144 + 74, *shape) for days in (2, 180))
    listing = sys.executable, "-S", "-c", LISTING, folder / "180-signals"
    young, old, bare = medians([young, old, lambda: run_process(*listing)])
    ratio = old / (young + bare)
    print(f"180 days {old:.2f} s; 2 days {young:.2f} s, listing {bare:.2f} s: {ratio:.2f}x")


if __name__ == "__main__":
    print(machine())
    for case in (time_of_day, age):
        with tempfile.TemporaryDirectory() as temporary:
            case(Path(temporary))
