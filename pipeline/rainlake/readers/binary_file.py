"""Reads binary files without trusting the sizes that their headers claim."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import DTypeLike, NDArray

from rainlake.errors import DataError
from rainlake.readers.recording import BLOCK_SAMPLES, MAX_COLUMNS, Note
from rainlake.wording import plural

_LARGEST_HEADER = 2**24


class BinaryFile:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.size = os.fstat(file.fileno()).st_size

    @property
    def position(self) -> int:
        return self._file.tell()

    def seek(self, position: int) -> None:
        self._file.seek(position)

    def take(self, size: int) -> bytes:
        if size < 0:
            raise damaged("the file's header states a negative size")
        self.must_reach(self.position + size)
        return self._file.read(size)

    def array(self, dtype: DTypeLike, count: int) -> NDArray:
        return np.frombuffer(self.take(count * np.dtype(dtype).itemsize), dtype)

    def mapped(self, start: int, size: int) -> NDArray:
        """Bytes that are read only where they are used."""
        self.must_reach(start + size)
        return np.memmap(self._file, np.uint8, "r", start, size)

    def must_reach(self, end: int) -> None:
        if end > self.size:
            raise damaged(f"the file holds {self.size:,} bytes, but its header calls for {end:,}")

    def must_end_at(self, end: int, note: Note) -> None:
        self.must_reach(end)
        if end < self.size:
            note(
                "Left out because it follows the data that the header declares: "
                f"{plural(self.size - end, 'byte')}."
            )


def damaged(why: str) -> DataError:
    return DataError(f"the file is cut short or damaged: {why}. Copy or export it again.")


def check_width(channels: int) -> None:
    if channels > MAX_COLUMNS:
        raise DataError(
            f"the file has {channels:,} channels, and the limit is {MAX_COLUMNS:,}. Export fewer "
            "channels."
        )


def check_shape(rows: int, channels: int) -> None:
    if rows < 0 or channels < 1:
        raise damaged(f"the file's header states {rows:,} rows of {channels:,} channels")
    check_width(channels)


def block_rows(channels: int) -> int:
    return max(1, BLOCK_SAMPLES // max(1, channels))


def spans(rows: int, channels: int) -> Iterator[range]:
    """The rows of each block."""
    step = block_rows(channels)
    return (range(start, min(start + step, rows)) for start in range(0, rows, step))


def label(raw: bytes) -> str:
    """A name or unit from a padded field. Older writers use Latin-1."""
    raw = raw.partition(b"\0")[0]
    try:
        return raw.decode().strip()
    except UnicodeDecodeError:
        return raw.decode("latin-1").strip()


def header_of_pair(header: Path, data: Path, program: str) -> bytes:
    """The content of the file that describes the samples in another file."""
    for half in (header, data):
        if not half.is_file():
            raise DataError(
                f"{program} writes its results as a pair of files. Put {half.name} in the same "
                "folder."
            )
    if header.stat().st_size > _LARGEST_HEADER:
        raise DataError(
            f"{header.name} is larger than the limit of {_LARGEST_HEADER // 2**20} MiB. Export "
            "fewer channels."
        )
    return header.read_bytes()
