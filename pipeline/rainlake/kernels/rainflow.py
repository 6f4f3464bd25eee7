"""Rainflow counting by sweeps.

Under the tie rule two neighbouring pairs never both close, so one pass may remove every closing
pair at once, with no branch on the data. A stack mispredicts about once a cycle; here it only
gets what the sweeps leave.
"""

import numpy as np
from numpy.typing import NDArray

from rainlake.kernels.compiler import helper, kernel
from rainlake.kernels.packing import pack
from rainlake.kernels.stack import push_in_place
from rainlake.kernels.turning_points import MISSING, any_infinite, append_turns, first_step
from rainlake.kernels.vector import LANES, compare, first_bits, shifted

SLACK = 2 * LANES + 2
"""Spare elements that every buffer needs at its end."""

_BLOCK = 512  # points a sweep: with their keys they stay in the first-level cache
_EVEN = 0x5555_5555_5555_5555


@helper
def _sweep(
    values: NDArray,
    keys: NDArray,
    start: int,
    stop: int,
    pair_values: NDArray,
    pair_keys: NDArray,
    n: int,
) -> tuple[int, int]:
    """Move every closing pair of the points [start, stop) to the pairs; return (stop, n)."""
    valleys = _EVEN if values[start] < values[start + 1] else ~_EVEN
    kept = start
    shrinks_before = opens_before = 0
    for at in range(start, stop, LANES):
        # Bit i: the range after point i + 1 is smaller than the range before it.
        up, down = compare(values, at, 2)
        shrinks = (up & valleys) | (down & ~valleys)
        opens = shifted(shrinks, shrinks_before) & ~shrinks & first_bits(stop - at - 2)
        closed = opens | shifted(opens, opens_before)
        n = pack(values, keys, at, closed, pair_values, pair_keys, n)
        kept = pack(values, keys, at, ~closed & first_bits(stop - at), values, keys, kept)
        shrinks_before, opens_before = shrinks, opens
    return kept, n


@kernel
def count_cycles(
    x: NDArray, values: NDArray, keys: NDArray, pair_values: NDArray, pair_keys: NDArray
) -> tuple[int, int]:
    """Count x. Closed cycles go to the pair buffers as from, to, from, to, ...

    The residue is left at the start of `values` and `keys`, and follows the closed cycles as
    half cycles. Keys are indices into x. Returns the lengths of the residue and of the closed
    pairs, or MISSING for both.
    """
    at, rising = first_step(x)
    depth = top = n = 0  # values[:depth] is the stack, values[depth:top] waits for a sweep
    while at < len(x) or top > depth:
        if at < len(x):
            at, rising, top = append_turns(x, at, rising, values, keys, top, depth + _BLOCK)
            if top == MISSING:
                return MISSING, MISSING
        waiting = top - depth
        if waiting >= 16:
            top, n = _sweep(values, keys, depth, top, pair_values, pair_keys, n)
        if 16 * (top - depth) >= 15 * waiting:  # sweeping no longer pays
            depth, n = push_in_place(values, keys, depth, top, pair_values, pair_keys, n, False)
            top = depth
    if any_infinite(values, depth):
        return MISSING, MISSING
    for i in range(2 * depth - 2):
        pair_values[n + i], pair_keys[n + i] = values[(i + 1) // 2], keys[(i + 1) // 2]
    return depth, n


@kernel
def look_up(table: NDArray, indices: NDArray, found: NDArray) -> None:
    """found = table[indices], at a third of the cost of NumPy's, which widens int32 first."""
    for i in range(len(indices)):
        found[i] = table[np.uint32(indices[i])]


@kernel
def describe_pairs(
    pair_values: NDArray, whole: int, ranges: NDArray, means: NDArray, counts: NDArray
) -> None:
    """Write each pair's range, mean and count in one pass. The first `whole` pairs are cycles."""
    for k in range(len(pair_values) // 2):
        start, end = np.float64(pair_values[2 * k]), np.float64(pair_values[2 * k + 1])
        ranges[k], means[k], counts[k] = (
            abs(end - start),
            (end + start) * 0.5,
            1.0 if k < whole else 0.5,
        )


@kernel
def count_into(x: NDArray, block: NDArray) -> tuple[int, int]:
    """Count x and describe its cycles, with all buffers in one block of float64.

    Its eight equal parts hold: ranges, means, counts, the pairs' values (two parts), their keys,
    and the stack. Returns the numbers of rows and of whole cycles, or MISSING.
    """
    size = len(block) // 8
    pair_values, pair_keys = (
        block[3 * size : 5 * size].view(x.dtype),
        block[5 * size : 6 * size].view(np.int32),
    )
    values, keys = block[6 * size : 7 * size].view(x.dtype), block[7 * size :].view(np.int32)
    depth, closed = count_cycles(x, values, keys, pair_values, pair_keys)
    if closed == MISSING:
        return MISSING, MISSING
    rows = closed // 2 + max(depth - 1, 0)
    describe_pairs(pair_values[: 2 * rows], closed // 2, block, block[size:], block[2 * size :])
    return rows, closed // 2
