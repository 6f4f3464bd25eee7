"""MTS 793 text (MultiPurpose and Basic TestWare): blocks of a title, names, units and rows."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rainlake.errors import DataError
from rainlake.readers.binary_file import check_width, damaged
from rainlake.readers.channel_names import distinct, listing, unused
from rainlake.readers.formats.common.number_rows import (
    Rows,
    Text,
    header_number,
    stray_text,
    text_and_rows,
)
from rainlake.readers.formats.common.stated_time import (
    chosen_column,
    column_tick,
    tick_of,
    times_are_unwanted,
    with_settled_times,
)
from rainlake.readers.recording import Block, Source
from rainlake.readers.text.decoding import opening
from rainlake.readers.ticks import elapsed
from rainlake.wording import plural

NAME = "MTS 793 text"

_SIGNATURE = re.compile(r'"?MTS793\|')
_RUNNING_TIME = re.compile(r"(?i)running time|laufzeit")
_TIME = re.compile(r"(?i)time|zeit|temps|tiempo|tempo")
_COUNT_UNIT = re.compile(r"(?i)segment[eos]*|cycles?|zyklen|ciclos|cicli")
_OPERATOR = re.compile(r"(?i)(operator|bediener) ?information(?P<end> end)?")


@dataclass(frozen=True)
class _Table:
    """The columns that some blocks have in common."""

    names: tuple[str, ...]
    units: tuple[str, ...]


class _Plan(NamedTuple):
    """The positions of a table's time and channels."""

    time: int | None
    channels: dict[str, int]


def recognises(head: bytes, path: Path) -> bool:
    return bool(_SIGNATURE.match(opening(head)))


def read(source: Source) -> Iterator[Block]:
    return with_settled_times(_read(source), source)


def _read(source: Source) -> Iterator[Block]:
    source = source.noting_once()  # the file is read twice
    sizes: Counter[_Table] = Counter()
    for table, rows in _blocks(source):
        sizes[table] += len(rows)
    plans = _plans(sizes, source)
    for table, rows in _blocks(source):
        if table not in plans:
            continue
        time, channels = plans[table]
        values, filled = rows.numbers(len(table.names))
        samples, times = {name: values[index] for name, index in channels.items()}, None
        if time is not None:
            if len(empty := np.flatnonzero(~filled[time])):
                raise DataError(f"line {rows.line + empty[0]} has no time. Correct the line.")
            times = elapsed(values[time], column_tick(table.units[time], source))
        units = {name: table.units[index] for name, index in channels.items()}
        yield Block(samples, times, units)


def _plans(sizes: Counter[_Table], source: Source) -> dict[_Table, _Plan]:
    """The tables to read. The longest keeps its names."""
    plans: dict[_Table, _Plan] = {}
    taken, timed = set[str](), False
    for table, size in sizes.most_common():
        time = _time_column(table, source, longest=not plans)
        if not plans:
            timed = time is not None
        elif size <= 2 or timed != (time is not None):
            source.note(
                f"A table of {plural(size, 'row')} with other columns, such as a test's extremes, "
                f"is left out: {listing(table.names)}."
            )
            continue
        indices = [
            index
            for index, unit in enumerate(table.units)
            if index != time and not tick_of(unit) and not _COUNT_UNIT.fullmatch(unit)
        ]
        if others := [n for i, n in enumerate(table.names) if i != time and i not in indices]:
            source.note(f"Counters and additional time columns are left out: {listing(others)}.")
        channels = {}
        names = distinct([table.names[index] for index in indices], source.note)
        for name, index in zip(names, indices, strict=True):
            if (new := unused(name, taken)) != name:
                source.note(f"{name!r} is also in blocks with other columns, as {new!r}.")
            taken.add(new)
            channels[new] = index
        check_width(len(taken))
        plans[table] = _Plan(time, channels)
    return plans


def _time_column(table: _Table, source: Source, *, longest: bool) -> int | None:
    if times_are_unwanted(source):
        return None
    if source.options.time_column:
        named = longest or source.options.time_column in table.names
        return chosen_column(table.names, source) if named else None
    timed = [index for index, unit in enumerate(table.units) if tick_of(unit) and unit != "d"]
    # The running time goes on through the whole test, where others start again.
    ranks = _RUNNING_TIME.fullmatch, _TIME.fullmatch, _TIME.search, bool
    return next((index for fits in ranks for index in timed if fits(table.names[index])), None)


def _blocks(source: Source) -> Iterator[tuple[_Table, Rows]]:
    from rainlake.readers.text.dialect import split

    delimiter = _delimiter(source)
    above: list[Text] = []  # the last two lines of text since the last rows
    table, remarks = None, False
    for part in text_and_rows(source, delimiter):
        if isinstance(part, Text):
            cells = split(part.text, delimiter)
            numbers = sum(header_number(cell) is not None for cell in cells)
            if (
                table
                and not above
                and numbers
                and numbers >= len(table.names) - 1 == len(cells) - 1
            ):
                raise stray_text(part)
            if operator := _OPERATOR.match(cells[0]):
                remarks = not operator["end"]
            remarks &= bool(part.text)
            above = [*above[-1:], part]
        elif not remarks:
            if any(line.text.strip() for line in above):
                names, units = (split(line.text, delimiter) for line in (above[0], above[-1]))
                while names and not names[-1]:
                    names.pop()
                if len(above) < 2 or not names or any(units[len(names) :]):
                    raise damaged(f"the MTS block at line {part.line} lacks its names or units")
                table = _Table(tuple(names), tuple((units + [""] * len(names))[: len(names)]))
            if table is None:
                raise damaged(f"the MTS block at line {part.line} lacks its names and units")
            above = []
            yield table, part


def _delimiter(source: Source) -> str:
    with source.path.open("rb") as file:
        signature, _, rest = opening(file.read(2**16)).partition("\n")
    if "\t" in rest:
        return "\t"
    decimal_comma = signature.split("|")[5:6] == [","]
    return ";" if decimal_comma or rest.count(";") > rest.count(",") else ","
