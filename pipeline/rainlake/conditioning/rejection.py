"""The steps that make wrong samples missing."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import EARLIEST, LATEST
from rainlake.conditioning.reach import SPIKE_REACH
from rainlake.conditioning.series import NO_SAMPLES, Piece, Series, joined
from rainlake.counting.samples import read_only
from rainlake.kernels.spikes import NEIGHBOURS, find_spikes

Rejected = Callable[[NDArray], None]
"""Is told the times of the samples that a step has made missing."""


@dataclass
class ValidRange:
    low: float
    high: float
    rejected: Rejected

    def push(self, piece: Piece) -> Piece:
        values = piece.series.values
        outside = ((values < self.low) | (values > self.high)) & np.isfinite(values)
        return Piece(_without(piece.series, outside, self.rejected), piece.until)


class SpikeRemoval:
    """A sample cannot be judged before its later neighbours are known, so the last ones wait."""

    def __init__(self, threshold: float, rejected: Rejected) -> None:
        self._threshold, self._rejected = threshold, rejected
        self._waiting = NO_SAMPLES
        self._before = NO_SAMPLES  # the last samples that were passed on, as they came

    def push(self, piece: Piece) -> Piece:
        rows = joined([self._waiting, piece.series])
        known = rows.known()
        last = known.times[-NEIGHBOURS:].tolist()
        until = min((t for t in last if t + SPIKE_REACH >= piece.until), default=piece.until)
        ready, self._waiting = rows.between(EARLIEST, until), rows.between(until, LATEST)

        around = joined([self._before, known])
        spikes = np.empty(around.size, bool)
        samples = read_only(around.values.astype(np.float64))
        find_spikes(samples, read_only(around.times), self._threshold, SPIKE_REACH, spikes)
        mask = np.isfinite(ready.values)
        end = self._before.size + np.count_nonzero(mask)
        mask[mask] = spikes[self._before.size : end]
        self._before = around.take(slice(max(0, end - NEIGHBOURS), end))
        return Piece(_without(ready, mask, self._rejected), until)


def _without(series: Series, mask: NDArray, rejected: Rejected) -> Series:
    if not mask.any():
        return series
    rejected(series.times[mask])
    return Series(series.times, np.where(mask, np.nan, series.values))
