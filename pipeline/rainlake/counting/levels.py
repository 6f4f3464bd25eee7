"""Evenly spaced levels and the bins between them.

bin_edge.sql, bin_of.sql and round_width.sql in sql/internal are the twins of these functions.
"""

import math

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import UsageError

DEFAULT_LEVELS = 100
MAX_LEVELS = 10**6


def bin_edge(bins: NDArray, width: float) -> NDArray:
    """The lower edges of bins, rounded so that three times 0.1 is 0.3."""
    digits = 9 - math.floor(math.log10(width))
    edges, scale = bins * float(width), 10.0 ** abs(digits)
    return _round(edges * scale) / scale if digits >= 0 else _round(edges / scale) * scale


def bin_of(values: NDArray, width: float) -> NDArray:
    """The keys of the bins that hold the values, exactly as their edges say."""
    values = values.astype(np.float64, copy=False)
    closest = _round(values / width).astype(np.int64)
    return closest - (values < bin_edge(closest, width))


def level_span(minimum: float, maximum: float) -> float:
    """Never so small that the levels within it would be one and the same float."""
    return max(maximum - minimum, 1e-10 * max(-minimum, maximum))


def choose_width(width: float | None, minimum: float, maximum: float) -> float:
    """The given width if it suits a signal with these extremes, or a round one for None."""
    span = level_span(minimum, maximum)
    if width is None:
        return round_width(span / DEFAULT_LEVELS) if span else 1.0
    if not 0 < width < math.inf:
        raise UsageError(f"The width must be a positive number, not {width}.")
    if span / width > MAX_LEVELS:
        raise UsageError(f"A width of {width} gives over a million levels. Choose a larger one.")
    return width


def levels_reached(start: NDArray, stop: NDArray, width: float) -> tuple[NDArray, NDArray]:
    """The levels that some rise reaches from below, and how many do. Falls are ignored."""
    rising = start < stop
    left, reached = bin_of(start[rising], width), bin_of(stop[rising], width)
    if not len(left):
        return np.empty(0), np.empty(0, np.int64)
    lowest, size = left.min(), reached.max() - left.min() + 1
    begun, ended = (np.bincount(bins - lowest, minlength=size) for bins in (left, reached))
    counts = (begun - ended).cumsum()
    used = np.flatnonzero(counts)
    return bin_edge(lowest + used + 1, width), counts[used]


def round_width(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return decade * next((digit for digit in (1, 2, 5) if least <= digit * decade), 10)


def _round(x: NDArray) -> NDArray:
    """Halves go away from zero, as in DuckDB. NumPy's go to the even number."""
    fraction, whole = np.modf(x)
    return whole + np.trunc(2 * fraction)
