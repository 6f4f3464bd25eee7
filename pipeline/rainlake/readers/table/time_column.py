"""Decides which columns are time, by their kind, name, unit and behaviour, or asks."""

import re
from collections.abc import Sequence

import numpy as np

from rainlake.errors import DataError, nearest
from rainlake.readers.channel_names import position_of
from rainlake.readers.table import time_words as words
from rainlake.readers.table.axes import TimeAxis
from rainlake.readers.table.behaviour import (
    fluctuates,
    is_counter,
    is_even,
    is_steady,
    rises,
    steps_of,
)
from rainlake.readers.table.model import Table
from rainlake.readers.table.time_reading import (
    SPREADSHEET_DAYS,
    axis_from,
    calendar_axis,
    first_cell,
)
from rainlake.readers.text.cells import Kind
from rainlake.readers.text.layout import Column
from rainlake.readers.ticks import unix_unit

_DATED = Kind.STAMP, Kind.DATE, Kind.TIME_OF_DAY, Kind.DURATION
_OF_THE_ROW = re.compile(r"(?i)local|receiv|sent|server|creat|updat|insert|ingest|upload|end|stop")


def find_axes(table: Table, chosen: Sequence[Column]) -> list[TimeAxis]:
    """None, one for the whole table, or one for each group of channels in the order of columns.

    Without `chosen` columns, time must show in a type or a name.
    """
    wanted = table.source.options.time_column
    if wanted is not None and wanted.lower() == "none":
        return []
    if wanted:
        return [axis_from(table, column_called(table, wanted, "--time-column"))]
    column = _by_kind_or_name(table)
    has_date = column is not None and column.kind in (Kind.STAMP, Kind.DATE)
    if not has_date and (axis := calendar_axis(table)):
        return [axis]
    if (column := column or _by_behaviour(table, chosen)) is None:
        return []
    return [axis_from(table, each) for each in _with_siblings(table, column)]


def column_called(table: Table, wanted: str, option: str) -> Column:
    columns = table.columns
    for column in columns:
        titles = (f"{column.name} {a}{column.unit}{b}" for a, b in ("()", "[]"))
        if wanted in (column.name, *titles):
            return column
    if (position := position_of(wanted, [column.name for column in columns])) is not None:
        return columns[position]
    names = [column.name or str(column.index + 1) for column in columns]
    raise DataError(f"there is no column {wanted!r} for {option}. {nearest(wanted, names)}")


def is_further_time(table: Table, column: Column, axis: TimeAxis) -> bool:
    """Whether a column of numbers beside the time says nothing but the time again."""
    if words.is_named_time(column):
        return column.name.lower() != "t" and not _is_load_by_name_of_time(table, column)
    if words.calendar_field(column):
        return {"year", "day"} <= set(map(words.calendar_field, table.columns))
    if words.is_named_date(column) and _is_spreadsheet_date(table, column):
        return True
    if not _counts_time(table, column):
        return False
    own, steps = np.diff(table.numbers(column)), np.diff(axis.read_head(table).times)
    moving = (steps > 0) & (own > 0) & (own < 1e19)
    return is_steady(steps_of(table, column)) or is_steady(own[moving] / steps[moving])


def _is_load_by_name_of_time(table: Table, column: Column) -> bool:
    """A time that goes up and down is shuffled, and runs steadily once it is sorted."""
    if column.kind is not Kind.NUMBER or words.is_certainly_time(column):
        return False
    values = np.sort((values := table.numbers(column))[np.abs(values) < 1e19])
    return fluctuates(steps_of(table, column)) and not (
        unix_unit(values[0]) or (values[0] >= 0 and is_steady(np.diff(values)))
    )


def _by_kind_or_name(table: Table) -> Column | None:
    named = [column for column in table.columns if words.is_named_time(column)]
    dated = [column for column in table.columns if column.kind in _DATED]
    clocks = [c for c in dated if c.kind is not Kind.DATE and table.head(c).n_unique() > 1]
    if any(each.kind is Kind.NUMBER for each in named):  # such as a latency beside the time
        clocks = [c for c in clocks if c.kind is not Kind.DURATION or c in named]
    filled = [column for column in named if column.kind is not Kind.MISSING]
    ranked = [*(c for c in named if c in clocks), *clocks, *filled, *dated, *named]
    for column in dict.fromkeys(ranked):
        if column.name.lower() != "t" and _is_load_by_name_of_time(table, column):
            table.source.note(
                f"{column.label} goes up and down, so it is read as a load. If that is wrong, "
                "give --time-column."
            )
            continue
        is_bare_t = column.name.lower() == "t" and not column.unit and column.kind is Kind.NUMBER
        if not is_bare_t or _may_be_sorted(table, column):
            return column
        if column.name == "t" and column.is_typed and (table.numbers(column) >= 0).all():
            return column
        if column.name == "t":
            raise _may_be_time(table, column)
    return None


def _may_be_sorted(table: Table, column: Column) -> bool:
    steps = steps_of(table, column)
    return (
        bool((steps >= 0).all()) or rises(steps) or is_even(np.diff(np.sort(table.numbers(column))))
    )


def _by_behaviour(table: Table, chosen: Sequence[Column]) -> Column | None:
    numbers = [column for column in table.columns if column.kind is Kind.NUMBER]
    if len(table.columns) < 2 or not chosen:
        return None
    for column in numbers:
        if _counts_time(table, column):
            table.source.note(
                f"{column.label} rises like a clock, so it is read as the time. If that is wrong, "
                "give --time-column."
            )
            return column
    for column in (each for each in numbers if words.is_named_date(each)):
        if _is_spreadsheet_date(table, column) or _has_digits_of_a_date(table, column):
            return column
    return _first_column(table, chosen[0]) if len(chosen) > 1 and chosen[0] in numbers else None


def _counts_time(table: Table, column: Column) -> bool:
    """It rises, and its name, its unit or the size of its numbers is that of a time."""
    values, has_hint = table.numbers(column), words.hints_at_time(column)
    if not (has_hint or (not column.unit and len(values) > 2 and unix_unit(values[0]))):
        return False
    steps = steps_of(table, column)
    if is_steady(apart := np.diff(np.sort(values[np.abs(values) < 1e19]))) and apart.all():
        return True  # in any order
    # A rise time or a period may go up and down, and so may a load that is large in its unit.
    return rises(steps) and (bool((steps >= 0).all()) or (has_hint and is_even(steps[steps > 0])))


def _is_spreadsheet_date(table: Table, column: Column) -> bool:
    low, high = SPREADSHEET_DAYS
    return bool(
        ((values := table.numbers(column)) > low).all()
        and (values < high).all()
        and (steps_of(table, column) >= 0).all()
    )


def _has_digits_of_a_date(table: Table, column: Column) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d(\d{4}|\d{6})?", first_cell(table, column)))


def _first_column(table: Table, column: Column) -> Column | None:
    """The first column, if it can hardly be anything but time."""
    steps, note = steps_of(table, column), table.source.note
    if not len(steps) or (steps < 0).any() or (steps > 0).mean() < 0.9:
        return None
    if table.source.options.time_unit:
        return column
    # Whole steps may as well be row numbers or milliseconds.
    is_time = is_even(steps) and steps.mean() < 0.99 and not column.unit
    is_named = column.name and not (column.is_typed and column.name == "channel_1")
    if is_named and (not is_time or words.names_a_load(column)):
        return None
    if is_counter(table, column) and any(other.name for other in table.columns):
        return None
    if not is_time:
        raise _may_be_time(table, column)
    title = column.label if column.name else f"Column {column.index + 1}"
    note(
        f"{title} rises evenly, so it is read as the time. If that is wrong, give --time-column "
        "none."
    )
    return column


def _with_siblings(table: Table, column: Column) -> list[Column]:
    """All time columns, if each has channels of its own beside it and their times differ."""

    def stem(each: Column) -> str:
        return re.sub(r"[\W\d_]", "", each.name.lower())

    def is_sibling(other: Column) -> bool:
        if other.kind is not column.kind or not (other.name or other.kind in _DATED):
            return False
        if other.kind is Kind.NUMBER and not (
            words.is_named_time(other) and len(stem(other)) > 1
        ):  # T and t1 may be temperatures
            is_alike = re.sub(r"[\W\d_]", "", other.name) == re.sub(r"[\W\d_]", "", column.name)
            if not ((is_alike or words.hints_at_time(other)) and is_steady(steps_of(table, other))):
                return False
        if stem(other) == stem(column):
            return True
        channels = (each for each in table.columns if not words.hints_at_time(each))
        return any(words.names_time_of(other, each) for each in channels) or (
            stem(other)[:4] == stem(column)[:4] and not _OF_THE_ROW.search(other.name)
        )

    found = [each for each in table.columns if each is column or is_sibling(each)]
    if all(table.head(each).equals(table.head(column)) for each in found):
        return [column]
    channels = [each for each in table.columns if each.kind is Kind.NUMBER and each not in found]
    before = {sum(time.index < each.index for time in found) for each in channels}
    has_names = channels and all(any(words.names_time_of(t, c) for t in found) for c in channels)
    if has_names or before in (set(range(len(found))), set(range(1, len(found) + 1))):
        table.source.note("Each time column gives the times of its own channels.")
        return found
    is_between = any(0 < count < len(found) for count in before)
    has_one_unit = len(set(map(words.stated_unit, found))) == 1 and column.kind is Kind.NUMBER
    if len(set(map(stem, found))) == 1 and (is_between or (has_one_unit and len(channels) > 1)):
        raise DataError(
            f"several columns have names like {column.label}, and their times differ. Ingest each "
            "group with --columns and --time-column, or give one --time-column for all."
        )
    return [column]


def _may_be_time(table: Table, column: Column) -> DataError:
    cells = ", ".join(table.head(column)[:3].cast(str).fill_null(""))
    return DataError(
        f"{table.place} {table.first_line}: {column.label} ({cells}, ...) may be time or a "
        f"channel. Give --time-column {column.index + 1} or --time-column none."
    )
