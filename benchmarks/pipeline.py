"""`rainlake run` and the damage query, as whole processes, on 5e8 samples.

Needs about 8 GB in the temporary folder. Each figure is the median of three rounds.
"""

import math
import os
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from common import CONFIG, Process, machine, rainlake_process, run_process, write_fleet

HERE = Path(__file__).parent
ASSETS, DAYS, CHANNELS, ROWS = 4, 4, 8, 4_000_000
WORKERS = 2


def answer_and_report(lake, run, *, with_report=False):
    query = "select sum(damage) from damage_per_channel"
    answer = rainlake_process("sql", query, "--lake", lake, "--format", "csv")
    steps = [run, answer]
    if with_report:
        steps.append(rainlake_process("report", "--lake", lake, "--output", lake / "report.html"))
    return Process(
        answer.output.split()[-1],
        sum(each.seconds for each in steps),
        max(each.memory for each in steps),
    )


def in_place(signals, lake, workers=WORKERS, **then):
    options = "--signals", signals, "--config", CONFIG, "--workers", workers
    return answer_and_report(lake, rainlake_process("run", "--lake", lake, *options), **then)


def ingested(original, lake):
    """On a copy of a lake into which the same files were ingested. Ingest is not timed."""
    shutil.copytree(original, lake, copy_function=os.link)
    options = "--config", CONFIG, "--workers", WORKERS
    return answer_and_report(lake, rainlake_process("run", "--lake", lake, *options))


def main(folder):
    signals, kept, out = folder / "signals", folder / "kept", folder / "out"
    write_fleet(signals, ASSETS, DAYS, CHANNELS, ROWS)
    damage = float(in_place(signals, kept).output)  # also compiles the kernels
    ingest = rainlake_process("ingest", signals, "--lake", folder / "ingested")
    day = kept / "cycles/asset=a0/2026-01-01.parquet"
    script, floor = HERE / "pylife_script.py", HERE / "floor_script.py"
    contenders = {
        "rainlake": lambda: in_place(signals, out),
        "with the report": lambda: in_place(signals, out, with_report=True),
        "an ingested lake": lambda: ingested(folder / "ingested", out),
        "with one worker": lambda: in_place(signals, out, 1),
        "pandas + pyLife": lambda: run_process(sys.executable, script, signals, out, WORKERS),
        "floor": lambda: run_process(sys.executable, floor, signals, day, out, WORKERS),
    }
    results = {name: [] for name in contenders}
    for _ in range(3):
        for name, contender in contenders.items():
            os.sync()
            results[name].append(result := contender())
            if result.output and not math.isclose(float(result.output), damage, rel_tol=1e-9):
                raise SystemExit(f"{name} finds the damage {result.output}, not {damage}")
            shutil.rmtree(out)

    samples = ASSETS * DAYS * CHANNELS * ROWS
    print(f"{machine()}; {samples:.3g} samples; {WORKERS} workers")
    seconds = {name: statistics.median(r.seconds for r in runs) for name, runs in results.items()}
    for name, runs in results.items():
        ratio, memory = seconds[name] / seconds["rainlake"], max(run.memory for run in runs)
        print(f"{name:22}{seconds[name]:6.2f} s {ratio:6.2f}x rainlake {memory:6.2f} GB")
    print(f"The ingest took {ingest.seconds:.1f} s")
    stages = run_process(sys.executable, HERE / "stages_script.py", out, signals, CONFIG)
    print("One worker:", stages.output)
    count = rainlake_process("sql", "select count(*) from cycles", "--lake", kept).output.split()[
        -1
    ]
    size = sum(file.stat().st_size for file in (kept / "cycles").rglob("*.parquet"))
    print(f"{int(count):,} cycles, {size / int(count):.1f} bytes each")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
