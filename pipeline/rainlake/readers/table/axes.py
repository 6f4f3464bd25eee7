"""Reads the columns that make up a time, as nanoseconds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.clock import DAY, SECOND
from rainlake.readers.table.model import Table
from rainlake.readers.table.time_words import TICKS
from rainlake.readers.text.cells import cast_numbers
from rainlake.readers.text.layout import Column
from rainlake.readers.text.stamps import Moments, days_since_1970, read_moments

_LIMIT = 9.2e18  # just inside int64


class Part(Protocol):
    """A term of a time, such as its date or its milliseconds."""

    @property
    def columns(self) -> Sequence[Column]: ...

    def read(self, cells: pl.DataFrame) -> Moments: ...


@dataclass
class TimeAxis:
    """A time is the sum of its parts."""

    parts: list[Part]
    is_clock: bool
    remedy: str = "--time-column"
    """The options that may help with a cell that is no time."""
    offset: int | None = None
    """From UTC, if the header states it."""
    zone: str | None = None
    """The name of a zone that the header states."""
    wraps_at: int | None = None
    """For a time without a date: the span after which it starts again."""
    rounds_to: int = 1
    """A fraction of a day is seldom written to the nanosecond."""

    @property
    def columns(self) -> list[Column]:
        return [column for part in self.parts for column in part.columns]

    def read(self, cells: pl.DataFrame) -> Moments:
        times, is_read, is_local = self.parts[0].read(cells)
        for part in self.parts[1:]:
            more = part.read(cells)
            times, is_read, is_local = (
                times + more.times,
                is_read & more.is_read,
                is_local & more.is_local,
            )
        if self.rounds_to > 1:
            times = (times + self.rounds_to // 2) // self.rounds_to * self.rounds_to
        if self.offset is not None:
            times, is_local = times - is_local * self.offset, np.zeros_like(is_local)
        return Moments(times, is_read, is_local)

    def read_head(self, table: Table) -> Moments:
        """The times of the first rows."""
        head = pl.DataFrame({each.key: table.head(each) for each in self.columns})
        return self.read(head.with_row_index("line", table.first_line))


@dataclass
class Counts:
    """Plain numbers of a unit, from a time `epoch`."""

    columns: Sequence[Column]
    unit: str
    decimal: str | None
    epoch: int = 0
    is_local: bool = True

    def read(self, cells: pl.DataFrame) -> Moments:
        numbers, tick = cells[self.columns[0].key], TICKS[self.unit]
        if numbers.dtype.is_float():
            values = numbers.to_numpy().astype(np.float64)
            is_read = np.abs(values) < _LIMIT / tick
            fraction, whole = np.modf(np.where(is_read, values, 0))  # apart, or digits are lost
            times = whole.astype(np.int64) * tick + np.rint(fraction * tick).astype(np.int64)
            return Moments(times + self.epoch, is_read, np.full(len(times), self.is_local))
        if numbers.dtype.is_integer():
            exact = pl.lit(numbers.cast(pl.Int128)) * tick
        else:  # decimals, because a float cannot hold an epoch's nanoseconds
            kind = pl.Decimal(38, len(str(tick)) - 1) if tick <= SECOND else pl.Decimal(30, 18)
            exact = pl.lit(cast_numbers(numbers.cast(pl.String), self.decimal, kind).to_physical())
            if tick > SECOND:
                exact = (exact * (tick // SECOND) + SECOND // 2) // SECOND
        return _moments(
            pl.select((exact + self.epoch).cast(pl.Int64, strict=False)).to_series(), self.is_local
        )


@dataclass
class Written:
    """Dates, times of day or durations, as text or with such a type. Further columns, such as
    one of AM and PM, continue the text."""

    columns: Sequence[Column]
    kinds: tuple[str, ...]
    order: str = "ymd"

    def read(self, cells: pl.DataFrame) -> Moments:
        first, *others = (cells[column.key] for column in self.columns)
        if first.dtype.is_temporal():
            unit = "d" if first.dtype == pl.Date else getattr(first.dtype, "time_unit", "ns")
            return _scaled(first.to_physical(), unit, not getattr(first.dtype, "time_zone", None))
        text = first.cast(pl.String)
        for other in others:
            text = text.str.strip_chars() + " " + other.cast(pl.String).str.strip_chars()
        return read_moments(text, self.kinds, self.order)


@dataclass
class ClockDigits:
    """A time of day as one number: 93000 for 09:30:00, or 930 if it has no seconds."""

    columns: Sequence[Column]
    has_seconds: bool
    decimal: str | None

    def read(self, cells: pl.DataFrame) -> Moments:
        digits, is_read, is_local = Counts(self.columns, "s", self.decimal).read(cells)
        hours, rest = np.divmod(digits * (1 if self.has_seconds else 100), 10_000 * SECOND)
        minutes, seconds = np.divmod(rest, 100 * SECOND)
        is_read = is_read & (hours >= 0) & (hours <= 24) & (minutes < 60) & (seconds < 60 * SECOND)
        return Moments((60 * hours + minutes) * 60 * SECOND + seconds, is_read, is_local)


@dataclass
class Carried:
    """A date that is written only where it changes."""

    part: Part
    _last: dict[int, int] = field(default_factory=dict)
    """By the last line of a frame, so that reading a frame twice does no harm."""

    @property
    def columns(self) -> Sequence[Column]:
        return self.part.columns

    def read(self, cells: pl.DataFrame) -> Moments:
        times, is_read, is_local = self.part.read(cells)
        if not len(cells):
            return Moments(times, is_read, is_local)
        if not is_read.all():
            earlier = [time for line, time in self._last.items() if line < cells["line"][0]][-1:]
            rows = np.maximum.accumulate(np.where(is_read, np.arange(len(times)), -1))
            is_read = is_read | (
                is_empty(cells[self.columns[0].key]) & ((rows >= 0) | bool(earlier))
            )
            times, is_local = (
                np.append(times, earlier or [0])[rows],
                np.append(is_local, True)[rows],
            )
        self._last[cells["line"][-1]] = int(times[-1])
        return Moments(times, is_read, is_local)


@dataclass
class Calendar:
    """A date from columns of the year, and of the month and day or the day of the year."""

    fields: Mapping[str, Column]
    decimal: str | None

    @property
    def columns(self) -> Sequence[Column]:
        return list(self.fields.values())

    def read(self, cells: pl.DataFrame) -> Moments:
        def whole(name: str) -> NDArray:
            if name not in self.fields:
                return np.ones(len(cells), np.int64)
            text = cells[self.fields[name].key].cast(pl.String).str.strip_chars()
            values = cast_numbers(text, self.decimal, pl.Float64()).to_numpy()
            return np.where(
                (abs(values) < 1e4) & (values == np.rint(values)), values, -1000
            ).astype(np.int64)

        year, of_year = whole("year"), whole("day of year")
        year += np.where(year < 70, 2000, np.where(year < 100, 1900, 0))
        days, is_date = days_since_1970(year, whole("month"), whole("day"))
        is_date &= (of_year >= 1) & (of_year <= 366)
        return Moments((days + of_year - 1) * DAY, is_date, np.ones(len(days), bool))


def is_empty(cells: pl.Series) -> NDArray:
    text = cells.cast(pl.String).str.strip_chars().fill_null("")
    return text.is_in(["", "NaN", "nan"]).to_numpy()


def _scaled(counts: pl.Series, unit: str, is_local: bool) -> Moments:
    moments = _moments(counts.cast(pl.Int64), is_local)
    if unit == "ns":
        return moments
    is_read = moments.is_read & (np.abs(moments.times) < int(_LIMIT / TICKS[unit]))
    return Moments(moments.times * TICKS[unit], is_read, moments.is_local)


def _moments(times: pl.Series, is_local: bool) -> Moments:
    return Moments(
        times.fill_null(0).to_numpy(), times.is_not_null().to_numpy(), np.full(len(times), is_local)
    )
