"""A slow channel's values at the times of a faster one."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from rainlake.conditioning.series import Series

Method = Literal["linear", "hold", "angle"]


def values_at(
    times: NDArray, known: Series, method: Method, longest_step: float, holds_for: float
) -> NDArray:
    """NaN outside the samples, and within any step that is longer than `longest_step`.

    There, a held value still lasts for `holds_for` nanoseconds.
    """
    if not known.size:
        return np.full(len(times), np.nan)
    before = (known.times.searchsorted(times, "right") - 1).clip(0)
    elapsed = times - known.times[before]
    steps = np.append(np.diff(known.times), np.inf)[before]
    values = known.values.astype(np.float64)
    lasts = np.where(steps <= longest_step, steps, max(1, holds_for if method == "hold" else 0))
    result = values[before]
    if method != "hold":
        changes = np.append(np.diff(values), 0)
        turns = np.rint(changes / 360) if method == "angle" else np.zeros(known.size)
        result += (changes - 360 * turns)[before] * (elapsed / steps)
        if turns.any():  # keep to the input's own convention: from 0, or from -180
            lowest = np.where(np.minimum(values, values + changes) < 0, -180, 0)[before]
            crosses = (turns[before] != 0) & (elapsed > 0)
            result = np.where(crosses, (result - lowest) % 360 + lowest, result)
    return np.where((elapsed >= 0) & (elapsed < lasts), result, np.nan)
