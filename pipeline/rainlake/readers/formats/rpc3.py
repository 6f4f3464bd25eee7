"""MTS RPC-III time histories: keyword records, then the channels in turn, a group at a time."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import DataError
from rainlake.readers.binary_file import BinaryFile, check_shape, damaged, label, spans
from rainlake.readers.channel_names import distinct
from rainlake.readers.recording import Block, Note, Source
from rainlake.readers.ticks import evenly_spaced

NAME = "MTS RPC-III"

_KEY_BYTES, _RECORD_BYTES, _BLOCK_BYTES = 32, 128, 512
_BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_SAMPLE_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}

Number = TypeVar("Number", int, float)


class _Header:
    def __init__(self, file: BinaryFile) -> None:
        self.values = {"DATA_TYPE": "SHORT_INTEGER", "FILE_TYPE": "TIME_HISTORY"}
        self._read(file, 3)
        self.size = self.positive("NUM_HEADER_BLOCKS") * _BLOCK_BYTES
        file.must_reach(self.size)
        records = self.positive("NUM_PARAMS")
        if records * _RECORD_BYTES > self.size:
            raise damaged("the file's header states more parameters than it has room for")
        self._read(file, records - 3)

    def _read(self, file: BinaryFile, records: int) -> None:
        for _ in range(records):
            record = file.take(_RECORD_BYTES)
            self.values[label(record[:_KEY_BYTES])] = label(record[_KEY_BYTES:])

    def number(self, key: str, kind: type[Number]) -> Number:
        try:
            if math.isfinite(number := kind(self.values[key])):
                return number
        except (KeyError, ValueError):
            pass
        raise damaged(f"the file's header has no number for {key}")

    def positive(self, key: str) -> int:
        if (number := self.number(key, int)) < 1:
            raise damaged(f"its {key} is {number}")
        return number

    def choice(self, key: str, choices: dict[str, str]) -> str:
        if (value := self.values.get(key)) not in choices:
            raise DataError(f"the file's {key} is {value!r}. Export it as {' or '.join(choices)}.")
        return choices[value]


def recognises(head: bytes, path: Path) -> bool:
    return head.startswith(b"FORMAT") and head[_RECORD_BYTES:].startswith(b"NUM_HEADER_BLOCKS")


def read(source: Source) -> Iterator[Block]:
    with source.path.open("rb") as stream:
        yield from _blocks(BinaryFile(stream), source.note)


def _blocks(file: BinaryFile, note: Note) -> Iterator[Block]:
    header = _Header(file)
    header.choice("FILE_TYPE", {"TIME_HISTORY": ""})
    order, kind = header.choice("FORMAT", _BYTE_ORDERS), header.choice("DATA_TYPE", _SAMPLE_TYPES)
    dtype = np.dtype(order + kind)
    width, group = header.positive("CHANNELS"), header.positive("PTS_PER_GROUP")
    framed = header.positive("FRAMES") * header.positive("PTS_PER_FRAME")
    check_shape(framed, width)
    groups = -(-framed // group)  # the last one is padded
    file.must_end_at(header.size + groups * group * width * dtype.itemsize, note)
    rows = header.positive("SAMPLES") if "SAMPLES" in header.values else framed
    if rows > framed:
        raise damaged(f"the file's header claims {rows:,} samples in frames that hold {framed:,}")

    numbers = range(1, width + 1)
    names = distinct([header.values.get(f"DESC.CHAN_{n}", "") for n in numbers], note)
    units = {name: header.values.get(f"UNITS.CHAN_{n}", "") for n, name in enumerate(names, 1)}
    scales = _scales(header, numbers, dtype, note)
    step = header.number("DELTA_T", float)

    file.seek(header.size)
    for some in spans(-(-rows // group), group * width):
        span = range(some.start * group, min(some.stop * group, rows))
        stored = file.array(dtype, len(some) * width * group).reshape(-1, width, group)
        table = stored.swapaxes(0, 1).reshape(width, -1)[:, : len(span)]
        if scales is not None:
            table = table * scales[:, None]
        yield Block(dict(zip(names, table, strict=True)), evenly_spaced(span, step), units)


def _scales(header: _Header, numbers: range, dtype: np.dtype, note: Note) -> NDArray | None:
    """Each channel's engineering units for one integer step. Floats need none."""
    keys = [f"SCALE.CHAN_{n}" for n in numbers]
    if dtype.kind == "i":
        return np.array([header.number(key, float) for key in keys])
    if any(header.number(key, float) != 1 for key in keys if key in header.values):
        note("The file's samples are floating point, so they are taken as they are, without SCALE.")
    return None
