"""From a damage rate and the stated uncertainties to a distribution of lives."""

import math

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import UsageError
from rainlake.life.reliability import normal
from rainlake.life.reliability.keys import UncertaintyKeys
from rainlake.life.reliability.lives import Lives
from rainlake.life.stress.segments import Segment

_MAX_PANELS = 3000
_MAX_BREAKS = 96
_CLASSES = 2000


def on_one_slope(keys: UncertaintyKeys, damage_per_year: float, m: float) -> Lives:
    """A product of lognormal factors, which is lognormal itself."""
    capacity, std = _capacity(keys)
    stress, stress_std = _lognormal(keys, keys.stress_cov)
    log_rate = math.log(damage_per_year) if damage_per_year else -math.inf
    median = capacity - m * stress - log_rate
    return Lives(np.array([median]), np.ones(1), math.hypot(std, m * stress_std))


def on_curve(
    keys: UncertaintyKeys, curve: list[Segment], ranges: NDArray, per_year: NDArray
) -> Lives:
    """By quadrature over the stress factor, for effective ranges that are finite and above 0."""
    ranges, rows = np.unique(ranges, return_inverse=True)
    per_year = np.bincount(rows, per_year)
    capacity, std = _capacity(keys)
    stress, stress_std = _lognormal(keys, keys.stress_cov)

    # A semi-logarithmic line is steepest where it reaches one cycle.
    slope = max(each.m or each.log_c * math.log(10) for each in curve)
    step = min(0.75, 2 * std / math.hypot(std, slope * stress_std))
    if 2 * normal.REACH / step > _MAX_PANELS:
        raise UsageError(
            "miner_cov and log_life_std are too small compared with stress_cov to integrate over "
            "this curve. Give the scatter that tests show, such as miner_cov = 0.3."
        )
    breaks = (np.log(_breaks(curve, ranges, per_year)) - stress) / stress_std
    even = np.arange(-normal.REACH, normal.REACH + step, step)
    z, weights = normal.panels(np.union1d(even, breaks[np.abs(breaks) < normal.REACH]))
    weights = (weights * normal.density(z)).ravel()
    with np.errstate(over="ignore", divide="ignore"):
        rates = _scaled_damage(curve, ranges, per_year, np.exp(stress + stress_std * z.ravel()))
        return Lives(capacity - np.log(rates), weights / weights.sum(), std)


def _lognormal(keys: UncertaintyKeys, cov: float) -> tuple[float, float]:
    """The mean and standard deviation of the logarithm of a factor about 1."""
    variance = math.log1p(cov**2)
    return 0.0 if keys.medians else -variance / 2, math.sqrt(variance)


def _capacity(keys: UncertaintyKeys) -> tuple[float, float]:
    """The same for the damage at failure, as computed on the design curve."""
    miner, miner_std = _lognormal(keys, keys.miner_cov)
    life_std = keys.log_life_std * math.log(10)
    return miner + keys.curve_deviations * life_std, math.hypot(miner_std, life_std)


def _breaks(curve: list[Segment], ranges: NDArray, counts: NDArray) -> NDArray:
    """The factors at which the damage jumps or bends, for the ranges that matter most."""
    corners = {edge for each in curve for edge in (each.lower, each.upper)} - {0, math.inf}
    few = max(1, _MAX_BREAKS // (2 * len(corners) or 1))
    heaviest = np.argsort(counts * (ranges / ranges[-1]) ** (curve[0].m or 1))[-few:]
    return np.divide.outer(sorted(corners), np.r_[ranges[-few:], ranges[heaviest]]).ravel()


def _scaled_damage(
    curve: list[Segment], ranges: NDArray, counts: NDArray, factors: NDArray
) -> NDArray:
    """The Miner sum of the rising ranges, multiplied by each factor."""
    total, largest = np.zeros(len(factors)), ranges[-1]
    for each in curve:
        if each.k:
            total += _semi_logarithmic(each, ranges, counts, factors)
            continue
        # On a power law the factor comes out of the sum, so one running sum serves them all.
        sums = np.r_[0, (counts * (ranges / largest) ** each.m).cumsum()]
        low, high = (ranges.searchsorted(edge / factors) for edge in (each.lower, each.upper))
        share = sums[high] - sums[low]
        total[share > 0] += share[share > 0] * each.damage(largest * factors[share > 0])
    total[largest * factors >= curve[-1].upper] = np.inf
    return total


def _semi_logarithmic(line: Segment, ranges: NDArray, counts: NDArray, factors: NDArray) -> NDArray:
    if len(ranges) > _CLASSES:  # the mean of a narrow class errs only in the second order
        _, classes = np.unique(np.floor(ranges / ranges[-1] * _CLASSES), return_inverse=True)
        merged = np.bincount(classes, counts)
        ranges, counts = np.bincount(classes, counts * ranges) / merged, merged
    sums = []
    for part in np.array_split(factors, 1 + len(factors) // 256):
        scaled = np.outer(part, ranges)
        on_line = (scaled >= line.lower) & (scaled < line.upper)
        sums.append(np.where(on_line, line.damage(scaled), 0) @ counts)
    return np.concatenate(sums)
