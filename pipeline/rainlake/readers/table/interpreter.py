"""Turns the columns of any table into channels. Every format that is a table comes through here."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import tee, zip_longest

import numpy as np
import polars as pl

from rainlake.errors import DataError
from rainlake.readers import states
from rainlake.readers.channel_names import listing, split_names
from rainlake.readers.recording import Block
from rainlake.readers.table.axes import TimeAxis, is_empty
from rainlake.readers.table.behaviour import is_counter, is_steady, steps_of
from rainlake.readers.table.local_time import in_utc, unwrapped
from rainlake.readers.table.long_tables import Keys, find_keys, is_series_number
from rainlake.readers.table.model import Table
from rainlake.readers.table.row_order import Round, in_row_order
from rainlake.readers.table.time_column import column_called, find_axes, is_further_time
from rainlake.readers.table.time_words import names_time_of
from rainlake.readers.text.cells import Kind, shown
from rainlake.readers.text.layout import Column
from rainlake.readers.text.stamps import YEARS


@dataclass
class _Group:
    """Channels that share a clock, by name."""

    axis: TimeAxis | None
    channels: dict[str, Column]
    states: dict[str, Column]


def interpret(table: Table) -> Iterator[Block]:
    options = table.source.options
    wanted = split_names(options.columns, [column.name for column in table.columns])
    chosen = [column_called(table, name, "--columns") for name in wanted] or list(table.columns)
    axes = find_axes(table, chosen)
    timed = [column for axis in axes for column in axis.columns]
    kept = [
        column for column in table.columns if column.name in options.state and column not in timed
    ]
    others = [column for column in table.columns if column not in (*timed, *kept)]
    keys = find_keys(table, others, axes)
    if keys.columns:
        states.refuse_in_long_table([column.name for column in kept])
    channels = _channels(table, [c for c in others if c in chosen and c not in keys.used], axes)
    if not channels and not kept:
        raise DataError("no column holds samples. Check --delimiter, --columns and --time-column.")
    named = dict(zip(table.names(channels + kept), channels + kept, strict=True))
    groups = _groups(axes, named, kept)
    for axis in axes:
        table.source.tell(
            f"The time is read from {', '.join(each.label for each in axis.columns)}."
        )

    add_times = partial(_with_times, table, axes[0]) if len(axes) == 1 else lambda frame: frame
    frames = table.frames(channels, [*timed, *keys.used, *keys.texts_at_rest, *kept], add_times)
    streams = []
    for group, copy in zip(
        groups, tee(frames, len(groups)) if len(axes) > 1 else [frames], strict=True
    ):
        own = _settled(table, group.axis, copy if len(axes) < 2 else _own_rows(table, group, copy))
        streams.append(in_row_order(map(partial(_round, table, group, keys), own), table.source))
    for blocks in zip_longest(*streams):  # in turns, so that few frames wait in memory
        yield from filter(None, blocks)


def _channels(table: Table, columns: Sequence[Column], axes: Sequence[TimeAxis]) -> list[Column]:
    """With a note on each column that is left out, and on each that may be a clock."""
    is_headed, is_chosen = any(each.name for each in columns), bool(table.source.options.columns)
    channels: list[Column] = []
    left_out: dict[str, list[Column]] = defaultdict(list)
    for column in columns:
        may_count = column.name or (is_headed and not column.index)
        if column.is_index or is_series_number(column, columns):
            left_out["Indexes"].append(column)
        elif column.kind not in (Kind.NUMBER, Kind.MISSING):
            where = f" in {table.judged_by}" if table.judged_by else ""
            left_out[f"Columns that hold no numbers{where}"].append(column)
        elif is_chosen:
            channels.append(column)
        elif axes and is_further_time(table, column, axes[0]):
            left_out["Additional time columns"].append(column)
        elif column.kind is Kind.MISSING and column.name.lower() in (
            "comment",
            "comments",
            "remark",
        ):
            left_out["Empty comments"].append(column)
        elif len(columns) > 1 and may_count and is_counter(table, column):
            left_out["Record counters"].append(column)
        else:
            channels.append(column)
    for reason, found in left_out.items():
        texts = [column for column in found if column.kind is Kind.TEXT and column.name]
        advice = states.offer(
            c.name for c in texts if states.has_few_values(table.head(c).to_list())
        )
        table.source.note(
            f"{reason} are left out: {listing(c.name or c.index + 1 for c in found)}.{advice}"
        )
    if clocks := [c.name or c.index + 1 for c in channels if is_steady(steps_of(table, c))]:
        table.source.note(
            f"These columns rise evenly like a clock, but are counted as loads: {listing(clocks)}. "
            "If one is time, give --time-column. --columns chooses the channels."
        )
    return channels


def _groups(axes: Sequence[TimeAxis], named: dict[str, Column], kept: list[Column]) -> list[_Group]:
    groups = [_Group(axis, {}, {}) for axis in axes] or [_Group(None, {}, {})]
    times = [axis.columns[0] for axis in axes]
    comes_after = bool(times) and all(each.index < times[-1].index for each in named.values())
    starts = [each.index for each in (times[:-1] if comes_after else times[1:])]
    for name, column in named.items():
        by_name = (at for at, time in enumerate(times) if names_time_of(time, column))
        group = groups[next(by_name, sum(start < column.index for start in starts))]
        (group.states if column in kept else group.channels)[name] = column
    return [group for group in groups if group.channels or group.states]


def _with_times(table: Table, axis: TimeAxis, frame: pl.DataFrame) -> pl.DataFrame:
    times, is_read, is_local = axis.read(frame)
    if not is_read.all():
        row = frame.slice(int(is_read.argmin()), 1)
        cells = " ".join(
            str(cell) for each in axis.columns if (cell := row[each.key][0]) is not None
        )
        raise DataError(
            f"{table.place} {row['line'][0]}: {shown(cells)} in {axis.columns[0].label} is not a "
            f"time like those in the rows above, or lies outside the years {YEARS[0]} to "
            f"{YEARS[1]}. Correct it, or give {axis.remedy}."
        )
    return frame.with_columns(time=pl.Series(times), local=pl.Series(is_local))


def _own_rows(
    table: Table, group: _Group, frames: Iterable[pl.DataFrame]
) -> Iterator[pl.DataFrame]:
    """A group may end before the others, and leave its cells empty."""
    for frame in frames:
        columns = [*(group.axis.columns if group.axis else ()), *group.channels.values()]
        rows = frame.filter(~np.logical_and.reduce([is_empty(frame[each.key]) for each in columns]))
        if group.axis and len(rows):
            yield _with_times(table, group.axis, rows)


def _settled(
    table: Table, axis: TimeAxis | None, frames: Iterable[pl.DataFrame]
) -> Iterable[pl.DataFrame]:
    """With times in UTC, or counting on past midnight."""
    if axis is None:
        return frames
    zone = table.source.options.timezone or axis.zone
    times, is_read, _ = axis.read_head(table)
    steps = np.diff(times[is_read])
    is_newest_first = (
        np.count_nonzero(steps < 0) > 2 * np.count_nonzero(steps > 0) - 1 and (steps < 0).any()
    )
    if is_newest_first and (axis.wraps_at or zone or (steps == 0).any()):  # otherwise sorting does
        table.source.note("The newest row comes first, so the file is read in reverse order.")
        frames = [frame.reverse() for frame in frames][::-1]
    if axis.wraps_at:
        return unwrapped(frames, axis.wraps_at)
    return in_utc(frames, zone, table.place) if axis.is_clock else frames


def _round(table: Table, group: _Group, keys: Keys, frame: pl.DataFrame) -> Round:
    blocks: dict[object, Block] = {}
    for series, unit, rows in keys.split(frame):
        named = group.channels
        if series is not None:
            named = {
                series if len(named) == 1 else f"{series}{table.joiner}{n}": c
                for n, c in named.items()
            }
        times = None
        if group.axis:
            times = rows["time"].to_numpy().view("M8[ns]" if group.axis.is_clock else "m8[ns]")
        block = Block(
            {name: rows[column.key].to_numpy() for name, column in named.items()},
            times,
            {name: each for name, column in named.items() if (each := column.unit or unit)},
            lines=rows["line"].to_numpy(),
            place=table.place,
        )
        texts = {
            name: rows[column.key].cast(str).to_arrow() for name, column in group.states.items()
        }
        blocks[series] = states.with_states(block, texts, table.source)
    return blocks
