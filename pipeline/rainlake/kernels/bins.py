"""Histogram cells of cycles, on the default grid and in even bins."""

import numpy as np
from numpy.typing import NDArray

from rainlake.kernels.compiler import helper, kernel
from rainlake.kernels.vector import bits_of

LOOKUP_SHIFT = 47
"""A float's exponent and five more bits: a span of 3 %, which holds at most one edge."""


@helper
def _bin_of(value: float, lookup: NDArray) -> int:
    """The bin key: 0, 1, ... upwards from zero and -1, -2, ... downwards, closed on the left.

    Added to a float's bits, its span's entry gives the key, and carries at the span's edge.
    """
    negative = np.int64(value < 0)
    bits = bits_of(abs(value)) - negative
    return ((bits + lookup[np.uint64(bits >> LOOKUP_SHIFT)]) >> LOOKUP_SHIFT) ^ -negative


@kernel
def find_cells(pair_values: NDArray, lookup: NDArray, half: int, cells: NDArray) -> None:
    """Write each cycle's range-mean cell and from-to cell; see `counting.histogram`."""
    for k in range(len(pair_values) // 2):
        a, b = np.float64(pair_values[2 * k]), np.float64(pair_values[2 * k + 1])
        cells[2 * k] = (2 * _bin_of(abs(b - a), lookup) + 1) * half + _bin_of((a + b) / 2, lookup)
        cells[2 * k + 1] = (2 * _bin_of(a, lookup) + 4 * half + 1) * half + _bin_of(b, lookup)


@kernel
def find_grid_bins(values: NDArray, lookup: NDArray, bins: NDArray) -> None:
    for i in range(len(values)):
        bins[i] = _bin_of(values[i], lookup)


@kernel
def tally_on_grid(values: NDArray, weights: NDArray, lookup: NDArray, totals: NDArray) -> None:
    """Add to each bin's row of (count, sum of weights, least value). No value is negative."""
    for i in range(len(values)):
        row = np.uint32(_bin_of(values[i], lookup))
        totals[row, 0] += 1.0
        totals[row, 1] += weights[i]
        totals[row, 2] = min(totals[row, 2], values[i])


@kernel
def find_runs(times: NDArray, window: int, bounds: NDArray) -> int:
    """Write where each run of pairs that end in one window starts. Returns the number of runs."""
    runs = start = stop = 0
    for k in range(len(times) // 2):
        if not start <= times[2 * k + 1] < stop:
            start = times[2 * k + 1] // window * window
            bounds[runs], stop = k, start + window
            runs += 1
    return runs


@kernel
def find_even_bins(
    values: NDArray, up: float, down: float, first: float, size: float, cells: NDArray
) -> None:
    """Add an axis to the cell numbers: `size` bins of width up / down, from the bin `first`.

    Both parts of the width are whole numbers, so each edge is the float nearest to its decimal.
    """
    inverse = down / up
    for i in range(len(values)):
        nearest = np.rint(values[i] * inverse)
        key = nearest - np.float64(values[i] < nearest * up / down) - first
        cells[i] = np.int32(cells[i] * size + min(max(key, 0.0), size - 1))


@kernel
def add_to_cells(cells: NDArray, weights: NDArray, totals: NDArray) -> None:
    """totals[cells] += weights, where one weight stands for all."""
    stride = np.int64(len(weights) > 1)
    for i in range(len(cells)):
        totals[np.uint32(cells[i])] += weights[i * stride]


@kernel
def tally(cells: NDArray, weights: NDArray, totals: NDArray, found: NDArray, sums: NDArray) -> int:
    """Sum the weights by cell into (found, sums); return how many cells have a sum.

    One weight stands for all. `totals` has a zero for every possible cell, and is left so.
    """
    seen, stride = 0, np.int64(len(weights) > 1)
    for i in range(len(cells)):
        cell = np.uint32(cells[i])
        found[seen] = cell
        seen += totals[cell] == 0
        totals[cell] += weights[i * stride]
    n = 0
    for i in range(seen):
        cell = np.uint32(found[i])
        found[n], sums[n] = cell, totals[cell]
        n += totals[cell] != 0
        totals[cell] = 0
    return n
