"""Decides how a time column is read, and which other columns complete it."""

import re
from collections.abc import Iterator

import numpy as np
import polars as pl

from rainlake.clock import DAY, SECOND
from rainlake.errors import DataError
from rainlake.readers.table import time_words as words
from rainlake.readers.table.axes import (
    Calendar,
    Carried,
    ClockDigits,
    Counts,
    Part,
    TimeAxis,
    Written,
)
from rainlake.readers.table.model import Table
from rainlake.readers.text.cells import Kind, shown
from rainlake.readers.text.layout import Column
from rainlake.readers.text.stamps import date_parts
from rainlake.readers.ticks import unix_unit

SPREADSHEET_DAYS = 32_874, 54_789  # 1990 to 2049
_SPREADSHEET_EPOCH = -25_569 * DAY
_LONGEST_GUESS = 1e8  # three years of seconds
_DATES = "stamp", "date", "compact date"
_DATE_DIGITS = re.compile(r"(19|20)\d\d(0\d|1[012])[0-3]\d")


def axis_from(table: Table, column: Column) -> TimeAxis:
    if column.kind is Kind.NUMBER:
        axis = _from_numbers(table, column)
    elif column.kind is Kind.DURATION:
        axis = TimeAxis([Written([column], ("duration", "time of day"))], is_clock=False)
    elif column.kind in (Kind.STAMP, Kind.DATE, Kind.TIME_OF_DAY):
        axis = _from_dates(table, column)
    else:
        raise DataError(
            f"{table.place} {table.first_line}: {shown(first_cell(table, column))} in "
            f"{column.label} is not a time that Rainlake reads. Write it like "
            "2026-03-01 12:00:00+01:00, or give --time-column."
        )
    return _with_zone(table, axis)


def calendar_axis(table: Table) -> TimeAxis | None:
    """The time from columns such as Year, Month, Day, Hour, Minute and Second."""
    fields = _fields(table)
    if "month" not in fields and "day" in fields and "clock" in fields:
        fields.setdefault("day of year", fields["day"])
    names = (
        ("year", "month", "day") if {"month", "day"} <= fields.keys() else ("year", "day of year")
    )
    has_date = set(names) <= fields.keys()
    parts: list[Part] = [Calendar({n: fields[n] for n in names}, table.decimal)] if has_date else []
    if not (has_date or {"h", "min", "s"} <= fields.keys()):
        return None
    parts += _clock_fields(table)
    if not parts:
        return None
    if len(parts) == has_date and (time := _nearest(table, fields["year"], Kind.TIME_OF_DAY)):
        parts.append(_time_of_day(table, time))
    axis = TimeAxis(parts, has_date, wraps_at=None if has_date else DAY)
    table.source.note(
        f"The time is assembled from {', '.join(each.label for each in axis.columns)}."
    )
    return _with_zone(table, axis)


def _fields(table: Table) -> dict[str, Column]:
    numbers = (each for each in reversed(table.columns) if each.kind is Kind.NUMBER)
    return {field: each for each in numbers if (field := words.calendar_field(each))}


def _clock_fields(table: Table) -> list[Part]:
    """The time of day from columns of numbers, from the hours down. A lone min is a minimum."""
    fields = _fields(table)
    if digits := fields.get("clock"):
        return [ClockDigits([digits], digits.name.lower().endswith("ss"), table.decimal)]
    parts: list[Part] = []
    for unit, most in {"h": 24, "min": 60, "s": 61, "ms": 1000, "us": 10**6}.items():
        if (
            unit not in fields
            or not (np.abs(table.numbers(fields[unit]) - most / 2) <= most / 2).all()
        ):
            continue
        if unit in ("h", "min") and not _are_whole_below(table, fields[unit], most + 1):
            break
        if parts or unit == "h":
            parts.append(Counts([fields[unit]], unit, table.decimal))
    return parts


def first_cell(table: Table, column: Column) -> str:
    cells = table.head(column).drop_nulls()
    return str(next((cell for cell in cells if cell != ""), ""))


def _with_zone(table: Table, axis: TimeAxis) -> TimeAxis:
    """--timezone goes before the header."""
    stated = (offset for each in axis.columns if (offset := words.stated_offset(each)) is not None)
    if axis.is_clock and not table.source.options.timezone and (offset := next(stated, None)):
        axis.offset = offset
        table.source.note(
            f"According to the header, the times are {offset / words.TICKS['h']:+g} hours from UTC."
        )
    elif axis.is_clock and not table.source.options.timezone:
        axis.zone = next(filter(None, map(words.stated_zone, axis.columns)), None)
        if axis.zone:
            table.source.note(
                f"According to the header, the times are in the time zone {axis.zone}."
            )
        elif name := next(filter(None, map(words.unclear_zone, axis.columns)), None):
            table.source.note(
                f"{name} may mean several time zones, so the times are taken as UTC. Give "
                "--timezone."
            )
    return axis


def _nearest(table: Table, column: Column, kind: Kind) -> Column | None:
    found = (each for each in table.columns if each.kind is kind)
    return min(found, key=lambda each: abs(each.index - column.index), default=None)


def _from_dates(table: Table, column: Column) -> TimeAxis:
    remedy = "--time-column or --date-order"
    if column.kind is Kind.STAMP:
        stamp = Written(
            [column, *_am_pm_or_zone_column(table, column)], _DATES, _date_order(table, column)
        )
        return TimeAxis([stamp, *_fraction(table, column)], is_clock=True, remedy=remedy)
    time, date = (_nearest(table, column, kind) for kind in (Kind.TIME_OF_DAY, Kind.DATE))
    day = Written([date], _DATES, _date_order(table, date)) if date else _numbered_day(table)
    if time is None and day:
        repeats = table.head(day.columns[0]).n_unique() < len(table.head(day.columns[0]))
        return TimeAxis([day, *(_clock_fields(table) if repeats else ())], True, remedy)
    time = time or column
    parts = [_time_of_day(table, time), *_fraction(table, time)]
    if day:
        return TimeAxis([Carried(day), *parts], is_clock=True, remedy=remedy)
    is_minutes = bool(re.fullmatch(r"\d\d?:\d\d[.,]\d+", first_cell(table, time)))
    start = "the full hour" if is_minutes else "midnight"
    table.source.note(f"There is no date, so {time.label} is taken as time since {start}.")
    return TimeAxis(parts, is_clock=False, wraps_at=3600 * SECOND if is_minutes else DAY)


def _time_of_day(table: Table, column: Column) -> Part:
    return Written([column, *_am_pm_or_zone_column(table, column)], ("time of day", "duration"))


def _am_pm_or_zone_column(table: Table, column: Column) -> list[Column]:
    """The next column, if it holds AM and PM, or the zone."""
    rest = r"(?i)^(?:[ap]m|utc|gmt|[ce]es?t|mes?z|[+-]\d\d:\d\d)$"
    if table.head(column).dtype.is_temporal() or re.search(
        r"(?i)z$|:.*[+-]", first_cell(table, column)
    ):
        return []
    following = (c for c in table.columns if c.index == column.index + 1 and c.kind is Kind.TEXT)
    return [c for c in following if table.head(c).cast(str).str.contains(rest).all()]


def _fraction(table: Table, column: Column) -> Iterator[Part]:
    """The milliseconds in a column of their own, beside a time of whole seconds."""
    if re.search(r":\d\d[.,]\d*[1-9]", " ".join(table.head(column)[:50].cast(str).fill_null(""))):
        return
    for other in (each for each in table.columns if each.kind is Kind.NUMBER):
        unit = words.calendar_field(other)
        if not other.name and other.index == column.index + 1:  # a decimal comma has parted them
            cells = table.head(other).cast(str)
            is_padded = cells.str.contains(r"^\d{3}$").all() and cells.str.starts_with("0").any()
            unit = "ms" if is_padded and len(table.columns) > other.index + 1 else None
        if unit in ("ms", "us", "ns") and _are_whole_below(
            table, other, SECOND // words.TICKS[unit]
        ):
            table.source.note(f"The {unit} in {other.label} are added to the times.")
            yield Counts([other], unit, table.decimal)
            return


def _are_whole_below(table: Table, column: Column, limit: int) -> bool:
    values = table.numbers(column)
    return bool(((values >= 0) & (values < limit) & (values == np.rint(values))).all())


def _numbered_day(table: Table) -> Part | None:
    """A column called Date with spreadsheet days, or with digits such as 20260314."""
    for each in (c for c in table.columns if c.kind is Kind.NUMBER and words.is_named_date(c)):
        if _DATE_DIGITS.fullmatch(first_cell(table, each)):
            return Written([each], _DATES)
        days = table.numbers(each)
        if ((days > SPREADSHEET_DAYS[0]) & (days < SPREADSHEET_DAYS[1]) & (days % 1 == 0)).all():
            return Counts([each], "d", table.decimal, _SPREADSHEET_EPOCH)
    return None


def _from_numbers(table: Table, column: Column) -> TimeAxis:
    options, note, values = table.source.options, table.source.note, table.numbers(column)
    first, cell = float(next(iter(values[np.isfinite(values)]), 0)), first_cell(table, column)
    stated = words.stated_unit(column)
    unit = options.time_unit or words.unit_called(stated)

    def counts(unit: str, epoch: int | None = None, *before: Part) -> TimeAxis:
        part = Counts([column], unit, table.decimal, epoch or 0, is_local=epoch != 0)
        is_clock = epoch is not None or bool(before)
        return TimeAxis([*before, part], is_clock, "--time-column or --time-unit")

    has_date_digits = _DATE_DIGITS.match(cell) and not unit
    if has_date_digits and re.fullmatch(
        r"\d{12}|\d{14}(\.\d+)?" + r"|\d{8}" * words.is_named_date(column), cell
    ):
        note(f"The digits in {column.label} are taken as year, month, day and time.")
        return TimeAxis([Written([column], _DATES)], is_clock=True)
    is_fraction = (
        unit in (None, "d") and not stated.strip("d") and ((values >= 0) & (values < 1)).all()
    )
    if is_fraction and isinstance(day := _numbered_day(table), Counts):
        note(
            f"{day.columns[0].label} and {column.label} are taken as a spreadsheet's date and time."
        )
        axis = counts("d", None, day)
        axis.rounds_to = 10**6
        return axis
    if not unit and _are_clock_digits(table, column):
        date = _nearest(table, column, Kind.DATE)
        if (
            dates := Written([date], _DATES, _date_order(table, date))
            if date
            else _numbered_day(table)
        ):
            note(f"The digits in {column.label} are taken as hours, minutes and seconds.")
            return TimeAxis([dates, ClockDigits([column], True, table.decimal)], is_clock=True)
    if (unix := unix_unit(first)) and unit in (None, unix):
        note(f"The times in {column.label} are taken as Unix time in {unix}.")
        axis = counts(unix, 0)
        if unix == "s" and _are_whole_below(table, column, 2**53):
            axis.parts += _fraction(table, column)
        return axis
    is_serial = SPREADSHEET_DAYS[0] < first < SPREADSHEET_DAYS[1]
    if is_serial and (unit == "d" or (unit is None and words.is_named_date(column))):
        note(f"The times in {column.label} are taken as spreadsheet dates.")
        return counts("d", _SPREADSHEET_EPOCH)
    if unit is None and (
        stated or abs(first) > _LONGEST_GUESS or (is_serial and _may_be_days(values))
    ):
        raise DataError(
            f"{table.place} {table.first_line}: the unit of {shown(cell)} in {column.label} is "
            "unclear. The value is not a Unix time between 1989 and 2049, and elapsed seconds "
            f"are assumed only up to {_LONGEST_GUESS:,.0f}. Give --time-unit, which is d for "
            "spreadsheet dates."
        )
    if unit is None:
        note(f"The times in {column.label} are taken as seconds. If not, give --time-unit.")
    return counts(unit or "s")


def _are_clock_digits(table: Table, column: Column) -> bool:
    """Whether it goes from 59 to 100, or is written or sized as no seconds of a day are."""
    values = table.numbers(column)
    if not ((values >= 0) & (values < 240_000)).all():
        return False
    if not ((values % 100 < 60) & (values % 10_000 < 6000)).all():
        return False
    steps = np.diff(values)
    skips = len(steps) > 2 and 0 < np.median(steps) < 40 < steps.max()
    is_padded = re.match(r"0\d{5}\b", first_cell(table, column))
    return bool(is_padded or values.min() > 86_400 or (skips and values.min() >= 10_000))


def _may_be_days(values: np.ndarray) -> bool:
    """Seconds since midnight lie in the same range, but go in round steps such as 0.01."""
    steps = np.diff(values[np.isfinite(values)])
    return not (
        len(steps) > 3
        and np.isclose(
            np.median(steps), [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2], rtol=1e-4
        ).any()
    )


def _date_order(table: Table, column: Column) -> str:
    head = table.head(column)
    if head.dtype.is_temporal():
        return "ymd"
    parts = next(filter(None, map(date_parts, head.drop_nulls().cast(str))), None)
    if parts is None or (len(parts[0]) == 4 and parts[0].isdigit()):
        return "ymd"
    if order := table.source.options.date_order:
        return order
    if not parts[0].isdigit():
        return "mdy"
    has_full_year = len(parts[2]) == 4
    if not parts[1].isdigit() and has_full_year:
        return "dmy"
    for texts in table.texts(column):  # the first day above 12 may be far down
        found = texts.str.extract_groups(r"^\D*(\d+)\D+(\d+)").struct.unnest()
        first, second = (each.cast(pl.Int32, strict=False) for each in found)
        if (second > 12).any() and parts[1].isdigit():
            return "mdy"
        if (first > 12).any():
            if has_full_year:
                return "dmy"
            break  # 25/03/04 may start with its year
    raise DataError(
        f"{table.place} {table.first_line}: the order of day, month and year in "
        f"{shown(first_cell(table, column))} is unclear. Give --date-order dmy, mdy or ymd."
    )
