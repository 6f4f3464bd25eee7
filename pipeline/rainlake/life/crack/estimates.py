"""Lives from a histogram of ranges: an integral over size, which ignores the order of loads."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rainlake.kernels.crack import BINS, DRIVE, tally_cycles
from rainlake.life.crack.geometry import intensity
from rainlake.life.crack.keys import RUNAWAY_SIZE, CrackKeys, required
from rainlake.life.crack.law import growth_law

_STEPS = 1024


def tally(
    crack: CrackKeys, ranges: ArrayLike, means: ArrayLike, onto: NDArray | None = None
) -> NDArray:
    """A new histogram of whole cycles, with those of `onto`."""
    histogram = np.zeros((BINS, 3)) if onto is None else onto.copy()
    half, mean = np.asarray(ranges, float) / 2, np.asarray(means, float)
    tally_cycles(growth_law(crack), histogram, mean - half, mean + half)
    return histogram


def passes(crack: CrackKeys, histogram: NDArray, start: float, end: float) -> float:
    """How many times the cycles of a histogram take the crack from one size to another."""
    if start >= end:
        return 0.0
    drives, ranges, peaks = histogram[histogram[:, DRIVE] > 0].T
    if not len(drives) or intensity(crack, np.array(start)) * ranges.max() < crack.threshold:
        return math.inf  # nothing grows the crack, so it never reaches a size where more would
    edges = np.geomspace(start, min(end, RUNAWAY_SIZE), _STEPS + 1)
    middles = np.sqrt(edges[:-1] * edges[1:])
    k = intensity(crack, middles)
    # A bin counts for the whole step in which its largest range passes the threshold.
    active = np.outer(intensity(crack, edges[1:]), ranges) >= crack.threshold
    weights = active * drives
    if crack.law == "forman":
        weights /= required(crack.toughness) - np.outer(k, peaks)
    rates = crack.c * k**crack.m * weights.sum(axis=1)
    return float((np.diff(edges) / rates).sum())


def constant_amplitude(crack: CrackKeys, span: float, mean: float, end: float) -> float:
    """Cycles from the initial size to `end`: in closed form where there is one."""
    histogram, start = tally(crack, [span], [mean]), crack.initial_size
    integrated = passes(crack, histogram, start, end)
    if crack.geometry_factor is None or crack.law == "forman" or integrated in (0, math.inf):
        return integrated
    first_rate = crack.c * intensity(crack, np.array(start)) ** crack.m * histogram[:, DRIVE].sum()
    power, log_ratio = 1 - crack.m / 2, math.log(min(end, RUNAWAY_SIZE) / start)
    integral = math.expm1(power * log_ratio) / power if power else log_ratio
    return float(start / first_rate * integral)
