"""100,000 histories of 1,000 samples in one call, against the fastest peer's loop on one core."""

import os

os.environ["NUMBA_NUM_THREADS"] = "1"

import statistics

import numpy as np
import openrainflow
import polars as pl

import rainlake
from common import SIGNALS, machine, make_signal, race

HISTORIES, SAMPLES = 100_000, 1000
WELD = rainlake.Assessment(curve=rainlake.Curve(m=3.0, log_c=12.0))
PEER = "openrainflow, loop"


def contenders(rows):
    frame = pl.DataFrame({"case": np.arange(HISTORIES).repeat(SAMPLES), "x": rows.ravel()})
    return {
        PEER: lambda: [openrainflow.rainflow_count(row) for row in rows],
        "cycles, all cores": lambda: rainlake.rainflow_each(rows),
        # A virtual machine may give free memory back to its host while the peer runs.
        "the same call again": lambda: rainlake.rainflow_each(rows),
        "cycles, one core": lambda: rainlake.rainflow_each(rows, workers=1),
        "damage, all cores": lambda: WELD.damage_each(rows),
        "damage, one core": lambda: WELD.damage_each(rows, workers=1),
        "damage of a frame": lambda: WELD.damage_each(frame, by="case"),
    }


if __name__ == "__main__":
    print(machine())
    seconds = {}
    for kind in SIGNALS:
        rows = make_signal(kind, HISTORIES * SAMPLES).reshape(HISTORIES, SAMPLES)
        seconds[kind] = race(contenders(rows), rounds=3)
    print(f"{'':20}" + "".join(f"{kind:>18}" for kind in SIGNALS))
    for name in seconds[SIGNALS[0]]:
        ratios = {kind: each[PEER] / each[name] for kind, each in seconds.items()}
        cells = "".join(f"{seconds[kind][name]:9.2f} s {ratios[kind]:5.1f}x" for kind in SIGNALS)
        print(f"{name:20}{cells}  geometric mean {statistics.geometric_mean(ratios.values()):.1f}x")
