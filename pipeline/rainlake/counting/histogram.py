"""Range-mean and from-to histograms on the default grid.

The grid is logarithmic, so it suits any unit and never moves. sql/internal/grid.sql is its twin.
"""

import threading

import numpy as np
from numpy.typing import NDArray

from rainlake.kernels.bins import LOOKUP_SHIFT, find_cells, find_grid_bins, tally, tally_on_grid

_DIGITS = [*range(10, 20), *range(20, 50, 2), *range(50, 100, 5)]
EDGES = np.array([float(f"{d}e{power - 1}") for power in range(-15, 15) for d in _DIGITS])
"""The lower edges of bins 1, 2, ... Bin 0 starts at zero, and negative bins mirror these."""


def _lookup() -> NDArray:
    span, edges = 1 << LOOKUP_SHIFT, EDGES.view(np.int64)
    starts = np.arange(2**16) * span
    below = edges.searchsorted(starts, "right")
    to_edge = np.append(edges, np.iinfo(np.int64).max)[below] - starts
    return below * span + np.maximum(span - to_edge, 0) - starts


_LOOKUP = _lookup()

# Cells number a table with a column for each signed bin. Its first rows are the range bins, and
# the others the signed bins of the from-value.
_HALF = len(EDGES) + 1
_WIDTH = 2 * _HALF

_BULK = 2**19

_scratch = threading.local()


def grid_bins(values: NDArray) -> NDArray:
    bins = np.empty(len(values), np.int32)
    find_grid_bins(values, _LOOKUP, bins)
    return bins


def sums_on_grid(values: NDArray, weights: NDArray) -> tuple[NDArray, ...]:
    """The bins that hold any of these values of 0 or more: (bin, count, weight, least value)."""
    totals = np.zeros((_HALF, 3))
    totals[:, 2] = np.inf
    tally_on_grid(values, weights, _LOOKUP, totals)
    used = np.flatnonzero(totals[:, 0])
    return used, *totals[used].T


class Histogram:
    """One channel's counts by cell. They are whole numbers, so they subtract exactly."""

    def __init__(self) -> None:
        self._cells = [np.empty(0, np.int32)]
        self._counts = [np.empty(0)]
        self._whole: list[NDArray] = []  # cells of whole cycles, tallied in bulk

    def add_cycles(self, pair_values: NDArray) -> None:
        cells = np.empty(len(pair_values), np.int32)
        find_cells(pair_values, _LOOKUP, _HALF, cells)
        self._whole.append(cells)
        if len(self._whole) > 64 or sum(map(len, self._whole)) > _BULK:
            self._tally_whole()

    def add_bins(self, from_to: NDArray, row: NDArray, column: NDArray, count: NDArray) -> None:
        """Add what `bins` gave."""
        self._add((row.astype(np.int32) + from_to * _WIDTH) * _WIDTH + _HALF + column, count)

    def bins(self) -> dict[str, NDArray]:
        """The cells that hold cycles, as columns, in no particular order."""
        self._tally_whole()
        self._compact()
        row = self._cells[0] // _WIDTH
        from_to = row >= _HALF
        return {
            "from_to": from_to,
            "row_bin": np.where(from_to, row - _WIDTH, row),
            "column_bin": self._cells[0] - row * _WIDTH - _HALF,
            "count": self._counts[0],
        }

    def _tally_whole(self) -> None:
        if self._whole:
            cells, self._whole = np.concatenate(self._whole), []
            self._add(*_tally(cells, np.ones(1)))

    def _add(self, cells: NDArray, counts: NDArray) -> None:
        self._cells.append(cells.astype(np.int32, copy=False))
        self._counts.append(counts)
        if sum(map(len, self._cells[1:])) > max(len(self._cells[0]), _BULK // 16):
            self._compact()

    def _compact(self) -> None:
        cells, counts = _tally(np.concatenate(self._cells), np.concatenate(self._counts))
        self._cells, self._counts = [cells], [counts]


def _tally(cells: NDArray, weights: NDArray) -> tuple[NDArray, NDArray]:
    if not hasattr(_scratch, "totals"):
        _scratch.totals = np.zeros(3 * _HALF * _WIDTH)  # only the pages in use take memory
    found, sums = np.empty(len(cells), np.int32), np.empty(len(cells))
    n = tally(cells, weights, _scratch.totals, found, sums)
    return found[:n].copy(), sums[:n].copy()
