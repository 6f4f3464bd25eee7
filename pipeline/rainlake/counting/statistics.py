"""Statistics of one channel's samples, gathered batch by batch."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import WINDOW
from rainlake.counting.parts import parts_of
from rainlake.counting.timing import Timing
from rainlake.kernels.statistics import (
    FLAT_SAMPLES,
    JUMPS,
    MOMENTS,
    tally_flats,
    window_jumps,
    window_moments,
)

_COLUMNS = (*MOMENTS, *JUMPS)


class Statistics:
    """Takes finite samples in time order. The result does not depend on the batches."""

    def __init__(self) -> None:
        self.first_time: int | None = None
        self.last_time: int | None = None
        self._last_values, self._first_value = np.full(2, np.nan), np.nan
        self._largest_jump, self._jump_time = 0.0, 0
        self._windows = [np.empty(0, np.int64)]
        self._moments = [np.empty((0, len(_COLUMNS)))]
        self._timing = Timing()
        self._flat_state = np.zeros(5, np.int64)

    def add(self, times: NDArray, samples: NDArray, *, is_split: bool = False) -> None:
        """Across a split, the change from the last sample to these is no jump."""
        first, self.last_time = int(times[0]), int(times[-1])
        tally_flats(samples, times, float(samples[0]) == self._last_values[1], self._flat_state)
        if self.first_time is None:
            self.first_time, self._first_value = first, float(samples[0])
        if is_split or first == self.first_time:
            self._last_values = np.full(2, float(samples[0]))

        windows = np.arange(first // WINDOW, self.last_time // WINDOW + 2) * WINDOW
        bounds = times.searchsorted(windows)
        used = bounds[1:] > bounds[:-1]
        windows, bounds = windows[:-1][used], np.append(bounds[:-1][used], len(times))
        moments = np.empty((len(windows), len(_COLUMNS)))
        window_moments(samples, bounds, moments)
        window_jumps(samples, bounds, np.append(self._last_values, 0), moments)
        self._find_largest_jump(times, samples, bounds, moments[:, len(MOMENTS)])
        self._timing.add(times, windows, bounds)
        self._windows.append(windows)
        self._moments.append(moments)
        self._last_values = np.append(self._last_values, samples[-2:])[-2:]

    def state(self) -> dict[str, NDArray]:
        """All that `restore` needs to go on from here, as vectors."""
        return self._timing.state() | {
            "ends": np.array([] if self.first_time is None else [self.first_time, self.last_time]),
            "values": np.array([*self._last_values, self._first_value, self._largest_jump]),
            "jump_time": np.array([self._jump_time]),
            "windows": np.concatenate(self._windows),
            "moments": np.concatenate(self._moments).ravel(),
            "flat_state": self._flat_state,
        }

    def restore(self, state: Mapping[str, NDArray]) -> None:
        self.first_time, self.last_time = state["ends"].tolist() or (None, None)
        self._windows = [state["windows"]]
        self._moments = [state["moments"].reshape(-1, len(_COLUMNS))]
        self._last_values, (self._first_value, self._largest_jump) = np.split(state["values"], 2)
        self._jump_time, self._flat_state = int(state["jump_time"][0]), state["flat_state"]
        self._timing.restore(state)

    def result(self) -> tuple[dict[str, Any], dict[str, NDArray] | None]:
        """One row for all samples, and the columns of the windows that hold any."""
        if self.first_time is None:
            return {"samples": 0, "recorded_seconds": 0.0}, None
        moments = np.concatenate(self._moments)
        starts, groups = np.unique(np.concatenate(self._windows), return_inverse=True)
        timing, seconds = self._timing.result(starts)
        with np.errstate(over="ignore", invalid="ignore"):
            row = {n: each.item() for n, each in _merge(moments, np.zeros_like(groups)).items()}
            windows = {"time": starts, "recorded_seconds": seconds} | _merge(moments, groups)
            windows["part"], row["parts"] = parts_of(windows, row["mean"])
        ends = {"first_time": self.first_time, "last_time": self.last_time}
        return row | ends | timing | self._flats() | self._levels(windows), windows

    def _find_largest_jump(
        self, times: NDArray, samples: NDArray, bounds: NDArray, largest: NDArray
    ) -> None:
        if largest[window := int(largest.argmax())] > self._largest_jump:
            start, stop = bounds[window : window + 2]
            before = samples[start - 1] if start else self._last_values[1]
            with np.errstate(over="ignore"):
                at = (
                    start + np.abs(np.diff(np.r_[np.float64(before), samples[start:stop]])).argmax()
                )
            self._largest_jump, self._jump_time = largest[window], int(times[at])

    def _levels(self, windows: Mapping[str, NDArray]) -> dict[str, float]:
        """What tells a step in the zero, within the day or at its ends."""
        means, at = (
            windows["mean"].tolist(),
            int(windows["time"].searchsorted(self._jump_time, "right")) - 1,
        )
        return {
            "jump_ns": self._jump_time,
            "jump_shift": means[min(at + 1, len(means) - 1)] - means[max(0, at - 1)],
            "first_value": self._first_value,
            "last_value": self._last_values[1],
            "first_mean": means[0],
            "last_mean": means[-1],
        }

    def _flats(self) -> dict[str, float]:
        start, end, length, total, longest = self._flat_state.tolist()
        last = end - start if length >= FLAT_SAMPLES else 0
        return {
            "flat_seconds": (total + last) / 1e9,
            "longest_flat_seconds": max(longest, last) / 1e9,
        }


def _merge(moments: NDArray, groups: NDArray) -> dict[str, NDArray]:
    """Merge rows of MOMENTS and JUMPS by their group numbers, which count up from zero."""
    n, low, high, at_low, at_high, mean, m2, m3, m4, largest, *sums, held_low, held_high = moments.T
    starts = np.flatnonzero(np.diff(groups, prepend=-1))

    def total(terms: NDArray) -> NDArray:
        return np.add.reduceat(terms, starts)

    minimum, maximum = np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)
    centre = np.clip(total(n * mean) / total(n), minimum, maximum)
    d = mean - centre[groups]
    held = held_low * (low == minimum[groups]), held_high * (high == maximum[groups])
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
        "largest_jump": np.maximum.reduceat(largest, starts),
        **dict(zip(JUMPS[1:], map(total, [*sums, *held]), strict=True)),
    }
