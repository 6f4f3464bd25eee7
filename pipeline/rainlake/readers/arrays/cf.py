"""The CF conventions for packed and missing values, and for times."""

import re
from datetime import date

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.clock import DAY, SECOND
from rainlake.errors import DataError
from rainlake.readers.arrays.variables import Variable
from rainlake.readers.recording import Source
from rainlake.readers.ticks import after, elapsed

_TICKS = {
    name: tick
    for names, tick in {
        "nanosecond ns": 1,
        "microsecond usec us": 1000,
        "millisecond millisec msec ms": 10**6,
        "second sec s": SECOND,
        "minute min": 60 * SECOND,
        "hour hr h": 3600 * SECOND,
        "day d": DAY,
    }.items()
    for name in names.split()
}
_SINCE = re.compile(
    r"(?P<unit>\w+) +since +(?P<year>\d{1,4})-(?P<month>\d\d?)-(?P<day>\d\d?)"
    r"(?:[T ]+(?P<h>\d\d?)(?::(?P<min>\d\d?)(?::(?P<s>\d\d?(?:\.\d*)?))?)?)?"
    r" *(?P<zone>(?:Z|UTC|GMT)? *(?:(?P<sign>[-+ ]?)(?P<zh>\d\d?):?(?P<zm>\d\d)?)?)",
    re.IGNORECASE,
)
_CALENDARS = "", "standard", "gregorian", "proleptic_gregorian"


def unpacked(variable: Variable, stored: NDArray) -> NDArray:
    """Scaled, and masked where a value is missing."""
    if stored.dtype.kind not in "iuf" or not variable.attributes:
        return stored
    unsigned = variable.text("_Unsigned").lower() == "true" and stored.dtype.kind == "i"

    def typed(values: NDArray) -> NDArray:
        if unsigned:
            return values.astype(stored.dtype).astype(f"u{stored.itemsize}")
        with np.errstate(over="ignore"):
            return values.astype(stored.dtype) if stored.dtype.kind == "f" else values

    raw = typed(stored) if unsigned else stored
    values, missing = raw, np.zeros(raw.shape, bool)
    scale, offset = variable.number("scale_factor", 1), variable.number("add_offset", 0)
    if (scale, offset) != (1, 0):
        values = raw.astype(np.float64) * scale + offset
    for name in ("_FillValue", "missing_value"):
        missing |= np.isin(raw, typed(variable.numbers(name)))
    both = variable.numbers("valid_range")
    for name, limit, beyond in (
        ("valid_min", both[:1], np.less),
        ("valid_max", both[1:], np.greater),
    ):
        if len(limit := limit if len(both) == 2 else variable.numbers(name)) == 1:
            # Against the convention, some writers give the limits of packed integers unpacked.
            scaled = limit.dtype.kind == "f" and stored.dtype.kind != "f"
            missing |= beyond(values, limit[0]) if scaled else beyond(raw, typed(limit)[0])
    return np.ma.masked_array(values, missing) if missing.any() else values


def is_time(variable: Variable) -> bool:
    return variable.dtype.kind in "iuf" and bool(re.match(r"\w+ +since +\d", variable.unit))


def elapsed_tick(unit: str) -> int | None:
    return _TICKS.get(unit.lower()) or _TICKS.get(unit.lower().removesuffix("s"))


def times(variable: Variable, values: NDArray, source: Source) -> NDArray:
    """datetime64[ns] in UTC."""
    match = _SINCE.fullmatch(variable.unit)
    if not match or not (tick := elapsed_tick(match["unit"])):
        raise DataError(
            f"the unit of {variable.path!r}, {variable.unit!r}, is not an exact unit of time. Use "
            "a unit such as 'seconds since 2026-01-01 00:00:00'."
        )
    if (calendar := variable.text("calendar").lower()) not in _CALENDARS:
        raise DataError(
            f"{variable.path!r} uses the calendar {calendar!r}. Convert it to the standard one."
        )
    if np.ma.is_masked(values) or not np.isfinite(values).all():
        raise DataError(f"some rows have no {variable.path!r}. Fill or remove them.")
    start = _reference(match, calendar)
    if not match["zone"].strip() and source.options.timezone and 0 < start < 2**63:
        local = pa.array([start], pa.timestamp("ns"))
        start = int(_in_utc(local, source.options.timezone).view(np.int64)[0])
    first = int(values[0])  # taken out, since the reference may be 2,000 years ago
    wide = values.astype(np.float64 if values.dtype.kind == "f" else np.int64)
    return after(start + first * tick, elapsed(wide - first, tick))


def _reference(match: re.Match, calendar: str) -> int:
    """In nanoseconds since 1970."""
    year, month, day = (int(match[part]) for part in ("year", "month", "day"))
    try:
        days = (date(year, month, day) - date(1970, 1, 1)).days
    except ValueError:
        raise DataError(
            f"the file's time unit {match[0]!r} has no valid date. Correct it."
        ) from None
    if calendar != "proleptic_gregorian" and (year, month, day) < (1582, 10, 15):  # Julian
        century = (year - (month < 3)) // 100
        days += century - century // 4 - 2
    ahead = (60 * int(match["zh"] or 0) + int(match["zm"] or 0)) * (
        -1 if match["sign"] == "-" else 1
    )
    minutes = 60 * int(match["h"] or 0) + int(match["min"] or 0) - ahead
    return days * DAY + minutes * 60 * SECOND + round(float(match["s"] or 0) * SECOND)


def _in_utc(stamps: pa.Array, timezone: str | None) -> NDArray:
    """datetime64[ns] from timestamps. Those without a zone are in `timezone`, or else UTC."""
    times = np.asarray(stamps.cast(pa.timestamp("ns", "UTC")))
    if not timezone or stamps.type.tz:
        return times
    import polars as pl  # it has its own zone database, where Arrow needs the system's

    zoned = pl.Series(times).dt.replace_time_zone(timezone, ambiguous="null", non_existent="null")
    if zoned.has_nulls():
        wall = times[zoned.is_null().arg_true()[0]].astype("M8[s]")
        raise DataError(
            f"the clocks change at one of the file's times ({wall} in {timezone}). Store the "
            "times in UTC, or give a --timezone without summer time."
        )
    return zoned.dt.epoch("ns").to_numpy().view("M8[ns]")
