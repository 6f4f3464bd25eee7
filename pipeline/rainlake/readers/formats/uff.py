"""The Universal File Format: time histories in data sets 58 (ASCII) and 58b (binary)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import SECOND
from rainlake.errors import DataError
from rainlake.readers.binary_file import BinaryFile, check_width, damaged, label, spans
from rainlake.readers.channel_names import distinct, listing
from rainlake.readers.formats.common.stated_time import (
    tick_of,
    times_are_unwanted,
    with_settled_times,
)
from rainlake.readers.recording import MAX_LINE_BYTES, Block, Source
from rainlake.readers.ticks import elapsed, evenly_spaced

NAME = "UFF 58"

# A column of whole numbers may begin like this too, but no word follows there.
_SIGNATURE = re.compile(rb"(?s)\s*? {4}-1 *\r?\n {1,4}(?:58b|\d{2,4} *\r?\n.*?[A-Za-z])")
_DELIMITER = re.compile(rb"(?m)^ {0,4}-1 *\r?$")
_AFTER_BINARY = re.compile(rb"\s*-1(?:\s|\Z)")
_BOM = b"\xef\xbb\xbf"
_GENERAL, _TIME_RESPONSE, _TIME_AXIS = 0, 1, 17
_REAL_TYPES = {2: "f4", 4: "f8"}
_DIRECTIONS = dict(enumerate(["X", "Y", "Z", "RX", "RY", "RZ"], 1))
_PIECE_BYTES = 2**22


@dataclass(frozen=True)
class _History:
    name: str
    place: str
    unit: str
    rows: int
    tick: int
    spacing: tuple[float, float] | None
    """The first time and the step, or None if each sample has its own time."""
    data: range
    record: np.dtype | None
    """None for ASCII."""


def recognises(head: bytes, path: Path) -> bool:
    return bool(_SIGNATURE.match(head.removeprefix(_BOM)))


def read(source: Source) -> Iterator[Block]:
    return with_settled_times(_read(source), source)


def _read(source: Source) -> Iterator[Block]:
    with source.path.open("rb") as stream:
        histories, others = _contents(stream)
        if not histories:
            raise DataError(
                "this UFF file holds no time history. Export the time data as data set 58."
            )
        if others:
            source.note(f"Functions that are not time histories are left out: {listing(others)}.")
        places = [history.place for history in histories]
        names = distinct([history.name for history in histories], source.note, places)
        for name, history in zip(names, histories, strict=True):
            row = 0
            for table in (_binary_tables if history.record else _text_tables)(stream, history):
                span = range(row, row := row + len(table[-1]))
                if times_are_unwanted(source):
                    times = None
                elif history.spacing:
                    first, step = (each * (history.tick / SECOND) for each in history.spacing)
                    times = evenly_spaced(span, step, first)
                else:
                    times = elapsed(table[0], history.tick)
                yield Block({name: table[-1]}, times, {name: history.unit})


def _contents(stream: BinaryIO) -> tuple[list[_History], list[str]]:
    """The time histories, and the names of the other functions."""
    histories, others = [], []
    while line := stream.readline(MAX_LINE_BYTES):
        if not (line := line.removeprefix(_BOM).strip(b" \r\n\0\x1a")):
            continue
        if line != b"-1":
            raise damaged(f"no UFF data set begins after byte {stream.tell():,}")
        kind = stream.readline(MAX_LINE_BYTES).lower().split()
        if not kind or not kind[0].removesuffix(b"b").isdigit():
            raise damaged(f"the UFF data set at byte {stream.tell():,} has no number")
        if kind[0] not in (b"58", b"58b"):
            _skip_text(stream)
            continue
        at = stream.tell()
        try:
            found = _function(stream, kind)
        except (ValueError, IndexError, KeyError, OverflowError) as error:
            if isinstance(error, DataError):
                raise
            raise damaged(f"the UFF header at byte {at:,} is not that of data set 58") from None
        if isinstance(found, str):
            others.append(found)
        else:
            histories.append(found)
        check_width(len(histories))
    return histories, others


def _function(stream: BinaryIO, kind: list[bytes]) -> _History | str:
    """Reads a header and passes over its data. Gives only the name of what is no time history."""
    from rainlake.readers.formats.common.number_rows import fortran_numbers

    raw = [stream.readline(MAX_LINE_BYTES) for _ in range(11)]
    lines = [label(b"|" + line)[1:] for line in raw]  # the columns are fixed: keep leading blanks
    numbers = fortran_numbers(raw[6], "a UFF header").tolist()
    (form, rows, even), (first, step) = map(int, numbers[:3]), numbers[3:5]
    if rows < 0 or even not in (0, 1) or form not in (2, 4, 5, 6):
        raise ValueError
    place, axis_unit = _place(lines[5]), _stated(lines[7][46:])
    name = _stated(lines[0]) or _stated(lines[8][25:46]) or place

    start, record = stream.tell(), None
    if kind[0] == b"58b":
        record = _binary_record(stream, kind, form, rows, even)
        data = range(start, start + rows * record.itemsize)
    else:
        data = range(start, _skip_text(stream))
    function, axis = int(lines[5].split()[0]), int(lines[7].split()[0])
    tick = tick_of(axis_unit.strip("[]()"))
    if function == _TIME_RESPONSE:
        over_time = tick or axis == _TIME_AXIS or not (axis or axis_unit)
    else:
        over_time = function == _GENERAL and (tick or axis == _TIME_AXIS)
    if not over_time or form not in _REAL_TYPES:
        return name
    spacing = (first, step) if even else None
    return _History(
        name, place, _stated(lines[8][46:]), rows, tick or SECOND, spacing, data, record
    )


def _stated(field: str) -> str:
    return "" if field.strip().upper() == "NONE" else field.strip()


def _place(line: str) -> str:
    """The response's name, node and direction, as in 'hub 12 -Z'."""
    node, direction = line[41:51].strip().lstrip("0"), line[51:55].strip()
    axis = _DIRECTIONS.get(int(direction[-1]), "") if re.fullmatch("-?[0-9]", direction) else ""
    sign = "-" if axis and direction.startswith("-") else ""
    return " ".join(filter(None, [_stated(line[31:41]), node, sign + axis]))


def _skip_text(stream: BinaryIO) -> int:
    """Goes past the end of a data set, and returns where its data end."""
    start = stream.tell()
    while piece := stream.read(2**14) + stream.readline(MAX_LINE_BYTES):
        if found := _DELIMITER.search(piece):
            stream.seek(start + found.end())
            return start + found.start()
        start += len(piece)
    raise damaged("the file's last UFF data set has no end")


def _binary_record(
    stream: BinaryIO, kind: list[bytes], form: int, rows: int, even: int
) -> np.dtype:
    """The type of one sample. Goes past the end of the data set."""
    order = {1: "<", 2: ">"}[int(kind[1])]
    if int(kind[2]) != 2:
        raise DataError(
            "the file's UFF numbers are in a DEC or IBM format. Export it as IEEE or ASCII."
        )
    value = ("value", order + (_REAL_TYPES | {5: "c8", 6: "c16"})[form])
    start = stream.tell()
    # Writers differ in the precision of the times, and some state a wrong number of bytes.
    for time in [[]] if even else [[("time", order + size)] for size in ("f4", "f8")]:
        record = np.dtype([*time, value])
        BinaryFile(stream).must_reach(end := start + rows * record.itemsize)
        stream.seek(end)
        if found := _AFTER_BINARY.match(stream.read(128)):
            stream.seek(end + found.end())
            return record
    raise damaged(f"a UFF data set does not end after its {rows:,} samples")


def _binary_tables(stream: BinaryIO, history: _History) -> Iterator[list[NDArray]]:
    stream.seek(history.data.start)
    for span in spans(history.rows, 2):
        records = BinaryFile(stream).array(np.dtype(history.record), len(span))
        yield [records[field] for field in records.dtype.names or ()]


def _text_tables(stream: BinaryIO, history: _History) -> Iterator[list[NDArray]]:
    from rainlake.readers.formats.common.number_rows import fortran_numbers

    width = 1 if history.spacing else 2
    left, rest = history.rows * width, np.empty(0)
    stream.seek(history.data.start)
    while (size := history.data.stop - stream.tell()) > 0:
        data = stream.read(min(size, _PIECE_BYTES))
        data += stream.readline(min(size - len(data), MAX_LINE_BYTES))
        if not data:
            break
        values = np.concatenate([rest, fortran_numbers(data, repr(history.name))])
        taken = min(left, len(values) // width * width)
        left, rest = left - taken, values[taken:]
        yield list(values[:taken].reshape(-1, width).T)
        if len(rest) > 5:
            break
    if left or len(rest) > 5 or rest.any():  # zeros may fill the last line
        raise damaged(f"{history.name!r} does not hold the {history.rows:,} samples that it states")
