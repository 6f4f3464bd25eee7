"""Converts and checks the arguments of the forms."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rainlake.errors import UsageError

Numbers = Sequence[float]
"""In an expression, a list of constants."""
Gauges = Sequence[ArrayLike]
"""In an expression, a list of channels or formulas."""


def float_array(values: ArrayLike) -> NDArray:
    try:
        return np.ma.filled(np.ma.asarray(values, np.float64), np.nan)
    except (TypeError, ValueError) as error:
        raise UsageError(f"the arguments must be numbers: {error}") from None


def finite_list(name: str, values: Numbers) -> NDArray:
    table = float_array(values)
    if table.ndim != 1 or not np.isfinite(table).all():
        raise UsageError(f"{name} must be a list of finite numbers")
    return table


def gauge_places(name: str, values: Numbers, gauges: Gauges) -> NDArray:
    if len(places := finite_list(name, values)) != len(gauges):
        raise UsageError(f"there are {len(gauges)} gauges but {len(places)} {name}")
    return places


# These two check only constants: one odd sample of a channel must not stop a run.
def positive(name: str, values: ArrayLike) -> NDArray:
    if (number := float_array(values)).ndim == 0 and not 0 < number < np.inf:
        raise UsageError(f"{name} must be a positive number, not {number:g}")
    return number


def poisson_ratio(values: ArrayLike) -> NDArray:
    if (ratio := float_array(values)).ndim == 0 and not -1 < ratio < 0.5:
        raise UsageError(f"poisson must be above -1 and below 0.5, not {ratio:g}")
    return ratio
