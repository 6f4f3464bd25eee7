"""Counting a whole history in one call."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.counting.counter import Missing, RainflowCounter
from rainlake.counting.cycles import Cycles, with_extremes
from rainlake.counting.points import Points, allocate
from rainlake.counting.residue import Treatment
from rainlake.counting.samples import as_samples, present
from rainlake.counting.stream import MAX_PIECE, count_piece
from rainlake.kernels.rainflow import SLACK, count_into
from rainlake.kernels.turning_points import MISSING, find_turning_points

_SHORT = 2**14
"""Up to this many samples, making the arrays would take about as long as the count."""


class _ShortCycles(Cycles):
    """The cycles in a block that `count_into` has filled."""

    def __init__(self, block: NDArray, rows: int, whole: int, kind: np.dtype) -> None:
        size = len(block) // 8
        self._block, self._kind, self._whole = block, kind, whole
        self._columns = block[:rows], block[size : size + rows], block[2 * size : 2 * size + rows]

    @cached_property
    def _pairs(self) -> Points:  # type: ignore[override]
        size, points = len(self._block) // 8, 2 * len(self._columns[0])
        values, keys = (
            self._block[3 * size :].view(self._kind),
            self._block[5 * size :].view(np.int32),
        )
        return Points(values[:points], keys[:points])


def rainflow(
    x: Any, *, residue: Treatment = "half", gate: float = 0.0, missing: Missing = "bridge"
) -> Cycles:
    """Count the rainflow cycles of a history, according to ASTM E1049.

    Args:
        x: The history, as a list or a NumPy, Polars, pandas or Arrow vector, in any unit.
        residue: How to count the reversals that never close a cycle. "half" counts half cycles
            (5.4.4), "repeat" counts the history as a repeating block (5.4.5), "full" counts each
            half cycle as a full cycle, and "discard" leaves them out.
        gate: Cycles with a smaller range are left out, and all others stay the same. It is in the
            signal's unit.
        missing: "bridge" skips null, NaN and infinite samples, and "split" splits the history at
            them.

    Returns `Cycles`, with the arrays `range`, `mean` and `count`. Nothing is binned.

    Example:

        >>> history = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
        >>> rainlake.rainflow(history).to_polars().select("range", "count").rows()
        [(3.0, 0.5), (4.0, 0.5), (8.0, 0.5), (9.0, 0.5), (4.0, 1.0), (8.0, 0.5), (6.0, 0.5)]
    """
    samples = as_samples(x)
    plain = residue == "half" and gate == 0 and missing == "bridge" and len(samples) <= MAX_PIECE
    if plain and len(samples) <= _SHORT:
        block = np.empty(8 * (len(samples) + SLACK))
        rows, whole = count_into(samples, block)
        if rows != MISSING:
            return _ShortCycles(block, rows, whole, samples.dtype)
    elif plain and (counted := count_piece(samples)):
        return Cycles(counted[0], counted[1] // 2)  # the usual case needs no copy
    counter = RainflowCounter(residue=residue, gate=gate, missing=missing)
    cycles = counter.feed(samples) + counter.finish()
    return with_extremes(cycles, samples, split=True) if missing == "split" else cycles


def turning_points(x: Any) -> NDArray:
    """Find the peaks and valleys of a history.

    A plateau is one turning point, at its last sample. Missing samples are skipped.

    Args:
        x: The history, as a list or a NumPy, Polars, pandas or Arrow vector, in any unit.

    Returns the sample indices of the turning points, including both ends of the history.

    Example:

        >>> rainlake.turning_points([0, 1, 2, 2, 1, 3]).tolist()
        [0, 3, 4, 5]
    """
    samples = as_samples(x)
    points = allocate(len(samples) + SLACK, samples.dtype)
    n = find_turning_points(samples, *points)
    if n != MISSING:
        return points.keys[:n].copy()
    indices = np.flatnonzero(present(samples))
    return indices[turning_points(samples[indices])]
