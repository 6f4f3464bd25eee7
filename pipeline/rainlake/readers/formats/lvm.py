"""LabVIEW measurement files (.lvm): a file header, then segments of a header and rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import SECOND
from rainlake.errors import DataError
from rainlake.readers.binary_file import check_width, damaged
from rainlake.readers.channel_names import distinct, listing
from rainlake.readers.formats.common.header_start import start_from_text
from rainlake.readers.formats.common.number_rows import (
    Rows,
    Text,
    header_number,
    stray_text,
    text_and_rows,
)
from rainlake.readers.formats.common.stated_time import tick_of, times_are_unwanted
from rainlake.readers.recording import BLOCK_SAMPLES, Block, Source, head_of
from rainlake.readers.text.decoding import opening
from rainlake.readers.ticks import after, elapsed

NAME = "LabVIEW .lvm"

_SIGNATURE = re.compile(r"LabVIEW Measurement[\t,; ]*[\r\n]")
_SEPARATOR = re.compile(r"[\r\n](?:Separator|Writer_Version)([\t,;])")
_ESCAPE = re.compile(r"\\(2C|09|0A|0D|5C)")
_SECONDS_TO_1970 = 2_082_844_800  # LabVIEW's clock counts from 1904
_MOST_PARTS = 2**16

_Tags = dict[str, list[str]]


@dataclass(frozen=True)
class _Column:
    """What a segment's header says about one channel."""

    name: str
    index: int
    x_index: int | None
    unit: str
    samples: int
    """How many it has in each write, which may be fewer than other channels have."""
    x0: float
    step: float | None
    tick: int
    start: int | None


@dataclass
class _Channel:
    """Joins one channel's segments, so that its times only go forward."""

    unit: str
    parts: list[tuple[NDArray, NDArray | None]] = field(default_factory=list)
    column: _Column | None = None
    origin: int = 0
    """The time at which X is 0."""
    first_x: int = 0
    last_x: int = 0

    def times(self, column: _Column, seconds: NDArray, source: Source) -> NDArray:
        absolute = seconds[0] > _SECONDS_TO_1970
        x = elapsed(seconds - absolute * _SECONDS_TO_1970).view(np.int64)
        start, before, self.column = 0 if absolute else column.start, self.column, column
        if before is None:
            self.origin, self.first_x, self.last_x = start or 0, int(x[0]), int(x[0]) - 1
        elif not absolute and start and before.start and start != before.start:
            if start < before.start:
                raise DataError(
                    f"a segment of {column.name!r} starts before the previous one. Split the file, "
                    "give the --timezone, or give --time-column none to take the rows in order."
                )
            # X either starts again with the segment's time or goes on beside it.
            stated = start + self.first_x - int(x[0])
            if x[0] <= self.last_x or abs(stated - self.origin) > SECOND:
                self.origin, self.last_x = stated, self.origin + self.last_x - stated
        steps = np.diff(x, prepend=self.last_x)
        shifts = np.zeros_like(x)
        if (back := steps <= 0).any():
            if not column.step:
                raise _no_times(f"the X values of {column.name!r} do not rise")
            source.note(
                "Where the X values start again or the segments overlap, the samples follow the "
                "earlier ones after one Delta_X. The length of any pause there is unknown."
            )
            step = max(1, elapsed(np.array([column.step])).view(np.int64)[0])
            shifts = np.cumsum(np.where(back, step - steps, 0))
        times = after(self.origin, (x + shifts).view("m8[ns]"))
        self.origin, self.last_x = self.origin + int(shifts[-1]), int(x[-1])
        return times if start is not None else times.view("m8[ns]")


class _Segment:
    def __init__(self, names: list[str], tags: _Tags, source: Source) -> None:
        self.columns = _columns(names, tags, source)
        self._width = self.columns[-1].index + 1
        self._longest = max(self.columns, key=lambda column: column.samples)
        self._row, self._write_x = 0, np.nan

    def series(self, rows: Rows) -> Iterator[tuple[_Column, NDArray, NDArray]]:
        """Each channel's values, with their X in seconds."""
        table, filled = rows.numbers(self._width, comments=True)
        size, lead = max(1, self._longest.samples), self.columns[0]
        numbers = np.arange(self._row, self._row + len(rows))
        within = numbers % size  # one header may serve many writes of `size` rows
        begun = np.arange(len(rows)) - within
        write_x = np.where(begun < 0, self._write_x, table[0, np.maximum(begun, 0)])
        self._row, self._write_x = self._row + len(rows), write_x[-1]
        for column in self.columns:
            step, kept = column.step or np.nan, filled[column.index]
            if column.x_index is None:
                full = column.samples >= size
                write_step = step if full else self._longest.step or np.nan
                x = column.x0 + (numbers - within) * write_step + within * step
            elif column.x_index or column.step == lead.step or column.samples <= 1:
                x = table[column.x_index]
            else:  # the one X column is valid only for the first channel
                x = write_x + within * step
            if column.x_index == 0 and column.step == lead.step and column.samples > lead.samples:
                x = np.where(np.isnan(x), write_x + within * step, x)
            if column.samples >= size:  # an empty cell is then a missing sample, and no padding
                kept = kept | ~np.isnan(x)
            if kept.any():
                yield column, table[column.index, kept], x[kept] * (column.tick / SECOND)


def recognises(head: bytes, path: Path) -> bool:
    return bool(_SIGNATURE.match(opening(head)))


def read(source: Source) -> Iterator[Block]:
    source = source.noting_once()
    channels: dict[str, _Channel] = {}
    named: dict[str, None] = {}
    samples = parts = 0
    for segment, rows in _segments(source):
        named |= dict.fromkeys(column.name for column in segment.columns)
        check_width(len(named))
        with np.errstate(over="ignore", invalid="ignore"):
            series = list(segment.series(rows))
        for column, values, x in series:
            channel = channels.setdefault(column.name, _Channel(column.unit))
            if column.unit != channel.unit:
                raise DataError(
                    f"line {rows.line}: the unit of {column.name!r} changes from "
                    f"{channel.unit!r} to {column.unit!r}. Split the file there."
                )
            if times_are_unwanted(source):
                times = None
            elif np.isnan(x).any():
                raise _no_times(f"from line {rows.line} on, {column.name!r} lacks X values")
            else:
                times = channel.times(column, x, source)
            channel.parts.append((values, times))
            samples, parts = samples + len(values), parts + 1
        if samples >= BLOCK_SAMPLES or parts >= _MOST_PARTS:
            yield from _blocks(channels)
            samples = parts = 0
    yield from _blocks(channels)
    if empty := [name for name in named if name not in channels]:
        source.note(f"Channels without samples are left out: {listing(empty)}.")


def _no_times(why: str) -> DataError:
    return DataError(f"{why}. Give --time-column none to take the rows in their order.")


def _blocks(channels: dict[str, _Channel]) -> Iterator[Block]:
    """A group for each channel, since any segment may give one its own times."""
    for name, channel in channels.items():
        if channel.parts:
            values, times = zip(*channel.parts, strict=True)
            channel.parts = []
            if len({each.dtype for each in times if each is not None}) > 1:
                raise _no_times(f"only some segments of {name!r} have a date and time")
            joined = None if times[0] is None else np.concatenate(times)
            yield Block({name: np.concatenate(values)}, joined, {name: channel.unit})


def _segments(source: Source) -> Iterator[tuple[_Segment, Rows]]:
    stated = _SEPARATOR.search(opening(head_of(source.path)))
    delimiter = stated[1] if stated else "\t"
    tags: _Tags = {}
    segment, special = None, False
    pending: Text | None = None  # text after the rows, which must turn out to be a header
    for part in text_and_rows(source, delimiter):
        if isinstance(part, Rows):
            if special:
                continue
            if pending:
                raise stray_text(pending)
            if segment is None:
                raise damaged(f"line {part.line} comes before the line of names, X_Value")
            yield segment, part
            continue
        cells = [cell.strip() for cell in part.text.split(delimiter)]
        if special or cells[0] == "***Start_Special***":
            special = cells[0] != "***End_Special***"
        elif cells[0] == "X_Value":
            segment, pending = _Segment(cells, tags, source), None
        elif cells[0] == "Channels":  # the file's date and time are not those of the samples
            tags = {"X_Columns": tags.get("X_Columns", [])}
            pending = pending or (part if segment else None)
        elif cells[0]:
            if segment and not re.fullmatch(r"[A-Za-z_*][A-Za-z0-9_* ]*", cells[0]):
                raise stray_text(part)
            tags[cells[0]] = cells
            pending = pending or (part if segment else None)
        elif segment and any(cells[: segment.columns[-1].index + 1]) and not pending:
            raise stray_text(part)
    if special:
        raise damaged("a special block has no end")
    if pending:
        source.note(f"No samples follow the text from line {pending.line} on, which is left out.")


def _columns(cells: list[str], tags: _Tags, source: Source) -> list[_Column]:
    while not cells[-1]:
        cells.pop()
    if cells[-1] == "Comment":
        cells.pop()
    indices = [index for index, cell in enumerate(cells) if cell != "X_Value"]
    if not indices:
        raise damaged("a segment names no channels")
    check_width(len(indices))
    multi = cells.count("X_Value") > 1

    def tag(key: str, index: int) -> str:
        return "".join(tags.get(key, [])[index : index + 1])

    names = [_ESCAPE.sub(lambda code: chr(int(code[1], 16)), cells[index]) for index in indices]
    stamps = [f"{tag('Date', index)} {tag('Time', index)}" for index in indices]
    starts = {stamp: start_from_text(stamp, source) for stamp in dict.fromkeys(stamps)}
    any_start = next(filter(None, starts.values()), None)  # plain numbers are dated 1904
    has_x = tags.get("X_Columns", [])[1:2] != ["No"]
    columns = []
    for index, name, stamp in zip(indices, distinct(names, source.note), stamps, strict=True):
        dimension, x_unit = tag("X_Dimension", index), tag("X_Unit_Label", index)
        tick = tick_of(x_unit or "s")
        if dimension.lower().startswith("freq"):
            raise DataError(f"{name!r} is a spectrum. Give a file of time histories instead.")
        if not tick and not times_are_unwanted(source):
            raise _no_times(f"the X values of {name!r} are in {x_unit!r}")
        samples, x0, step = (header_number(tag(key, index)) for key in ("Samples", "X0", "Delta_X"))
        if not has_x and step == 1 and not times_are_unwanted(source):
            source.note(
                "The file's Delta_X is 1 s, which LabVIEW also writes when it does not know the "
                "rate. If that is wrong, give --time-column none and the --rate."
            )
        columns.append(
            _Column(
                name=name,
                index=index,
                x_index=None if not has_x else index - 1 if multi else 0,
                unit=tag("Y_Unit_Label", index),
                samples=1 if samples is None else int(min(max(samples, 0), 2**40)),
                x0=x0 or 0.0,
                step=step if step and step > 0 else None,
                tick=tick or SECOND,
                start=starts[stamp] or any_start,
            )
        )
    return columns
