"""The one form to which every S-N curve is reduced, for NumPy and for SQL."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Segment(NamedTuple):
    """log10 N = log_c − m·log10 S − k·S, for ranges S from `lower` up to `upper`.

    One of m and k is zero. A curve's segments are in rising order. Below them is no damage,
    and above them is static failure.
    """

    lower: float
    upper: float
    m: float
    log_c: float
    k: float = 0.0

    def log_life(self, stress_range: float) -> float:
        return self.log_c - self.m * math.log10(stress_range) - self.k * stress_range

    def range_at(self, cycles: float) -> float:
        spare = self.log_c - math.log10(cycles)
        return 10 ** (spare / self.m) if self.m else spare / self.k

    def damage(self, stress_range: NDArray) -> NDArray:
        if self.k:
            return 10 ** (self.k * stress_range - self.log_c) * (stress_range > 0)
        return _power(stress_range, self.m) * 10.0**-self.log_c


def through(stress_range: float, cycles: float, m: float) -> Segment:
    """An endless line of slope m through a point."""
    return Segment(0.0, math.inf, m, math.log10(cycles) + m * math.log10(stress_range))


def above(segments: Sequence[Segment], limit: float) -> list[Segment]:
    return [each._replace(lower=max(each.lower, limit)) for each in segments if each.upper > limit]


def range_at(segments: Sequence[Segment], cycles: float) -> float:
    """The largest range that lasts this many cycles."""
    for each in reversed(segments):
        if (found := each.range_at(cycles)) >= each.lower:
            return min(found, each.upper)
    return segments[0].lower


def damage(segments: Sequence[Segment], stress_range: NDArray) -> NDArray:
    """1/N for each range. sql/internal/assessed.sql computes the same in SQL."""
    from_zero = segments[0].lower == 0
    result = segments[0].damage(stress_range) if from_zero else np.zeros(len(stress_range))
    for each in segments[from_zero:]:  # most cycles are small, so these are few
        rows = np.flatnonzero(stress_range >= each.lower)
        result[rows] = each.damage(stress_range[rows])
    if segments[-1].upper < math.inf:
        result[stress_range >= segments[-1].upper] = np.inf
    return result


def _power(x: NDArray, m: float) -> NDArray:
    """The usual slopes multiply out several times as fast as `pow`."""
    if m not in (3, 4, 5):
        return x**m
    result = x * x
    for _ in range(int(m) - 2):
        result *= x
    return result
