"""Findley's criterion for cycles of shear. sql/internal/direction_cycles.sql does the same."""

import math

import numpy as np
from numpy.typing import NDArray

from rainlake.life.stress.keys import DamageKeys

_ROUNDING = 1e-6


def findley_ranges(shear_ranges: NDArray, normal_maxima: NDArray, k: float) -> NDArray:
    """The ranges of reversed torsion that have the same Findley stress, τa + k·σmax.

    On a plane without shear, rounding makes cycles that the normal stress must not enlarge.
    """
    ranges = np.maximum(0, shear_ranges + 2 * k * normal_maxima) / math.hypot(1, k)
    return np.where(shear_ranges > _ROUNDING * np.abs(normal_maxima), ranges, 0)


def largest_between(maxima: NDArray, windows: NDArray) -> NDArray:
    """For each pair of window numbers, the largest of `maxima` from the first to the second."""
    ends = np.sort(windows.reshape(-1, 2)) + np.array([0, 1])
    return np.maximum.reduceat(np.append(maxima, -np.inf), ends.ravel())[::2]


def check_shear_keys(keys: DamageKeys) -> None:
    if keys.mean_stress != "none" or keys.offset or keys.scale < 0:
        raise ValueError(
            "a shear criterion cannot be used with mean_stress, offset or a negative scale"
        )
