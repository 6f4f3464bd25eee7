"""The time that a channel's samples cover, in each ten minutes and in all."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import SECOND
from rainlake.kernels.statistics import STEP_CLASSES, tally_steps

GAP_FACTOR = 1.5
"""A step this many times the usual one has lost a sample, and is a gap."""
_OWN_RATE_STEPS = 4
"""With fewer steps than this, one of them a gap, a window's median step would not be its rate."""


class Timing:
    """Takes the times of samples in order. The result does not depend on the batches."""

    def __init__(self) -> None:
        self._rows = [np.empty((0, 6), np.int64)]  # as tally_steps writes them
        self._state = np.array([0, 0, -1, 0])
        self._classes = np.zeros((STEP_CLASSES, 4), np.int64)

    def add(self, times: NDArray, windows: NDArray, bounds: NDArray) -> None:
        """The window that starts at windows[w] has times[bounds[w]:bounds[w + 1]]."""
        rows = np.empty((min(len(times), len(windows) * STEP_CLASSES), 6), np.int64)
        rows = rows[: tally_steps(times, bounds, self._state, self._classes, rows)].copy()
        rows[:, 0] = windows[rows[:, 0]]
        self._rows.append(rows)

    def state(self) -> dict[str, NDArray]:
        return {"steps": np.concatenate(self._rows).ravel(), "step_state": self._state}

    def restore(self, state: Mapping[str, NDArray]) -> None:
        self._rows, self._state = [state["steps"].reshape(-1, 6)], state["step_state"]

    def result(self, windows: NDArray) -> tuple[dict[str, float], NDArray]:
        """The columns for all samples, and the seconds that those of each window cover.

        A sample covers the step before it, or after a gap the usual step of its window.
        """
        rows = np.concatenate(self._rows)
        if not len(rows):
            return {"recorded_seconds": 0.0, "gaps": 0}, np.zeros(len(windows))
        window, columns = _by_class(windows.searchsorted(rows[:, 0]), rows)
        steps, sums, steady_steps, steady_sums = columns

        def total(terms: NDArray) -> NDArray:
            return np.bincount(window, terms, len(windows))

        groups, (all_steps, all_sums, _, _) = _by_class(np.zeros(len(rows), np.int64), rows)
        (interval,) = _median_steps(groups, all_steps, all_sums)
        usual = np.full(len(windows), interval)
        usual[np.unique(window)] = _median_steps(window, steps, sums)
        is_unsure = (total(steps) < _OWN_RATE_STEPS) & (total(steady_steps) == 0)
        usual[is_unsure] = np.minimum(usual[is_unsure], interval)

        # Long steps that keep coming are a slower rate, not gaps.
        is_long = sums > GAP_FACTOR * usual[window] * steps
        gaps = total((steps - steady_steps) * is_long)
        covered = total(sums - (sums - steady_sums) * is_long) + gaps * usual
        covered[0] += usual[0]
        row = {
            "interval_seconds": interval / SECOND,
            "recorded_seconds": covered.sum() / SECOND,
            "gaps": int(gaps.sum()),
            "longest_gap_seconds": self._state[3] / SECOND if gaps.any() else 0.0,
        }
        return row, covered / SECOND


def _by_class(groups: NDArray, rows: NDArray) -> tuple[NDArray, NDArray]:
    """Sum the rows of each group and class. Returns their groups and the four columns of sums."""
    keys = groups * STEP_CLASSES + rows[:, 1]
    order = keys.argsort(kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return groups[order[starts]], np.add.reduceat(rows[order, 2:], starts).T


def _median_steps(groups: NDArray, steps: NDArray, sums: NDArray) -> NDArray:
    """For each group, the mean step of the class that holds its median."""
    so_far = steps.cumsum()
    ends = so_far[np.flatnonzero(np.diff(groups, append=-1))]
    medians = so_far.searchsorted(ends - np.diff(ends, prepend=0) / 2)
    return sums[medians] / steps[medians]
