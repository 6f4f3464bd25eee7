"""What the local store and the S3 store both use."""

import os
from typing import IO, NamedTuple

import xxhash

from rainlake.errors import DataError

Stamp = str
"""A file's size and version as "size:version". It changes whenever the file does."""


class Tree(NamedTuple):
    """What lies below a folder."""

    files: dict[str, Stamp]
    hidden: list[str]
    """The files and folders that were passed over, as their names start with . or _."""
    links: list[str]
    """The folders that are symbolic links. They were followed."""


def size_of(stamp: Stamp) -> int:
    return int(stamp.partition(":")[0])


def checksum_of(data: bytes) -> str:
    """The checksum that a draft has once it holds this data."""
    return xxhash.xxh3_64_hexdigest(data)


def start_writing(file: IO[bytes]) -> None:
    """Start the disk on a file now, so that its sync has little to wait for."""
    if hasattr(os, "posix_fadvise"):
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


class Draft:
    """A file that is being written, from start to end."""

    closed = False

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._digest, self._unsent = file, xxhash.xxh3_64(), 0
        self.size = 0

    @property
    def checksum(self) -> str:
        return self._digest.hexdigest()

    def write(self, data: bytes) -> int:
        self._digest.update(data)
        written = self._file.write(data)
        self.size, self._unsent = self.size + written, self._unsent + written
        if self._unsent > 2**23:
            start_writing(self._file)
            self._unsent = 0
        return written

    def flush(self) -> None:
        """The store syncs the file once it is whole."""


def busy(url: str, job: str) -> DataError:
    return DataError(f"Another {job} is in progress on {url}. Try again when it has finished.")
