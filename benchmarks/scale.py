"""What a run costs on a large lake: 50 assets of 20 channels, with a small file a day.

    python benchmarks/scale.py [FOLDER]

Building the year takes some minutes. With a folder, the lakes stay there for the next time.
"""

import sys
import tempfile
from pathlib import Path

from common import CONFIG, LISTING, machine, medians, rainlake_process, run_process, write_fleet

ASSETS, CHANNELS, ROWS = 50, 20, 288


def run(lake):
    return rainlake_process("run", "--lake", lake, "--config", CONFIG)


def built(lake, days):
    if not lake.exists():
        write_fleet(lake / "signals", ASSETS, days, CHANNELS, ROWS)
    result = run(lake)
    print(f"{days} days: {result.output} {result.memory:.2f} GB", flush=True)
    return lake


def add_a_day(lake):
    days = len(list((lake / "signals/asset=a0").iterdir()))
    write_fleet(lake / "signals", ASSETS, 1, CHANNELS, ROWS, first_day=days)
    result = run(lake)
    if f"Counted {ASSETS * CHANNELS * ROWS:,} samples" not in result.output:
        raise SystemExit(f"More than one day was read: {result.output}")
    return result


def growth(folder):
    """Ten times the samples, as ten times the days."""
    results = []
    for days in (2, 20):
        with tempfile.TemporaryDirectory(dir=folder) as lake:
            write_fleet(Path(lake, "signals"), 2, days, 8, 3_000_000)
            results.append(run(lake))
    small, large = results
    print(f"9.6e7 samples {small.seconds:.1f} s, {small.memory:.2f} GB")
    print(f"9.6e8 samples {large.seconds:.1f} s, {large.memory:.2f} GB")


def main(folder):
    print(machine())
    short, year = built(folder / "short", 10), built(folder / "year", 365)
    few, many = medians([lambda: add_a_day(short), lambda: add_a_day(year)], rounds=3)
    print(f"Adding a day: {few:.2f} s at 10 days, {many:.2f} s at 365: {many / few:.1f}x")

    empty = folder / "empty"
    run(empty)
    listing = sys.executable, "-c", LISTING, year / "signals"
    idle, bare, start = medians(
        [lambda: run(year), lambda: run_process(*listing), lambda: run(empty)]
    )
    ratio = idle / (bare + start)
    print(f"Nothing new: {idle:.2f} s; listing {bare:.2f} s + start-up {start:.2f} s: {ratio:.1f}x")
    for command in (
        ["sql", "from damage_per_channel"],
        ["status"],
        ["report", "--output", folder / "r.html"],
    ):
        result = rainlake_process(*command, "--lake", year)
        print(f"{command[0]}: {result.seconds:.1f} s, {result.memory:.2f} GB")
    growth(folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else temporary))
