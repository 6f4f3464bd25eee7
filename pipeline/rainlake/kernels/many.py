"""Counts many histories that lie one after the other."""

import numpy as np
from numpy.typing import NDArray

from rainlake.kernels.compiler import kernel
from rainlake.kernels.rainflow import count_cycles, describe_pairs
from rainlake.kernels.turning_points import MISSING

Arrays = tuple[NDArray, ...]


@kernel
def count_each(
    x: NDArray, bounds: NDArray, room: Arrays, columns: Arrays, sizes: NDArray, residues: NDArray
) -> tuple[int, int]:
    """Count each x[bounds[h]:bounds[h + 1]], and write the number of its rows to sizes[h].

    `room` has the four buffers of `count_cycles`, and `columns` are range, mean, count, start and
    end. The residues become half cycles, unless `residues` has room: it then gets their indices
    into x, with -1 after each. Returns the lengths of both, or MISSING.
    """
    values, keys, pair_values, pair_keys = room
    ranges, means, counts, starts, ends = columns
    row = left = 0
    for history in range(len(sizes)):
        first = bounds[history]
        depth, closed = count_cycles(
            x[first : bounds[history + 1]], values, keys, pair_values, pair_keys
        )
        if closed == MISSING:
            return MISSING, MISSING
        size = closed // 2
        if len(residues):
            for i in range(depth):
                residues[left + i] = first + keys[i]
            residues[left + depth] = -1
            left += depth + 1
        else:
            size += max(depth - 1, 0)
        describe_pairs(
            pair_values[: 2 * size], closed // 2, ranges[row:], means[row:], counts[row:]
        )
        own_starts, own_ends = starts[row:], ends[row:]
        for k in range(size):
            own_starts[k], own_ends[k] = (
                np.uint32(pair_keys[2 * k]),
                np.uint32(pair_keys[2 * k + 1]),
            )
        sizes[history] = size
        row += size
    return row, left
