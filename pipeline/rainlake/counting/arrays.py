"""Counting a whole history in one call."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.counting.counter import Missing, RainflowCounter
from rainlake.counting.cycles import Cycles, with_extremes
from rainlake.counting.points import allocate
from rainlake.counting.residue import Treatment
from rainlake.counting.samples import as_samples, present
from rainlake.counting.stream import MAX_PIECE, count_piece
from rainlake.kernels.rainflow import SLACK
from rainlake.kernels.turning_points import MISSING, find_turning_points


def rainflow(
    x: Any, *, residue: Treatment = "half", gate: float = 0.0, missing: Missing = "bridge"
) -> Cycles:
    """Count the rainflow cycles of a history, by ASTM E1049.

    Args:
        x: A list, or a NumPy, Polars, pandas or Arrow vector.
        residue: What becomes of the points that never close: `half` cycles (5.4.4), the cycles
            of a history that will `repeat` (5.4.5), `full` cycles, or none (`discard`).
        gate: Rows with a smaller range are left out. No other row changes.
        missing: Whether to `bridge` null, NaN and infinite samples, or `split` the history there.
    """
    samples = as_samples(x)
    plain = residue == "half" and gate == 0 and missing == "bridge" and len(samples) <= MAX_PIECE
    if plain and (counted := count_piece(samples)):
        return Cycles(counted[0], counted[1] // 2)  # the usual case needs no copy
    counter = RainflowCounter(residue=residue, gate=gate, missing=missing)
    cycles = counter.feed(samples) + counter.finish()
    return with_extremes(cycles, samples, split=True) if missing == "split" else cycles


def turning_points(x: Any) -> NDArray:
    """The indices of a history's peaks and valleys, with both ends.

    A plateau is one turning point, at its last sample. Missing samples are bridged.
    """
    samples = as_samples(x)
    points = allocate(len(samples) + SLACK, samples.dtype)
    n = find_turning_points(samples, *points)
    if n != MISSING:
        return points.keys[:n].copy()
    indices = np.flatnonzero(present(samples))
    return indices[turning_points(samples[indices])]
