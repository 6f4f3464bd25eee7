"""Damage-equivalent loads. The SQL macros of the same names compute the same values."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rainlake.counting.cycles import Cycles, require_cycles
from rainlake.errors import UsageError


def equivalent_load(cycles: Cycles, *, m: float, n_eq: float) -> float:
    """The damage-equivalent load (Σ n·range^m / n_eq)^(1/m).

    This constant range does the same Miner damage in `n_eq` cycles as the counted cycles, on an S-N
    curve with one slope. There is no mean-stress correction.

    Args:
        cycles: The result of `rainflow`, in the signal's unit.
        m: The slope of the S-N curve (the Wöhler exponent).
        n_eq: The equivalent number of cycles. For a 1 Hz equivalent load, give the duration of the
            history in seconds.

    Returns a range, not an amplitude, in the signal's unit.

    Example:

        >>> rainlake.equivalent_load(rainlake.rainflow([0, 100, 0]), m=4, n_eq=16)
        50.0
    """
    require_cycles(cycles)
    _require_positive(m=m, n_eq=n_eq)
    return _power_mean(cycles.range, cycles.count / n_eq, m)


def lifetime_load(loads: ArrayLike, *, weights: ArrayLike, m: float) -> float:
    """Combine the equivalent loads of several operating conditions: (Σ w·load^m / Σ w)^(1/m).

    Args:
        loads: The equivalent load of each condition, all in one unit and at one frequency.
        weights: The time spent in each condition, in any unit or as probabilities.
        m: The slope of the S-N curve for which the loads were computed.

    Returns the lifetime equivalent load, in the unit of `loads`.

    Example:

        >>> round(rainlake.lifetime_load([100, 200], weights=[0.9, 0.1], m=4), 1)
        125.7
    """
    _require_positive(m=m)
    loads, weights = np.asarray(loads, float), np.asarray(weights, float)
    if (
        loads.shape != weights.shape
        or not ((loads >= 0) & (weights >= 0)).all()
        or not weights.any()
    ):
        raise UsageError(
            "Give one weight for each load. No value may be negative, and at least one weight "
            "must be above 0."
        )
    return _power_mean(loads, weights / weights.sum(), m)


def weibull_weights(edges: ArrayLike, *, mean: float, shape: float) -> NDArray:
    """The probability of each bin under a Weibull distribution, for example of the wind speed.

    Args:
        edges: The bin edges in ascending order, from 0 or more, for example in m/s.
        mean: The mean of the distribution (not its scale parameter), in the unit of `edges`.
        shape: The shape parameter k. A Rayleigh distribution has 2.

    Returns an array with one probability for each bin. The values are not scaled to add up to 1.

    Example:

        >>> rainlake.weibull_weights([0, 10, 20], mean=10, shape=2).round(3).tolist()
        [0.544, 0.413]
    """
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
