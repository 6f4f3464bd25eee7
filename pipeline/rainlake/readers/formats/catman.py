"""HBM catman binary files: a header for each channel, and then each channel's samples in turn."""

import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import DataError
from rainlake.readers.binary_file import BinaryFile, check_shape, damaged, label, spans
from rainlake.readers.channel_names import listing
from rainlake.readers.formats.catman_channels import OPENING_SAMPLES, Channel, groups
from rainlake.readers.formats.common.header_start import start_from_wall
from rainlake.readers.formats.common.stated_time import with_settled_times
from rainlake.readers.recording import Block, Source

NAME = "HBM catman binary"

_FILE_IDS = range(5000, 5020)
_OLDEST_ID = 5012
_SAMPLE_TYPES = {0: "<f8", 1: "<f4", 2: "<u2"}
_SAMPLE_TYPE_AT = 140  # in a channel's extended header
_FULL_SCALE = 32767
_DAY_ZERO = datetime(1899, 12, 30, tzinfo=UTC)
_LONGEST_TRAILER = 4096  # catman adds a few settings after the samples


@dataclass(frozen=True)
class _Stored:
    name: str
    unit: str
    rows: int
    day: float
    step: float
    dtype: np.dtype | None
    """None for text and binary objects."""
    position: int = 0

    @property
    def size(self) -> int:
        """Samples of two bytes come after the values of their lowest and highest step."""
        itemsize = self.dtype.itemsize if self.dtype else 0
        return self.rows * itemsize + 16 * (itemsize == 2)

    def samples(self, file: BinaryFile, span: range) -> NDArray:
        file.seek(self.position)
        if self.dtype != np.dtype("<u2"):
            file.seek(self.position + span.start * np.dtype(self.dtype).itemsize)
            return file.array(np.dtype(self.dtype), len(span))
        low, high = _take(file, "dd")
        if not math.isfinite(high - low):
            raise damaged(f"{self.name!r} has no valid scale")
        file.seek(file.position + 2 * span.start)
        return file.array("<u2", len(span)) * ((high - low) / _FULL_SCALE) + low


def recognises(head: bytes, path: Path) -> bool:
    return int.from_bytes(head[:2], "little") in _FILE_IDS and b"\0" in head[2:8]


def read(source: Source) -> Iterator[Block]:
    return with_settled_times(_read(source), source)


def _read(source: Source) -> Iterator[Block]:
    source = source.noting_once()
    with source.path.open("rb") as stream:
        file = BinaryFile(stream)
        stored = _contents(file, source)
        for group in groups([_channel(each, file, source) for each in stored], source):
            for span in spans(stored[group.columns[0]].rows, len(group.columns)):
                yield group.block([stored[index].samples(file, span) for index in group.columns])


def _contents(file: BinaryFile, source: Source) -> list[_Stored]:
    """The channels that hold numbers."""
    version, position = _take(file, "hi")
    if version < _OLDEST_ID:
        raise DataError(
            f"this HBM catman file has the old format {version}. "
            "Save it again with a current catman, or export it as ASCII."
        )
    for _ in range(33):  # a comment and reserved texts
        _text(file)
    count, _ = _take(file, "hi")
    check_shape(0, count)
    file.take(4 * count + 4)  # where the channels' headers are, and a reduction factor
    headers = [_header(file) for _ in range(count)]
    if file.position > position:
        raise damaged("the file's catman headers overlap its samples")

    stored, text = [], None
    for each in (each for each in headers if each.rows):
        if each.dtype is None:
            text = each.name
        elif text is not None:  # the size of text is not stated, so what follows cannot be found
            raise DataError(f"the catman channel {text!r} holds text. Export the file without it.")
        else:
            stored.append(replace(each, position=position))
            position += each.size
    file.must_reach(position)
    if text is None and file.size - position > _LONGEST_TRAILER:
        file.must_end_at(position, source.note)
    if others := [each.name for each in headers if not each.rows or each.dtype is None]:
        source.note(f"Channels without numbers are left out: {listing(others)}.")
    return stored


def _header(file: BinaryFile) -> _Stored:
    _, rows = _take(file, "hi")
    check_shape(rows, 1)
    name, unit, _ = _text(file), _text(file), _text(file)
    kind, _, _, size = _take(file, "hhdi")
    extended = file.take(size).ljust(_SAMPLE_TYPE_AT + 1, b"\0")
    day, milliseconds = struct.unpack_from("<dd", extended)
    *_, points = _take(file, "BBB")
    file.take(8 * points + 2)  # the linearisation and the type of thermocouple
    _text(file)  # a formula
    file.take(*_take(file, "i"))  # the sensor's description
    if not kind and extended[_SAMPLE_TYPE_AT] not in _SAMPLE_TYPES:
        raise damaged(f"{name!r} has an unknown type of sample")
    dtype = None if kind else np.dtype(_SAMPLE_TYPES[extended[_SAMPLE_TYPE_AT]])
    return _Stored(name, unit, rows, day, milliseconds / 1000, dtype)


def _channel(stored: _Stored, file: BinaryFile, source: Source) -> Channel:
    start = None
    if 0 < stored.day < 1e6:  # days as a float hold the time to about a microsecond
        wall = _DAY_ZERO + timedelta(milliseconds=round(stored.day * 86_400_000))
        start = start_from_wall(wall, source)
    step = stored.step if 0 < stored.step < math.inf else None
    opening = stored.samples(file, range(min(stored.rows, OPENING_SAMPLES)))
    return Channel(stored.name, stored.unit, start, step, stored.rows, opening)


def _take(file: BinaryFile, codes: str) -> tuple:
    return struct.unpack(f"<{codes}", file.take(struct.calcsize(f"<{codes}")))


def _text(file: BinaryFile) -> str:
    return label(file.take(*_take(file, "H")))
