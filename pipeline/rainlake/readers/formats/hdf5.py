"""HDF5 files of plain or compound data sets."""

from collections.abc import Iterator
from pathlib import Path

from rainlake.errors import DataError
from rainlake.readers.arrays import hdf5_file, tables
from rainlake.readers.recording import Block, Source

NAME = "HDF5"


def recognises(head: bytes, path: Path) -> bool:
    return hdf5_file.has_mark(head)


def read(source: Source) -> Iterator[Block]:
    file = hdf5_file.contents(source.path)
    if any(group.text("pandas_type") for group in file.groups.values()):
        raise DataError("this is a pandas HDFStore. Save the frame with to_parquet instead.")
    return tables.blocks(file.variables, file.load, source, file.skipped, [*file.groups.values()])
