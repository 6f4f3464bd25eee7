"""Test signals and timing, shared by the benchmarks."""

import os
import platform
import statistics
import subprocess
import sys
import time
from collections import namedtuple
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from scipy import signal

SIGNALS = ("band", "noisy", "white")
CONFIG = Path(__file__).parents[1] / "configs/minimal.toml"

LISTING = """
import os, sys
print(sum(os.stat(f"{r}/{n}").st_size for r, _, names in os.walk(sys.argv[1]) for n in names))
"""

Process = namedtuple("Process", "output seconds memory")


def make_signal(kind, size, seed=0):
    """White noise; that noise low-passed at 0.1 Nyquist; or the latter as an ADC records it."""
    random = np.random.default_rng(seed)
    white = random.standard_normal(size)
    if kind == "white":
        return white
    band = signal.lfilter(*signal.butter(4, 0.1), white)
    if kind == "band":
        return band
    return np.round((30 * band / band.std() + 1.5 * random.standard_normal(size)) / 0.05) * 0.05


def race(contenders, rounds=5):
    """Median seconds for each function. They take turns, so that noise hits all alike."""
    seconds = {name: [] for name in contenders}
    for _ in range(rounds + 1):
        for name, function in contenders.items():
            start = time.perf_counter()
            function()
            seconds[name].append(time.perf_counter() - start)
    return {name: statistics.median(times[1:]) for name, times in seconds.items()}


def medians(contenders, rounds=5):
    """As `race`, for functions that each run a process."""
    seconds = [[contender().seconds for contender in contenders] for _ in range(rounds)]
    return map(statistics.median, zip(*seconds, strict=True))


def machine():
    name = platform.processor()
    if (info := Path("/proc/cpuinfo")).exists():
        lines = [line for line in info.read_text().splitlines() if line.startswith("model name")]
        name = lines[0].partition(":")[2].strip() if lines else name
    return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"


_MEASURE = """
import os, sys, threading, time

def memory(pid):  # of a process and its children, with shared pages counted once
    try:
        own = open(f"/proc/{pid}/smaps_rollup").read().split("Pss:")[1].split()[0]
        return int(own) + sum(map(memory, open(f"/proc/{pid}/task/{pid}/children").read().split()))
    except (OSError, IndexError):
        return 0

def watch():
    while time.sleep(0.25) is None:
        peaks.append(memory(child))

start, peaks = time.perf_counter(), []
child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ)
threading.Thread(target=watch, daemon=True).start()
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - start, max([usage.ru_maxrss, *peaks]) / 1e6)
sys.exit(status != 0)
"""


def run_process(*command):
    """Run a command; return its output, seconds and peak memory in GB."""
    # A child starts with its parent's peak, so a small process in between does the measuring.
    measuring = [sys.executable, "-S", "-c", _MEASURE, *map(str, command)]
    # An installed package has its bytecode, so a source tree may keep its own too.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    printed = subprocess.check_output(measuring, text=True, env=environment)
    output, _, figures = printed.rstrip().rpartition("\n")
    return Process(output, *map(float, figures.split()))


def rainlake_process(*arguments):
    return run_process(sys.executable, "-m", "rainlake", *arguments)


def write_fleet(folder, assets, days, channels, rows, first_day=0):
    """Wide float32 files of the noisy signal, one a day, with PyArrow's default encodings."""
    pool = make_signal("noisy", 4 * rows + 100_000).astype(np.float32)
    for asset in range(assets):
        for day in range(first_day, first_day + days):
            random = np.random.default_rng([asset, day])
            date = np.datetime64("2026-01-01") + day
            times = date + np.arange(rows) * np.timedelta64(86_400 * 10**6 // rows, "us")
            offsets = random.integers(0, len(pool) - rows, channels)
            columns = {f"strain_{k}": pool[at : at + rows] for k, at in enumerate(offsets)}
            file = Path(folder, f"asset=a{asset}", f"date={date}", "0.parquet")
            file.parent.mkdir(parents=True)
            pq.write_table(pa.table({"time": times, **columns}), file)
