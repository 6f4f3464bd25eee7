"""Finds the time among typed columns, and converts it."""

import re

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.clock import DAY, NANOSECONDS, SECOND
from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError, nearest
from rainlake.readers.channel_names import listing
from rainlake.readers.recording import Note
from rainlake.readers.table.columns import as_floats, is_numeric, unit_of
from rainlake.readers.ticks import after, elapsed, unix_unit

_TICKS = NANOSECONDS | {"min": 60 * SECOND, "h": 3600 * SECOND, "d": DAY}
_TICKS |= {"µs": 1000, "sec": SECOND, "seconds": SECOND}
_UNIT = rf"(?:[ _(\[]+(?P<unit>utc|{'|'.join(_TICKS)})[)\]]?)?"
_TIME_NAME = re.compile(
    r"(?:time|zeit|ts|(?-i:t)|(?:date|elapsed|unix)[ _]?time|time[ _]?stamp|elapsed|epoch|seconds)"
    + _UNIT,
    re.IGNORECASE,
)
_TIME_WORD = re.compile(rf".*(?:time|zeit).*?{_UNIT}", re.IGNORECASE)
_LONGEST_GUESS = 1e8  # three years of seconds


def is_text(kind: pa.DataType) -> bool:
    if pa.types.is_dictionary(kind):
        return is_text(kind.value_type)
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def find_time(schema: pa.Schema, options: ReadOptions) -> pa.Field | None:
    """The column that the user names, else the only one whose type or name says time."""
    if (wanted := options.time_column) is not None:
        return _chosen(schema, wanted)
    stamps = [field for field in schema if pa.types.is_timestamp(field.type)]
    durations = [field for field in schema if pa.types.is_duration(field.type)]
    named = [field for field in schema if _TIME_NAME.fullmatch(field.name.strip())]
    found = [field for field in stamps if field in named] or stamps or named or durations
    if len(found) > 1:
        names = listing(field.name for field in found)
        raise DataError(f"any of {names} may be its time. Name one with --time-column.")
    return found[0] if found else None


def hints_at_time(field: pa.Field) -> bool:
    """Whether its name or unit would suit the time, as ColTime does, but also rise_time."""
    return bool(_TIME_WORD.fullmatch(field.name.strip())) or unit_of(field) in _TICKS


def _chosen(schema: pa.Schema, wanted: str) -> pa.Field | None:
    if wanted in schema.names:
        return schema.field(wanted)
    if wanted.casefold() == "none":
        return None
    if wanted.isdecimal() and 1 <= int(wanted) <= len(schema):
        return schema.field(int(wanted) - 1)
    raise DataError(f"it has no column {wanted!r}. {nearest(wanted, schema.names)}")


def in_utc(stamps: pa.Array, timezone: str | None) -> NDArray:
    """datetime64[ns] from timestamps. Those without a zone are in `timezone`, or else UTC."""
    times = np.asarray(stamps.cast(pa.timestamp("ns", "UTC")))
    if not timezone or stamps.type.tz:
        return times
    import polars as pl  # it has its own zone database, where Arrow needs the system's

    zoned = pl.Series(times).dt.replace_time_zone(timezone, ambiguous="null", non_existent="null")
    if zoned.has_nulls():
        wall = times[zoned.is_null().arg_true()[0]].astype("M8[s]")
        raise DataError(
            f"the clocks change at one of its times ({wall} in {timezone}). "
            "Store the times in UTC, or give a --timezone without summer time."
        )
    return zoned.dt.epoch("ns").to_numpy().view("M8[ns]")


class TimeConverter:
    """Converts a time column batch by batch. The first batch settles what numbers mean."""

    def __init__(self, field: pa.Field, options: ReadOptions, note: Note) -> None:
        self._field, self._options, self._note = field, options, note
        self._meaning: tuple[int, bool] | None = None

    def __call__(self, column: pa.Array) -> NDArray:
        name, kind = self._field.name, column.type
        if column.null_count:
            raise DataError(f"some rows have no {name!r}. Fill or remove them.")
        if pa.types.is_timestamp(kind):
            return in_utc(column, self._options.timezone)
        if pa.types.is_duration(kind):
            return np.asarray(column.cast(pa.duration("ns")))
        if is_numeric(kind):
            exact = pa.types.is_integer(kind)
            return self._from_numbers(column.to_numpy() if exact else as_floats(column))
        if is_text(kind) or pa.types.is_date(kind):
            for zone in (None, "UTC"):
                try:
                    return in_utc(column.cast(pa.timestamp("ns", zone)), self._options.timezone)
                except pa.ArrowInvalid:
                    continue
        raise DataError(
            f"{name!r} holds neither timestamps, ISO dates, durations nor numbers. "
            "Convert it, or give --time-column another column or none."
        )

    def _from_numbers(self, numbers: NDArray) -> NDArray:
        self._meaning = self._meaning or self._interpret(float(numbers[0]))
        tick, since_epoch = self._meaning
        times = elapsed(numbers, tick)
        return after(0, times) if since_epoch else times

    def _interpret(self, first: float) -> tuple[int, bool]:
        """The nanoseconds in one unit, and whether the numbers count from 1970."""
        name = self._field.name
        match = _TIME_NAME.fullmatch(name.strip()) or _TIME_WORD.fullmatch(name.strip())
        stated = self._options.time_unit, unit_of(self._field), match and match["unit"]
        unit = next((each.lower() for each in stated if each and each.lower() in _TICKS), None)
        if (unix := unix_unit(first)) and _TICKS[unit or unix] == _TICKS[unix]:
            self._note(f"{name!r} is taken as {unix} since 1970 in UTC.")
            return _TICKS[unix], True
        if unit is None:
            if abs(first) > _LONGEST_GUESS:
                raise DataError(
                    f"the unit of {name!r} is unclear: it is no Unix time of 1989 to 2049, and "
                    f"starts above the limit of {_LONGEST_GUESS:,.0f} for elapsed seconds. "
                    "Give it with --time-unit."
                )
            self._note(f"{name!r} is taken as elapsed seconds. --time-unit sets that.")
        return _TICKS[unit or "s"], False
