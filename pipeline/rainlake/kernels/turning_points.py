"""Turning points, found 64 samples at a time without a branch on the data."""

import math

import numpy as np
from numpy.typing import NDArray

from rainlake.kernels.compiler import helper, kernel
from rainlake.kernels.packing import LOOKS_UP_SAMPLES, pack_samples
from rainlake.kernels.vector import LANES, compare, prefetch, shifted

_AHEAD = 2048  # samples. The processor stops reading ahead by itself during a sweep
MISSING = -1
"""Returned in place of a length when a sample is NaN or infinite."""


@helper
def first_step(x: NDArray) -> tuple[int, int]:
    """Where the leading plateau ends, and a direction mask that makes that sample a turn."""
    at = 0
    while at + 1 < len(x) and x[at + 1] == x[at]:
        at += 1
    return at, -1 if at + 1 < len(x) and x[at + 1] < x[at] else 0


@helper
def append_turns(
    x: NDArray, at: int, rising: int, values: NDArray, keys: NDArray, n: int, enough: int
) -> tuple[int, int, int]:
    """Append turning points from x[at] on, until there are `enough` or x ends.

    `rising` holds the directions of the steps before x[at]. Returns the new (at, rising, n);
    at is len(x) once the last sample has been appended.
    """
    first = n
    while at + LANES < len(x) and n < enough:
        prefetch(x, at + _AHEAD)
        up, down = compare(x, at, 1)
        if up & down:
            return at, rising, MISSING
        # A plateau keeps the direction before it: the addition's carry runs along each
        # stretch of flat steps that follows a rise.
        flat = ~(up | down)
        now_rising = up | (flat & ~(flat + (flat & shifted(up, rising))))
        n = pack_samples(x, None, at, now_rising ^ shifted(now_rising, rising), values, keys, n)
        rising = now_rising
        at += LANES

    if LOOKS_UP_SAMPLES:
        for i in range(first, n):
            values[np.uint64(i)] = x[np.uint64(keys[np.uint64(i)])]
    if at + LANES < len(x):
        return at, rising, n
    was_rising = rising < 0
    for i in range(at, len(x)):
        if math.isnan(x[i]):
            return at, rising, MISSING
        values[n], keys[n] = x[i], i
        if i + 1 == len(x):
            n += 1
        else:
            turns = x[i + 1] < x[i] if was_rising else x[i + 1] > x[i]
            was_rising ^= turns
            n += turns
    return len(x), rising, n


@helper
def any_infinite(values: NDArray, n: int) -> bool:
    """An infinite sample is an extreme, so it is a turning point, and one that never closes."""
    found = False
    for i in range(n):
        found |= math.isinf(values[i])
    return found


@kernel
def find_turning_points(x: NDArray, values: NDArray, keys: NDArray) -> int:
    """Write the turning points of x and their indices; return how many, or MISSING."""
    at, rising = first_step(x)
    n = append_turns(x, at, rising, values, keys, 0, len(values))[2]
    return MISSING if any_infinite(values, n) else n
