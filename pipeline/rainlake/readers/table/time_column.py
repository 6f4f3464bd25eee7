"""Decides which column is time and how to read it, or asks."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.errors import DataError, nearest
from rainlake.readers.text.cells import DATE, STAMP, Kind, are_comments, cast_numbers, shown
from rainlake.readers.text.dialect import split_all
from rainlake.readers.text.layout import Column, Layout
from rainlake.readers.text.rows import lines_of
from rainlake.readers.text.table import Table
from rainlake.readers.text.times import (
    DAY,
    Counts,
    Stamps,
    TimeAxis,
    TimesOfDay,
)
from rainlake.readers.ticks import unix_unit

_UNITS = {
    "d": "d|days?",
    "h": "h|hrs?|hours?",
    "min": "mins?|minutes?",
    "s": "s|secs?|seconds?|sek|sekunden",
    "ms": "ms|msecs?|millis|milliseconds?",
    "us": "[uµμ]s|[uµμ]secs?|micros|microseconds?",
    "ns": "ns|nanoseconds?",
}
_NAME = re.compile(
    r"(?i)(?:(?:elapsed|relative|rel|test|total|running|unix|epoch|utc|date)[ _/]?)?"
    r"(?:t|time|time[ _]?stamp|elapsed|epoch|zeit|zeitstempel|temps|tiempo|tempo|tijd|tid|seconds)"
    rf"(?:(?:[ _/,]+|\sin\s)(?:(?P<unit>{'|'.join(_UNITS.values())})|utc|local))?"
)
_SPREADSHEET_DAYS = 32_874, 54_789  # 1990 to 2049
_DATED = Kind.STAMP, Kind.DATE, Kind.TIME_OF_DAY


def find_time(table: Table) -> TimeAxis | None:
    wanted, columns = table.source.options.time_column, table.layout.columns
    if wanted is not None and wanted.lower() == "none":
        return None
    column = _asked_for(wanted, columns) if wanted else _evident(table)
    if column is None:
        return None
    if column.kind is Kind.NUMBER:
        return _counts(column, table)
    if column.kind not in _DATED:
        raise DataError(
            f"line {table.layout.first_line}: {shown(column.sample[0])} in {column.label} is no "
            "time that Rainlake reads. Write it like 2026-03-01 12:00:00, or give --time-column."
        )
    parts: dict[Kind, Column] = {column.kind: column}
    for other in sorted(columns, key=lambda each: abs(each.index - column.index)):
        parts.setdefault(other.kind, other)
    if column.kind is Kind.STAMP:
        return Stamps([column], _date_order(column, table))
    if Kind.DATE not in parts:
        table.source.note(f"There is no date, so {column.label} is taken as time since midnight.")
        return TimesOfDay([column])
    pair = [parts[kind] for kind in (Kind.DATE, Kind.TIME_OF_DAY) if kind in parts]
    return Stamps(pair, _date_order(pair[0], table))


def is_named_time(column: Column) -> bool:
    """T may as well be a temperature, which a unit or a capital among other times tells."""
    if column.name.lower() == "t" and (column.unit or column.index):
        return _unit_called(column.unit) is not None or (column.name, column.unit) == ("t", "")
    return bool(_NAME.fullmatch(column.name))


def sample_values(column: Column, layout: Layout) -> NDArray:
    return cast_numbers(pl.Series(column.sample), layout.decimal, pl.Float64()).to_numpy()


def _asked_for(wanted: str, columns: Sequence[Column]) -> Column:
    for column in columns:
        if wanted in (
            column.name,
            *(f"{column.name} {a}{column.unit}{b}" for a, b in ("()", "[]")),
        ):
            return column
    if wanted.isdecimal() and 1 <= int(wanted) <= len(columns):
        return columns[int(wanted) - 1]
    names = [column.name or str(column.index + 1) for column in columns]
    raise DataError(f"there is no column {wanted!r} for --time-column. {nearest(wanted, names)}")


def _evident(table: Table) -> Column | None:
    layout = table.layout
    named = [column for column in layout.columns if is_named_time(column)]
    dated = [column for column in layout.columns if column.kind in _DATED]
    clocks = [c for c in dated if c.kind is not Kind.DATE and len(set(c.sample)) > 1]
    ranked = [*(c for c in named if c in clocks), *clocks, *named, *dated]
    if not ranked:
        return _unnamed(table)
    column = ranked[0]
    if any(c.name == column.name != "" and c.sample != column.sample for c in named):
        raise DataError(
            f"several columns are called {column.label}, and their times differ. Save each group "
            "of channels as a file, or give the number of the one for all with --time-column."
        )
    if column.name.lower() == "t" and not column.unit and column.kind is Kind.NUMBER:
        with np.errstate(all="ignore"):
            if (np.diff(sample_values(column, layout)) < 0).any():
                raise _may_be_time(column, layout)
    return column


def _unnamed(table: Table) -> Column | None:
    """The first column, if it can hardly be anything but time."""
    layout, column = table.layout, table.layout.columns[0]
    if column.kind is not Kind.NUMBER or len(layout.columns) < 2:
        return None
    values = sample_values(column, layout)
    values = values[np.isfinite(values) & (np.abs(values) < 1e19)]
    steps = np.diff(values)
    if not len(steps) or (steps < 0).any() or (steps > 0).mean() < 0.9:
        return None
    even = len(steps) >= 4 and np.ptp(steps) <= 0.02 * steps.mean()
    if table.source.options.time_unit:
        return column
    if column.name:
        if even and not is_counter(column):
            table.source.note(
                f"{column.label} is read as a channel. If it is time, give --time-column."
            )
        return None
    if is_counter(column) and any(other.name for other in layout.columns):
        return None
    # Whole steps may as well be row numbers or milliseconds.
    if not (even and (steps.mean() < 0.99 or unix_unit(values[0]))):
        raise _may_be_time(column, layout)
    table.source.note("Column 1 rises evenly, so it is time. If not, give --time-column none.")
    return column


def is_counter(column: Column) -> bool:
    """Whether it numbers the rows."""
    names = r"(?i)|#|n[or]?\.?|id|i|idx|index|(rec|record|row|sample|scan)([ _]?(no|nr|number)\.?)?"
    if not re.fullmatch(names, column.name) or not all(map(str.isdecimal, column.sample)):
        return False
    steps = np.diff([float(cell) for cell in column.sample])
    return bool(2 * np.count_nonzero(steps == 1) >= len(steps))


def _may_be_time(column: Column, layout: Layout) -> DataError:
    return DataError(
        f"line {layout.first_line}: {column.label} ({', '.join(column.sample[:3])}, ...) may be "
        f"time or a channel. Give --time-column {column.index + 1} or --time-column none."
    )


def _unit_called(text: str) -> str | None:
    return next((unit for unit, names in _UNITS.items() if re.fullmatch(names, text, re.I)), None)


def _counts(column: Column, table: Table) -> Counts:
    layout, note = table.layout, table.source.note
    first = float(sample_values(column, layout)[0])
    match = _NAME.fullmatch(column.name)
    stated = column.unit.strip("-") or (match and match["unit"]) or ""
    unit = table.source.options.time_unit or _unit_called(stated) or unix_unit(first)
    serial = _SPREADSHEET_DAYS[0] < first < _SPREADSHEET_DAYS[1]
    if unit is None:
        if stated or serial or abs(first) > 1e7:
            raise DataError(
                f"line {layout.first_line}: the unit of {shown(column.sample[0])} in "
                f"{column.label} is unclear. Give --time-unit, which is d for spreadsheet dates."
            )
        note(f"The times in {column.label} are taken as seconds. If not, give --time-unit.")
    elif unit == unix_unit(first):
        note(f"The times in {column.label} are taken as Unix time in {unit}.")
        return Counts([column], unit, layout.decimal, epoch=0)
    elif unit == "d" and serial:
        note(f"The times in {column.label} are taken as spreadsheet dates.")
        return Counts([column], unit, layout.decimal, epoch=-25_569 * DAY, local=True)
    return Counts([column], unit or "s", layout.decimal)


def _date_order(column: Column, table: Table) -> str:
    match = next(filter(None, (re.match(STAMP, cell) for cell in column.sample)))
    if len(match["first"]) == 4 and match["first"].isdigit():
        return "ymd"
    if order := table.source.options.date_order:
        return order
    if match["first"].isalpha():
        return "mdy"
    full_year = len(match["third"]) == 4
    if match["second"].isalpha() and full_year:
        return "dmy"
    for chunk in table.chunks():  # the first day above 12 may be far down
        lines = lines_of(chunk).filter(~are_comments(pl.col("text")))["text"]
        cells = split_all(lines, table.layout.delimiter)
        dates = cells.list.get(column.index, null_on_oob=True).str.extract(r"^(\S+)").unique()
        parts = dates.str.extract_groups(f"^{DATE}").struct.unnest().cast(pl.Int32, strict=False)
        if (parts["second"] > 12).any():
            return "mdy"
        if (parts["first"] > 12).any():
            if full_year:
                return "dmy"
            break  # 25/03/04 may start with its year
    raise DataError(
        f"line {table.layout.first_line}: the order of day, month and year in {shown(match[0])} "
        "is unclear. Give --date-order dmy, mdy or ymd."
    )
