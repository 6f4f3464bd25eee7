"""A finite filter, applied sample by sample."""

from numpy.typing import NDArray

from rainlake.kernels.compiler import kernel


@kernel
def filter_directly(
    x: NDArray, starts: NDArray, stops: NDArray, taps: NDArray, result: NDArray
) -> None:
    """Filter each x[starts[k]:stops[k]] into the same rows of `result`, mirrored at its ends."""
    half = len(taps) // 2
    for k in range(len(starts)):
        start, last = starts[k], stops[k] - starts[k] - 1
        period = max(1, 2 * last)
        for i in range(last + 1):
            total, at = 0.0, (i - half) % period
            for tap in taps:
                total += tap * (x[start + min(at, period - at)] - x[start])
                at = at + 1 if at + 1 < period else 0
            result[start + i] = total + x[start]
