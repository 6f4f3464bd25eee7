"""Numbers as times, in whole nanoseconds and without overflow."""

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import NANOSECONDS, SECOND
from rainlake.errors import DataError

_LIMIT = 9e18  # just inside int64
_UNIX_SECONDS = 6e8, 2.5e9  # 1989 to 2049: so narrow that no number fits in two units


def unix_unit(value: float) -> str | None:
    """The unit in which a number is a likely time since 1970, if there is one."""
    low, high = _UNIX_SECONDS
    units = (unit for unit, tick in NANOSECONDS.items() if low < value * (tick / SECOND) < high)
    return next(units, None)


def elapsed(values: NDArray, tick: int = SECOND) -> NDArray:
    """timedelta64[ns] from numbers that count `tick` nanoseconds each."""
    if not (np.abs(values.astype(np.float64)) < _LIMIT / tick).all():
        raise DataError("some of the file's times are missing or beyond 285 years. Correct them.")
    nanoseconds = values.astype(np.int64) * tick
    if values.dtype.kind == "f":  # the fraction apart, or large values would lose digits
        nanoseconds += np.rint(np.modf(values.astype(np.float64))[0] * tick).astype(np.int64)
    return nanoseconds.view("m8[ns]")


def evenly_spaced(rows: range, step: float, first: float = 0.0) -> NDArray:
    """The elapsed times of rows that are `step` seconds apart."""
    if not step >= 1 / SECOND:
        raise DataError(
            f"the file's time step is {step:g} s, and must be 1 ns or more. Export it again."
        )
    with np.errstate(over="ignore", invalid="ignore"):
        return elapsed(first + np.arange(rows.start, rows.stop) * step)


def after(start: int, times: NDArray) -> NDArray:
    """datetime64[ns] from times that have elapsed since `start`."""
    if abs(start) + int(np.abs(times.view(np.int64)).max(initial=0)) > _LIMIT:
        raise DataError(
            "the file's times lie outside the years 1685 to 2255. Correct the start time."
        )
    return np.datetime64(start, "ns") + times
