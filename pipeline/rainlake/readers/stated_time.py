"""Time columns of formats whose header gives each column's unit."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import DAY, NANOSECONDS, SECOND
from rainlake.errors import DataError, nearest
from rainlake.readers.recording import Source

_TICKS = {
    **NANOSECONDS,
    **dict.fromkeys(["sec", "secs", "sek", "second", "seconds"], SECOND),
    **dict.fromkeys(["msec", "msek"], 10**6),
    **dict.fromkeys(["µs", "μs", "usec"], 10**3),
    **dict.fromkeys(["min", "minutes"], 60 * SECOND),
    **dict.fromkeys(["h", "hr", "hrs", "hours", "std"], 3600 * SECOND),
    **dict.fromkeys(["d", "days"], DAY),
}


def tick_of(unit: str) -> int | None:
    """The nanoseconds in a unit, if it is one of time. S is siemens and H henry."""
    return _TICKS.get(unit.lower() if len(unit) > 2 else unit)


def column_tick(unit: str, source: Source) -> int:
    return tick_of(source.options.time_unit or unit) or SECOND


def times_are_unwanted(source: Source) -> bool:
    return (source.options.time_column or "").casefold() == "none"


def chosen_column(names: Sequence[str], source: Source) -> int | None:
    """The position of the column that --time-column names."""
    if (wanted := source.options.time_column) is None or times_are_unwanted(source):
        return None
    if wanted in names:
        return names.index(wanted)
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise DataError(f"it has no column {wanted!r}. {nearest(wanted, names)}")


class ForwardTimes:
    """Refuses times under which rows would be sorted into earlier ones, or hide each other."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._last = np.empty(0, "m8[ns]")
        self._last_row: list[NDArray] = []

    def check(self, times: NDArray, columns: Sequence[NDArray]) -> NDArray:
        joined = np.concatenate([self._last, times])
        if len(back := np.flatnonzero(joined[1:] < joined[:-1])):
            before, then = joined[back[0] : back[0] + 2] / np.timedelta64(1, "s")
            raise DataError(
                f"{self._name!r} steps back from {before:.9g} s to {then:.9g} s. "
                "Split the file there, or give --time-column none to take the rows in their order."
            )
        same = np.flatnonzero(joined[1:] == joined[:-1])
        for index, column in enumerate(columns if len(same) else ()):
            values = np.concatenate([*self._last_row[index : index + 1], column])
            one, other = values[same], values[same + 1]
            if len(clash := same[(one < other) | (one > other)]):
                raise DataError(
                    f"{self._name!r} is {joined[clash[0]] / np.timedelta64(1, 's'):.9g} s in rows "
                    "with different values. Export it with more decimals, "
                    "or give --time-column none to take the rows in their order."
                )
        if len(times):
            self._last, self._last_row = times[-1:], [column[-1:] for column in columns]
        return times
