"""Ingests a large CSV, beside a bare Polars conversion of it and two harder spellings of it.

python benchmarks/ingest.py [GIGABYTES]
"""

import statistics
import sys
import tempfile
from pathlib import Path
from shutil import rmtree

import numpy as np
import polars as pl

from common import machine, make_signal, rainlake_process, run_process

CHANNELS, RATE, BATCH_ROWS, ROUNDS = 8, 100, 200_000, 3
BARE = "import sys, polars; polars.scan_csv(sys.argv[1]).sink_parquet(sys.argv[2])"


def write_csv(path, size):
    """ISO times and strains with four decimals, as a logger writes them."""
    step, row = np.timedelta64(1000 // RATE, "ms"), 0
    with path.open("wb") as file:
        while file.tell() < size:
            times = np.datetime64("2026-01-13") + np.arange(row, row + BATCH_ROWS) * step
            strains = {
                f"strain_{k}": 100 * make_signal("band", BATCH_ROWS, seed=row + k)
                for k in range(CHANNELS)
            }
            table = pl.DataFrame({"time": times, **strains})
            table.write_csv(file, include_header=row == 0, float_precision=4)
            row += BATCH_ROWS
    return row


def respell(csv, folder):
    """The same table with day-first dates, and with columns that are aligned by spaces."""
    table = pl.scan_csv(csv, infer_schema=False)
    day_first, aligned = Path(folder, "day_first.csv"), Path(folder, "aligned.txt")
    time = pl.col("time").str.to_datetime().dt.strftime("%d.%m.%Y %H:%M:%S%.3f")
    table.with_columns(time).sink_csv(day_first)
    padded = table.with_columns(pl.exclude("time").str.pad_start(11))
    padded.sink_csv(aligned, separator=" ", quote_style="never")
    return {"day-first dates": day_first, "aligned spaces": aligned}


def main(gigabytes=1.0):
    with tempfile.TemporaryDirectory() as folder:
        csv, lake, parquet = (Path(folder, name) for name in ("rig.csv", "lake", "rig.parquet"))
        rows = write_csv(csv, gigabytes * 1e9)
        print(
            f"{machine()}\n{csv.stat().st_size / 1e9:.2f} GB, {rows:,} rows of {CHANNELS} channels"
        )
        files = {"rainlake ingest": csv} | respell(csv, folder)
        runs = {name: [] for name in ("Polars", *files)}
        for _ in range(ROUNDS):  # in turns, so that noise hits both alike
            runs["Polars"].append(run_process(sys.executable, "-c", BARE, csv, parquet))
            for name, file in files.items():
                runs[name].append(rainlake_process("ingest", file, "--lake", lake))
                rmtree(lake)
    seconds = {name: statistics.median(run.seconds for run in each) for name, each in runs.items()}
    for name, each in runs.items():
        ratio, memory = seconds[name] / seconds["Polars"], max(run.memory for run in each)
        print(f"{name:16} {seconds[name]:6.2f} s  {ratio:4.2f}x  {memory:.2f} GB")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:2]))
