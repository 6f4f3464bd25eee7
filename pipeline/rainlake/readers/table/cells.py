"""Picks a table's channels and yields them as blocks."""

import re
from collections.abc import Iterable, Iterator, Sequence

import polars as pl
from numpy.typing import NDArray

from rainlake.errors import DataError
from rainlake.readers import states
from rainlake.readers.recording import MAX_COLUMNS, Block
from rainlake.readers.table.time_column import find_time, is_counter, is_named_time
from rainlake.readers.text.cells import Kind
from rainlake.readers.text.header import name_and_unit, unique
from rainlake.readers.text.layout import HEAD, Column
from rainlake.readers.text.local_time import across_midnight, in_utc
from rainlake.readers.text.rows import Rows
from rainlake.readers.text.table import Table
from rainlake.readers.text.times import TimeAxis, TimesOfDay

_LABEL = re.compile(r"(?i)(channel|sensor|signal|gauge|tag|variable|name|kanal)([ _]?(name|id))?")
_VALUE = re.compile(r"(?i)value|val|reading|wert|messwert")
_UNIT = re.compile(r"(?i)units?|einheit")


def blocks(table: Table) -> Iterator[Block]:
    note, axis = table.source.note, find_time(table)
    columns = [c for c in table.layout.columns if not axis or c not in axis.columns]
    kept = [column for column in columns if column.name in table.source.options.state]
    columns = [column for column in columns if column not in kept]
    labels = _label_columns(columns, axis)
    if labels:
        states.refuse_in_long_table([column.name for column in kept])
    channels = _channels([column for column in columns if column not in labels], axis, table)
    if not channels and not kept:
        raise DataError("no column holds samples. Check --delimiter and --time-column.")
    names = unique([c.name or f"channel_{n}" for n, c in enumerate(channels + kept, 1)], note)
    named = dict(zip(names, channels, strict=False))
    named_states = dict(zip(names[len(channels) :], kept, strict=True))

    frames: Iterable[pl.DataFrame] = Rows(table, channels, labels + kept, axis)
    if isinstance(axis, TimesOfDay):
        frames = across_midnight(frames)
    elif axis and axis.is_clock:
        frames = in_utc(frames, table.source.options.timezone)
    if labels:
        note(f"It is read as a long table, with the channels named in {labels[0].label}.")
        yield from _long_blocks(frames, labels, named, axis)
        return
    units = {name: column.unit for name, column in named.items() if column.unit}
    for frame in frames:
        samples = {name: frame[column.key].to_numpy() for name, column in named.items()}
        texts = {name: frame[column.key].to_arrow() for name, column in named_states.items()}
        yield states.with_states(Block(samples, _times(frame, axis), units), texts, table.source)


def _times(frame: pl.DataFrame, axis: TimeAxis | None) -> NDArray | None:
    if axis is None:
        return None
    return frame["time"].to_numpy().view("datetime64[ns]" if axis.is_clock else "timedelta64[ns]")


def _channels(columns: Sequence[Column], axis: TimeAxis | None, table: Table) -> list[Column]:
    headed = any(column.name for column in columns)
    channels: list[Column] = []
    left_out: dict[str, list[Column]] = {}
    for column in columns:
        if column.kind not in (Kind.NUMBER, Kind.MISSING):
            reason = "Columns that hold no numbers"
            reason += f" in {HEAD}" if table.layout.unseen_from else ""
        elif axis and is_named_time(column) and column.name.lower() != "t":
            reason = "Further time columns"
        elif (
            len(columns) > 1
            and (column.name or (headed and not column.index))
            and is_counter(column)
        ):
            reason = "Record counters"
        else:
            channels.append(column)
            continue
        left_out.setdefault(reason, []).append(column)
    for reason, found in left_out.items():
        texts = [column for column in found if column.kind is Kind.TEXT and column.name]
        advice = states.offer(c.name for c in texts if states.has_few_values(c.sample))
        table.source.note(f"{reason} are left out: {', '.join(c.label for c in found)}.{advice}")
    return channels


def _label_columns(columns: Sequence[Column], axis: TimeAxis | None) -> list[Column]:
    """Of a long table, the column that names the channels, and then any that gives their units."""
    has_value = any(_VALUE.fullmatch(column.name) for column in columns)
    moments = list(zip(*(column.sample for column in axis.columns), strict=True)) if axis else []

    def tells_rows_apart(column: Column) -> bool:
        pairs = set(zip(moments, column.sample, strict=False))
        return len(pairs) == len(moments) >= 1.5 * len(set(moments)) > 0

    named = [c for c in columns if _LABEL.fullmatch(c.name)]
    texts = [c for c in columns if c.kind is Kind.TEXT]
    # Under such a name, numbers may be samples, unless they are a few whole ones.
    named = [c for c in named if c in texts or all(map(str.isdecimal, c.sample))]
    found = [c for c in named if has_value or (axis and c in texts and len(columns) == 2)]
    found += [c for c in texts if tells_rows_apart(c)]
    return [found[0], *[c for c in columns if _UNIT.fullmatch(c.name)][:1]] if found else []


def _long_blocks(
    frames: Iterable[pl.DataFrame],
    labels: Sequence[Column],
    values: dict[str, Column],
    axis: TimeAxis | None,
) -> Iterator[Block]:
    label, seen = labels[0], dict[str, str]()
    for frame in frames:
        for rows in frame.partition_by(label.key):
            title, line = rows[label.key][0], rows["line"][0]
            if not title:
                raise DataError(f"line {line} has no channel in {label.label}. Mend the line.")
            name, unit = name_and_unit(title)
            for column in labels[1:]:
                stated = rows.filter(pl.col(column.key) != "").unique(
                    column.key, maintain_order=True
                )
                for line, unit in stated.select("line", column.key).rows():
                    _check_unit(seen, name, unit, line)
            _check_unit(seen, name, unit, line)
            if len(seen) > MAX_COLUMNS:
                raise DataError(
                    f"{label.label} names more than the limit of {MAX_COLUMNS:,} channels. "
                    "Export fewer."
                )
            named = {name if len(values) == 1 else f"{name}_{k}": c for k, c in values.items()}
            samples = {key: rows[column.key].to_numpy() for key, column in named.items()}
            units = {key: each for key, c in named.items() if (each := c.unit or seen[name])}
            yield Block(samples, _times(rows, axis), units)


def _check_unit(seen: dict[str, str], name: str, unit: str, line: int) -> None:
    seen[name] = seen.get(name) or unit
    if unit and unit != seen[name]:
        raise DataError(f"line {line}: {name!r} changes from {seen[name]} to {unit}. Use one unit.")
