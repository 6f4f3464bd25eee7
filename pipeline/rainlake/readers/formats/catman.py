"""HBM catman binary files, which are recognised only to be refused by name."""

from collections.abc import Iterator
from pathlib import Path

from rainlake.errors import DataError
from rainlake.readers.recording import Block, Source

_FILE_IDS = range(5000, 5020)


def recognises(head: bytes, path: Path) -> bool:
    return int.from_bytes(head[:2], "little") in _FILE_IDS and b"\0" in head[2:8]


def read(source: Source) -> Iterator[Block]:
    raise DataError(
        "this is an HBM catman binary file, which Rainlake does not read. "
        "Export it from catman as ASCII or MDF 4."
    )
