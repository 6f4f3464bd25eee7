"""Groups the windows of a day in which a signal moves, by their rate and by how active they are.

Whether such a part is live depends on the channel's other days, and sql/internal/parts.sql decides
it. A day has few parts, so that query need not read every window.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import WINDOW
from rainlake.kernels.statistics import FLAT_SAMPLES

QUIET_SHARE = 0.1
"""A window is quiet if its range is below this share of the largest range in a window."""
_ENOUGH_SAMPLES = 4
"""With fewer samples in a window, its variance is taken about the mean of the day."""


def parts_of(
    windows: Mapping[str, NDArray], day_mean: float
) -> tuple[NDArray, list[dict[str, Any]]]:
    """The number of each window's part, from 1 or 0 if it is frozen, and the parts."""
    numbers = np.zeros(len(windows["time"]), np.int16)
    moves = ~_is_frozen(windows)
    if not moves.any():
        return numbers, []
    own = {name: column[moves] for name, column in windows.items()}
    samples, seconds = own["samples"], own["recorded_seconds"]
    ranges = own["maximum"] - own["minimum"]
    is_active = ranges >= QUIET_SHARE * ranges.max()
    # -1 before the first active window, and 1 after the last.
    edge = (is_active.cumsum() > 0).astype(int) - (is_active[::-1].cumsum()[::-1] > 0)
    octave = np.floor(np.log2(np.maximum(seconds / samples, 1e-9)) + 0.25).astype(int)
    _, firsts, part = np.unique(3 * octave + edge, return_index=True, return_inverse=True)
    numbers[moves] = part + 1

    about_day = own["m2"] + samples * (own["mean"] - day_mean) ** 2
    unbiased = own["m2"] * samples / np.maximum(1, samples - 1)
    m2 = np.where(samples < _ENOUGH_SAMPLES, about_day, unbiased)
    terms = {"seconds": seconds, "samples": samples, "m2": m2}
    terms |= {name: own[name] for name in ("jump_squares", "double_jump_squares")}
    columns = {name: np.bincount(part, each) for name, each in terms.items()}
    columns |= {"edge": edge[firsts], "until_ns": np.full(len(firsts), own["time"][0])}
    np.maximum.at(columns["until_ns"], part, own["time"] + WINDOW)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return numbers, [dict(zip(columns, row, strict=True)) for row in rows]


def _is_frozen(windows: Mapping[str, NDArray]) -> NDArray:
    """A slow channel has few samples in a window, so windows with one value are judged together."""
    low, is_constant = windows["minimum"], windows["minimum"] == windows["maximum"]
    goes_on = is_constant[1:] & is_constant[:-1] & (low[1:] == low[:-1])
    run = np.r_[0, (~goes_on).cumsum()]
    is_long = (np.bincount(run, windows["samples"])[run] >= FLAT_SAMPLES) | ~run.any()
    # A coarse sensor at rest is constant too, but next to that it flickers by its smallest step.
    step, travel = windows["largest_jump"], windows["total_travel"]
    flickers = (travel > 1.5 * step) & (windows["jump_squares"] > 0.99 * step * travel)
    flickers &= (travel < 0.9 * step * windows["samples"]) & (windows["maximum"] - low < 2.5 * step)
    is_at_rest = np.bincount(run, np.r_[False, flickers[:-1]] | np.r_[flickers[1:], False])[run] > 0
    return is_constant & is_long & ~is_at_rest
