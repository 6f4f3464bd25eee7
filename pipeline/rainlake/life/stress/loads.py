"""Damage-equivalent loads. The SQL macros of the same names are their twins."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rainlake.counting.cycles import Cycles, require_cycles
from rainlake.errors import UsageError


def equivalent_load(cycles: Cycles, *, m: float, n_eq: float) -> float:
    """The constant range that does the same damage in n_eq cycles, at slope m.

    For a load at a frequency, n_eq is that frequency times the history's duration.
    """
    require_cycles(cycles)
    _require_positive(m=m, n_eq=n_eq)
    return _power_mean(cycles.range, cycles.count / n_eq, m)


def lifetime_load(loads: ArrayLike, *, weights: ArrayLike, m: float) -> float:
    """One equivalent load from those of several conditions, weighted by their shares of time."""
    _require_positive(m=m)
    loads, weights = np.asarray(loads, float), np.asarray(weights, float)
    if (
        loads.shape != weights.shape
        or not ((loads >= 0) & (weights >= 0)).all()
        or not weights.any()
    ):
        raise UsageError("Give one weight for each load. None may be negative, and not all 0.")
    return _power_mean(loads, weights / weights.sum(), m)


def weibull_weights(edges: ArrayLike, *, mean: float, shape: float) -> NDArray:
    """The probability between each two successive edges, such as those of wind-speed bins."""
    _require_positive(mean=mean, shape=shape)
    edges = np.asarray(edges, float)
    if not (np.diff(edges) > 0).all() or not (edges >= 0).all():
        raise UsageError("The edges must rise, from 0 or more.")
    return -np.diff(np.exp(-((edges * math.gamma(1 + 1 / shape) / mean) ** shape)))


def _power_mean(loads: NDArray, weights: NDArray, m: float) -> float:
    largest = loads.max(initial=0) or 1.0  # scaled, so that no power overflows
    return float(largest * (weights * (loads / largest) ** m).sum() ** (1 / m))


def _require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise UsageError(f"{name} must be a positive number, not {value}.")
