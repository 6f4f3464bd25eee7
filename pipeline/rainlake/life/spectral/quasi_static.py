"""Whether a load is slow enough for a static analysis."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rainlake.errors import UsageError

PERIOD_RATIO = 5


def is_quasi_static(*, load_period: ArrayLike, natural_period: ArrayLike) -> bool:
    """Check whether a load is slow enough to ignore the dynamic response of the structure.

    The limit is a rule of thumb, unconfirmed by any standard. At the limit, the response of an
    undamped oscillator to a sine is 1/(1 − 1/5²) = 1.042 times its static response.

    Args:
        load_period: The period of the load in seconds, which is 1 / frequency. If several are
            given, the shortest is used. Include the harmonics of a load that is not a sine.
        natural_period: The natural period of the structure in seconds. If several are given, the
            longest is used.

    Returns True if the period of the load is at least five times the natural period.

    Example:

        >>> rainlake.is_quasi_static(load_period=10, natural_period=[3.3, 0.5])
        False
    """
    shortest = _periods("load_period", load_period).min()
    longest = _periods("natural_period", natural_period).max()
    return bool(shortest >= PERIOD_RATIO * longest * (1 - 1e-12))  # 5 * 0.14 is above 0.7


def _periods(name: str, values: ArrayLike) -> NDArray:
    message = f"{name} must be one or more positive numbers of seconds, not {values!r}."
    try:
        periods = np.asarray(values, np.float64)
    except (TypeError, ValueError):
        raise UsageError(message) from None
    if not periods.size or not (np.isfinite(periods) & (periods > 0)).all():
        raise UsageError(message)
    return periods
