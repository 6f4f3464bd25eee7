"""rainlake.rainflow against its peers on one core, in million samples a second.

For the portable path, set NUMBA_CPU_NAME=x86-64-v3 and an empty NUMBA_CPU_FEATURES. For AVX2 only,
set NUMBA_CPU_FEATURES=+avx2,+avx,+fma,+bmi,+bmi2,+popcnt,+lzcnt,+sse4.2 instead.
"""

import os
from pathlib import Path

os.environ["RAYON_NUM_THREADS"] = os.environ["NUMBA_NUM_THREADS"] = "1"

import statistics

import numpy as np
import openrainflow
import rustfatigue
import typhoon
from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

import rainlake
from common import SIGNALS, machine, make_signal, race
from rainlake.kernels.compiler import vector_unit

PEERS = ("openrainflow", "typhoon", "pyLife", "rust-fatigue")


def as_the_peer(x):
    """With the three columns that the fastest peer returns."""
    cycles = rainlake.rainflow(x)
    return cycles.range, cycles.mean, cycles.count


def every_column(x):
    cycles = rainlake.rainflow(x)
    return cycles.range, cycles.mean, cycles.count, cycles.start, cycles.end


def contenders(x):
    single = x.astype(np.float32)
    # typhoon counts float32 into bins. It gets both for free: 100 classes, converted beforehand.
    width = float(np.ptp(x)) / 100
    return {
        "rainlake": lambda: as_the_peer(x),
        "rainlake, no column read": lambda: rainlake.rainflow(x),
        "rainlake, every column": lambda: every_column(x),
        "rainlake, float32": lambda: as_the_peer(single),
        "openrainflow": lambda: openrainflow.rainflow_count(x),
        "typhoon": lambda: typhoon.rainflow(single, bin_size=width),
        "pyLife": lambda: FourPointDetector(recorder=LoopValueRecorder()).process(x),
        "rust-fatigue": lambda: rustfatigue.damage_equiv_load(x, 3, 1),
        "one plain pass (max)": x.max,
    }


def repeat(function, calls):
    for _ in range(calls):
        function()


def compare(title, signals, calls=1):
    speeds = {}
    for name, x in signals.items():
        repeated = {
            who: lambda function=function: repeat(function, calls)
            for who, function in contenders(x).items()
        }
        speeds[name] = {
            who: calls * len(x) / s / 1e6 for who, s in race(repeated, rounds=9).items()
        }
    print(f"\n{title:28}" + "".join(f"{name:>13}" for name in signals))
    for who in next(iter(speeds.values())):
        print(f"{who:28}" + "".join(f"{speed[who]:13.0f}" for speed in speeds.values()))
    for who in ("rainlake", "rainlake, no column read", "rainlake, every column"):
        ratios = [speed[who] / max(speed[peer] for peer in PEERS) for speed in speeds.values()]
        cells = "".join(f"{ratio:12.1f}x" for ratio in ratios)
        mean = statistics.geometric_mean(ratios)
        print(f"{who:28}{cells}  the fastest peer; geometric mean {mean:.1f}x")


def records(data):
    road = data / "road_bridge/ReferenceStateDMS_CNAt100Hz.csv"
    return {
        "road bridge": np.loadtxt(road, delimiter=",", skiprows=1, usecols=1),
        "rail bridge": np.loadtxt(data / "rail_bridge/1603161045.txt", usecols=1),
        "sea": np.loadtxt(data / "wafo/sea.dat", usecols=1),
    }


if __name__ == "__main__":
    print(machine(), f"{vector_unit()} path", sep="; ")
    compare("1e7 samples", {kind: make_signal(kind, 10**7) for kind in SIGNALS})
    compare("1,000 samples", {kind: make_signal(kind, 1000) for kind in SIGNALS}, calls=500)
    if (data := Path(__file__).parents[2] / "shared/data").is_dir():
        compare("Measured records", records(data), calls=50)
