"""Statistics of one channel's samples, gathered batch by batch."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import WINDOW
from rainlake.kernels.statistics import (
    FLAT_SAMPLES,
    MOMENTS,
    STEP_CLASSES,
    jumps,
    tally_flats,
    tally_steps,
    window_moments,
)

GAP_FACTOR = 1.5
"""A step this many times the usual one has lost a sample, and is a gap."""


class Statistics:
    """Takes finite samples in time order. The result does not depend on the batches."""

    def __init__(self) -> None:
        self.first_time: int | None = None
        self.last_time: int | None = None
        self._last_value = np.nan
        self._largest_jump = self._travel = 0.0
        self._windows = [np.empty(0, np.int64)]
        self._moments = [np.empty((0, len(MOMENTS)))]
        self._steps = np.zeros((4, STEP_CLASSES), np.int64)
        self._step_state = np.array([0, 0, -1, 0])
        self._flat_state = np.zeros(5, np.int64)

    def add(self, times: NDArray, samples: NDArray) -> None:
        first, self.last_time = int(times[0]), int(times[-1])
        if self.first_time is None:
            self.first_time = first
        windows = np.arange(first // WINDOW, self.last_time // WINDOW + 2) * WINDOW
        bounds = times.searchsorted(windows)
        used = bounds[1:] > bounds[:-1]
        moments = np.empty((np.count_nonzero(used), len(MOMENTS)))
        window_moments(samples, np.append(bounds[:-1][used], len(times)), moments)
        self._windows.append(windows[:-1][used])
        self._moments.append(moments)
        tally_steps(times, self._step_state, self._steps)
        tally_flats(samples, times, float(samples[0]) == self._last_value, self._flat_state)
        largest, total = jumps(samples)
        across = 0.0 if first == self.first_time else abs(float(samples[0]) - self._last_value)
        self._largest_jump = max(self._largest_jump, largest, across)
        self._travel += total + across
        self._last_value = float(samples[-1])

    def state(self) -> dict[str, NDArray]:
        """All that `restore` needs to go on from here, as vectors."""
        return {
            "ends": np.array([] if self.first_time is None else [self.first_time, self.last_time]),
            "changes": np.array([self._last_value, self._largest_jump, self._travel]),
            "windows": np.concatenate(self._windows),
            "moments": np.concatenate(self._moments).ravel(),
            "steps": self._steps.ravel(),
            "step_state": self._step_state,
            "flat_state": self._flat_state,
        }

    def restore(self, state: Mapping[str, NDArray]) -> None:
        self.first_time, self.last_time = state["ends"].tolist() or (None, None)
        self._last_value, self._largest_jump, self._travel = state["changes"].tolist()
        self._windows = [state["windows"]]
        self._moments = [state["moments"].reshape(-1, len(MOMENTS))]
        self._steps = state["steps"].reshape(self._steps.shape)
        self._step_state, self._flat_state = state["step_state"], state["flat_state"]

    def summary(self) -> dict[str, Any]:
        """One row for all samples. Durations are in seconds."""
        if self.first_time is None:
            return {"samples": 0, "recorded_seconds": 0.0}
        moments = np.concatenate(self._moments)
        merged = _merge(moments, np.zeros(len(moments), np.int64))
        return {
            "first_time": self.first_time,
            "last_time": self.last_time,
            **{name: column.item() for name, column in merged.items()},
            **self._timing(),
            **self._flats(),
            "largest_jump": self._largest_jump,
            "total_travel": self._travel,
        }

    def windows(self) -> dict[str, NDArray]:
        """The moments of each window that holds samples, as columns."""
        starts, groups = np.unique(np.concatenate(self._windows), return_inverse=True)
        return {"time": starts} | _merge(np.concatenate(self._moments), groups)

    def _timing(self) -> dict[str, float]:
        steps, sums, steady_steps, steady_sums = self._steps
        if not steps.any():
            return {"recorded_seconds": 0.0, "gaps": 0}
        median = steps.cumsum().searchsorted(steps.sum() / 2)
        interval = sums[median] / steps[median]
        long = sums > GAP_FACTOR * interval * steps
        # Long steps that keep coming are a slower rate, not gaps.
        gaps = int((steps - steady_steps)[long].sum())
        covered = sums.sum() - (sums - steady_sums)[long].sum()
        return {
            "interval_seconds": interval / 1e9,
            "recorded_seconds": (covered + (gaps + 1) * interval) / 1e9,
            "gaps": gaps,
            "longest_gap_seconds": self._step_state[3] / 1e9 if gaps else 0.0,
        }

    def _flats(self) -> dict[str, float]:
        start, end, length, total, longest = self._flat_state.tolist()
        last = end - start if length >= FLAT_SAMPLES else 0
        return {
            "flat_seconds": (total + last) / 1e9,
            "longest_flat_seconds": max(longest, last) / 1e9,
        }


def _merge(moments: NDArray, groups: NDArray) -> dict[str, NDArray]:
    """Merge rows of MOMENTS by their group numbers, which count up from zero."""
    n, low, high, at_low, at_high, mean, m2, m3, m4 = moments.T
    starts = np.flatnonzero(np.diff(groups, prepend=-1))

    def total(terms: NDArray) -> NDArray:
        return np.add.reduceat(terms, starts)

    minimum, maximum = np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)
    centre = np.clip(total(n * mean) / total(n), minimum, maximum)
    d = mean - centre[groups]
    return {
        "samples": total(n).astype(np.int64),
        "minimum": minimum,
        "maximum": maximum,
        "at_minimum": total(at_low * (low == minimum[groups])).astype(np.int64),
        "at_maximum": total(at_high * (high == maximum[groups])).astype(np.int64),
        "mean": centre,
        "m2": total(m2 + n * d**2),
        "m3": total(m3 + d * (3 * m2 + n * d**2)),
        "m4": total(m4 + d * (4 * m3 + d * (6 * m2 + n * d**2))),
    }
