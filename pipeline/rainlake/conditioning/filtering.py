"""The steps that filter a channel and that raise its rate.

They work on one window of the clock at a time, at that window's own rate and with the samples next
to it. So even their rounding is the same wherever files are cut.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import EARLIEST, LATEST, SECOND, WINDOW
from rainlake.conditioning import fir
from rainlake.conditioning.reach import FILTER_REACH
from rainlake.conditioning.series import Piece, Series, joined, usual_step
from rainlake.counting.timing import GAP_FACTOR


class _WindowStep(ABC):
    """Its stretches end at gaps, at changes of rate, and at the times in `splits`."""

    def __init__(self, reach: int, splits: Sequence[int], value_type: str) -> None:
        self._reach = min(reach, FILTER_REACH)
        self._splits, self._type = np.array(splits, np.int64), np.dtype(value_type)
        self._rows: list[Series] = []
        self._done = EARLIEST

    def push(self, piece: Piece) -> Piece:
        self._rows += [piece.series] if piece.series.size else []
        stop = LATEST if piece.until == LATEST else (piece.until - self._reach) // WINDOW * WINDOW
        if stop <= self._done:
            return Piece(joined([]), self._done)
        rows = joined(self._rows)
        result, self._done = joined(self._windows(rows, stop)), stop
        self._rows = [rows.between(stop - self._reach, LATEST)]
        return Piece(result, stop)

    @abstractmethod
    def _window(self, rows: Series, around: Series, step: float) -> Series:
        """From the window's rows, the known samples in and near it, and their step in ns."""

    def _windows(self, rows: Series, stop: int) -> Iterator[Series]:
        known, start = rows.known(), self._done
        while (waiting := rows.between(start, stop)).size:
            start = (int(waiting.times[0]) // WINDOW + 1) * WINDOW
            own, samples = (each.between(start - WINDOW, start) for each in (rows, known))
            around = known.between(start - WINDOW - self._reach, start + self._reach)
            if samples.size > 1 and samples.values.min() < samples.values.max():
                yield self._window(own, around, _mean_step(samples.times))
            else:  # a frozen signal must stay frozen
                yield own

    def _near(self, around: Series, rows: Series, samples: int) -> tuple[Series, slice]:
        """The window's known samples with so many on each side, and where its own ones lie."""
        first, last = around.times.searchsorted([rows.times[0], rows.times[-1] + 1])
        start = max(0, first - samples)
        return around.take(slice(start, last + samples)), slice(first - start, last - start)

    def _bounds(self, times: NDArray, step: float) -> NDArray:
        steps = np.diff(times)
        cuts = times.searchsorted(self._splits)
        if steps.max() > GAP_FACTOR * step or steps.min() < step / 2:
            cuts = np.r_[cuts, np.flatnonzero((steps > GAP_FACTOR * step) | (steps < step / 2)) + 1]
        return np.unique(np.r_[0, cuts, len(times)])


class Filter(_WindowStep):
    def __init__(
        self,
        low_pass_hz: float | None,
        notches_hz: Sequence[float],
        splits: Sequence[int],
        value_type: str,
    ) -> None:
        reach = round(fir.reach_seconds(low_pass_hz, notches_hz) * SECOND)
        super().__init__(reach, splits, value_type)
        self._low_pass, self._notches = low_pass_hz, notches_hz

    def _window(self, rows: Series, around: Series, step: float) -> Series:
        seconds = float(f"{step / SECOND:.4g}")  # so that jitter needs no new taps
        low_pass = self._low_pass and self._low_pass * seconds
        taps = fir.filter_taps(low_pass, tuple(each * seconds for each in self._notches))
        if len(taps) == 1:
            return rows
        near, own = self._near(around, rows, len(taps) // 2)
        smooth = fir.filtered(near.values, self._bounds(near.times, step), taps)[own]
        if len(smooth) == rows.size:
            return Series(rows.times, smooth.astype(self._type, copy=False))
        values = rows.values.astype(self._type)
        values[np.isfinite(values)] = smooth
        return Series(rows.times, values)


class Upsampling(_WindowStep):
    """Keeps every sample, and puts new ones into each step that is no gap."""

    def __init__(self, factor: int, splits: Sequence[int], value_type: str) -> None:
        super().__init__(FILTER_REACH, splits, value_type)
        self._factor, self._latest = factor, EARLIEST

    def _window(self, rows: Series, around: Series, step: float) -> Series:
        near, own = self._near(around, rows, fir.UPSAMPLING_REACH)
        bounds, factor = self._bounds(near.times, step), self._factor
        steps = np.diff(near.times, append=near.times[-1])
        steps[bounds[1:] - 1] = 0
        known = np.isfinite(rows.values)
        widths = np.zeros(rows.size, np.int64)
        widths[known] = steps[own]

        times = rows.times[:, None] + widths[:, None] * np.arange(factor) // factor
        values = np.empty(times.shape, self._type)
        values[:, 0] = rows.values
        for phase in range(1, factor):
            taps = fir.delay_taps(phase / factor)
            values[known, phase] = fir.filtered(near.values, bounds, taps)[own]
        # A table may have empty rows between a channel's samples. New samples take their place.
        is_covered = rows.times < np.maximum.accumulate(rows.times + widths)
        used = np.repeat((widths >= factor)[:, None], factor, axis=1)
        used[:, 0] = known | ~is_covered
        return Series(times[used], values[used])

    def push(self, piece: Piece) -> Piece:
        series, until = super().push(piece)
        # The last step of a window ends in the next one, over any empty rows that begin it.
        latest = np.maximum.accumulate(np.r_[self._latest, series.times])
        self._latest = int(latest[-1])
        is_new = series.times > latest[:-1]
        return Piece(series if is_new.all() else series.take(is_new), until)


def _mean_step(times: NDArray) -> float:
    """The mean of the steps that are about as long as the usual step."""
    steps = np.diff(times)
    if steps.min() == steps.max():
        return float(steps[0])
    usual = usual_step(times)
    return float(steps[(steps <= GAP_FACTOR * usual) & (steps >= usual / 2)].mean())
