"""Where a history is split: at a period that says so, and at a gap that is too long to bridge."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import EARLIEST, LATEST, SECOND
from rainlake.conditioning.series import Series
from rainlake.counting.samples import as_samples

_NO_GAPS = np.empty(0, np.intp)


def between_splits(series: Series, splits: Sequence[int]) -> Iterator[tuple[Series, int]]:
    """The parts that have samples, each with the time of the split before it."""
    for start, stop in pairwise([EARLIEST, *splits, LATEST]):
        if (part := series.between(start, stop)).size:
            yield part, start


def gaps_before(
    times: NDArray, previous: int | None, split: int, longest_step: float | None
) -> NDArray:
    """The samples before which the history is split. `previous` is the time before these."""
    is_split = previous is not None and previous < split
    if not (longest_step or is_split):
        return _NO_GAPS
    steps = np.diff(times, prepend=times[0] if previous is None else previous)
    is_gap = steps > (round(longest_step * SECOND) if longest_step else LATEST)
    is_gap[0] |= is_split
    return np.flatnonzero(is_gap)


def with_gaps_marked(values: NDArray, times: NDArray, gaps: NDArray) -> tuple[NDArray, NDArray]:
    if len(gaps):
        values, times = np.insert(values, gaps, np.nan), np.insert(times, gaps, times[gaps] - 1)
    return as_samples(values), times
