"""Reads dates, times and durations from text.

Cells that differ only in their digits share a shape, such as 00.00.0000 00:00. A pattern is matched
once for each shape, and says where the digits of each field lie in all of its cells.
"""

import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.clock import DAY, SECOND

YEARS = 1678, 2261
ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2}
ZONES |= {"eet": 2, "eest": 3, "jst": 9, "edt": -4, "mdt": -6, "pdt": -7}
"""Hours from UTC. Names that stand for several zones, such as CST and IST, are left out."""

_MONTH_NAMES = (
    "jan|ene|gen|jän",
    "feb|fév|fev",
    "mar|mär|mrz|mrt",
    "apr|avr|abr",
    "may|mai|mei|mag|maj",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aoû|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|déc|dic|des",
)
_MONTH = rf"(?:{'|'.join(_MONTH_NAMES)})[^\W\d_]{{0,7}}\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? +)?"
_DATE = (
    rf"(?P<first>0{{1,4}}|{_MONTH})[-/. 年년] ?(?P<second>0{{1,2}}|{_MONTH})"
    r"[-/., 月월] ?(?P<third>0000|0{1,2})[.日일]?"
)
_COMPACT_DATE = "(?P<year>0000)(?P<month>00)(?P<day>00)"
_FRACTION = r"(?:[.,](?P<fraction>0+))?"
_OFFSET = r"(?P<sign>[+-])(?P<hours_off>00?)(?::?(?P<minutes_off>00))?"
_ZONE = rf"\s*(?P<zone>{'|'.join(ZONES)})?\s*(?:{_OFFSET})?"
_CLOCK = (
    r"(?P<hour>0{1,2}):(?P<minute>00)(?::(?P<seconds>00)(?:[.,:](?P<fraction>0+))?)?"
    rf"\s*(?:(?P<half>[ap])\.? ?m\.?)?{_ZONE}"
)
_SHAPES = {
    kind: [re.compile(each, re.IGNORECASE) for each in patterns]
    for kind, patterns in {
        "date": [_WEEKDAY + _DATE],
        "time of day": [_CLOCK, r"(?P<minute>0{1,2}):(?P<seconds>00)[.,](?P<fraction>0+)"],
        "duration": [
            rf"(?P<days>0+)(?: days?,? |[.:])"
            rf"(?P<hour>0{{1,2}}):(?P<minute>00):(?P<seconds>00){_FRACTION}",
            rf"(?P<hour>0{{3,6}}):(?P<minute>00):(?P<seconds>00){_FRACTION}",
        ],
        "stamp": [
            rf"{_WEEKDAY}{_DATE}(?:[t_:-]|,?\s+){_CLOCK}",
            rf"{_DATE}[t_ ](?P<hour>0{{1,2}})[.-](?P<minute>00)[.-](?P<seconds>00){_FRACTION}",
            rf"{_WEEKDAY}(?P<month>{_MONTH}) +(?P<day>0{{1,2}}) {_CLOCK} (?P<year>0000)",
            rf"{_COMPACT_DATE}[t_ ]{_CLOCK}",
            rf"{_COMPACT_DATE}[t_ ]?(?P<hour>00)(?P<minute>00)(?P<seconds>00)?{_FRACTION}{_ZONE}",
        ],
        "compact date": [_COMPACT_DATE],
    }.items()
}
_ZEROS = str.maketrans("123456789", "0" * 9)
_MOST_SHAPES = 5000
"""A column with more is not one of times."""


class Moments(NamedTuple):
    """For each cell: nanoseconds, whether it was read, and whether it states no zone."""

    times: NDArray
    is_read: NDArray
    is_local: NDArray


def shape_kind(cell: str) -> str | None:
    """The key in _SHAPES of a cell that is no plain number."""
    return _match(cell.translate(_ZEROS))[0] if len(cell) < 64 else None


def date_parts(cell: str) -> tuple[str, str, str] | None:
    """The three parts of a date whose order is open, as they stand in the cell."""
    _, found = _match(cell.translate(_ZEROS))
    if found is None or "first" not in found.re.groupindex:
        return None
    first, second, third = (cell[slice(*found.span(name))] for name in ("first", "second", "third"))
    return first, second, third


def read_moments(cells: pl.Series, kinds: tuple[str, ...], order: str = "ymd") -> Moments:
    """Cells of other kinds than these are not read. `order` is that of year, month and day."""
    array = cells.fill_null("").to_arrow().cast(pa.large_string())
    if "stamp" in kinds and order == "ymd" and (iso := _read_iso(array)):
        return iso
    offsets = np.frombuffer(array.buffers()[1], np.int64, len(array) + 1, 8 * array.offset)
    data = np.frombuffer(array.buffers()[2] or b"", np.uint8)
    digits = data - np.uint8(ord("0"))
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data - digits * (digits < 10))]
    shapes = pa.Array.from_buffers(pa.large_string(), len(array), buffers).dictionary_encode()
    codes = shapes.indices.to_numpy()
    by_shape = np.split(codes.argsort(kind="stable"), np.bincount(codes).cumsum()[:-1])
    moments = Moments(np.zeros(len(array), np.int64), *np.zeros((2, len(array)), bool))
    for shape, rows in zip(shapes.dictionary[:_MOST_SHAPES].to_pylist(), by_shape, strict=False):
        kind, found = _match(shape)
        if found and kind in kinds:
            for column, values in zip(
                moments, _Fields(found, digits, offsets[rows]).read(kind, order), strict=True
            ):
                column[rows] = values
    return moments


@lru_cache(maxsize=2**14)
def _match(shape: str) -> tuple[str | None, re.Match[str] | None]:
    start, stop = len(shape) - len(shape.lstrip()), len(shape.rstrip())
    for kind, patterns in _SHAPES.items():
        for pattern in patterns:
            if found := pattern.fullmatch(shape, start, stop):
                return kind, found
    return None, None


def _read_iso(cells: pa.Array) -> Moments | None:
    """Arrow is by far the fastest at ISO 8601."""
    for zone in None, "UTC":
        with suppress(pa.ArrowInvalid):
            cells[:1].cast(pa.timestamp("ns", zone))  # failing in bulk is slow
            times = cells.cast(pa.timestamp("ns", zone)).cast(pa.int64()).to_numpy()
            return Moments(times, np.ones(len(times), bool), np.full(len(times), zone is None))
    return None


class _Fields:
    """The numbers in cells of one shape, which begin at `starts` in `digits`."""

    def __init__(self, found: re.Match[str], digits: NDArray, starts: NDArray) -> None:
        self._found, self._texts = found, found.groupdict()
        self._digits, self._starts = digits, starts

    def read(self, kind: str, order: str) -> tuple[NDArray, NDArray, bool]:
        hour, minute, seconds = map(self._number, ("hour", "minute", "seconds"))
        is_read = (minute < 60) & (seconds < 60)
        if half := self._texts.get("half"):
            hour = hour % 12 + 12 * (half.lower() == "p")
        times = ((hour * 60 + minute) * 60 + seconds) * SECOND
        if size := min(9, len(self._texts.get("fraction") or "")):
            times += self._number("fraction", size) * 10 ** (9 - size)
        if kind in ("time of day", "duration"):
            days = self._number("days")
            is_read &= days < 10**5
        else:
            days, is_date = self._days(order)
            is_read &= is_date & (times <= DAY)
        zone, sign = self._texts.get("zone"), self._texts.get("sign")
        offset = 60 * ZONES.get((zone or "").lower(), 0) + (-1 if sign == "-" else 1) * (
            60 * self._number("hours_off") + self._number("minutes_off")
        )
        return days * DAY + times - offset * 60 * SECOND, is_read, not (zone or sign)

    def _days(self, order: str) -> tuple[NDArray, NDArray]:
        names = {"y": "year", "m": "month", "d": "day"}
        if "first" in self._texts:
            names = dict(zip(order, ("first", "second", "third"), strict=True))
        year, month, day = (self._number(names[key]) for key in "ymd")
        year += np.where(year < 70, 2000, np.where(year < 100, 1900, 0))
        days, is_date = days_since_1970(year, month, day)
        return days, is_date & all(self._texts[names[key]].isdigit() for key in "yd")

    def _number(self, name: str, size: int = 9) -> NDArray:
        number, text = np.zeros(len(self._starts), np.int64), self._texts.get(name) or ""
        if not text.isdigit():
            months = (n for n, each in enumerate(_MONTH_NAMES, 1) if re.match(each, text.lower()))
            return number + next(months, 0)
        start = len(self._found.string[: self._found.start(name)].encode())
        for at in range(start, start + min(len(text), size)):
            number *= 10
            number += self._digits[at:].take(self._starts)
        return number


def days_since_1970(year: NDArray, month: NDArray, day: NDArray) -> tuple[NDArray, NDArray]:
    """Also whether each is a date within YEARS."""
    is_date = (year >= YEARS[0]) & (year <= YEARS[1]) & (month >= 1) & (month <= 12)
    starts = _month_starts()
    months = np.where(is_date, (year - YEARS[0]) * 12 + month - 1, 0)
    days = starts[months] + day - 1
    return days, is_date & (day >= 1) & (days < starts[months + 1])


@lru_cache(maxsize=1)
def _month_starts() -> NDArray:
    months = np.arange(f"{YEARS[0]}-01", f"{YEARS[1] + 1}-02", dtype="M8[M]")
    return months.astype("M8[D]").astype(np.int64)
