"""Whether a load is slow enough for a static analysis."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rainlake.errors import UsageError

PERIOD_RATIO = 5


def is_quasi_static(*, load_period: ArrayLike, natural_period: ArrayLike) -> bool:
    """True if the load's period is at least five times the structure's longest natural period.

    The factor is a rule of thumb, unconfirmed by any standard. At five, an undamped oscillator
    answers a sine with 1/(1 − 1/5²) = 1.042 times its static response.

    Args:
        load_period: In seconds, which is 1 / frequency. Of several, the shortest counts. Include
            the harmonics of a load that is no sine.
        natural_period: In seconds. Of several, the longest counts.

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
