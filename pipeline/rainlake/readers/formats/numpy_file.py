"""NumPy's .npy and .npz. Arrays of Python objects are never unpickled."""

from collections.abc import Iterator, Sequence
from math import prod
from pathlib import Path
from typing import IO
from zipfile import BadZipFile, ZipFile

import numpy as np
from numpy.lib import format as npy

from rainlake.errors import DataError
from rainlake.readers.arrays import tables
from rainlake.readers.arrays.variables import Variable, in_memory, load_from_memory
from rainlake.readers.binary_file import damaged
from rainlake.readers.recording import Block, Source

NAME = "NumPy"

MAX_UNPACKED_BYTES = 2**31
_MARK = b"\x93NUMPY"


def recognises(head: bytes, path: Path) -> bool:
    if not head.startswith(b"PK\x03\x04"):
        return head.startswith(_MARK)
    first_name = head[30 : 30 + int.from_bytes(head[26:28], "little")]
    return first_name.endswith(b".npy")


def read(source: Source) -> Iterator[Block]:
    with source.path.open("rb") as file:
        if file.read(len(_MARK)) != _MARK:
            variables, skipped = _from_archive(source.path)
        elif _holds_objects(file, source.path.stat().st_size):
            raise DataError(
                "the file holds pickled Python objects, which are unsafe to load. Save plain "
                "arrays."
            )
        else:
            values = np.load(source.path, mmap_mode="r", allow_pickle=False)
            variables, skipped = [in_memory("channel", values)], []
    return tables.blocks(variables, load_from_memory, source, skipped)


def _from_archive(path: Path) -> tuple[list[Variable], Sequence[str]]:
    variables, skipped = [], []
    try:
        with ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise DataError(
                    "the file unpacks to more than the limit of 2 GiB. Save it in parts."
                )
            for entry in archive.infolist():
                name = entry.filename.removesuffix(".npy")
                with archive.open(entry) as file:
                    if name == entry.filename or _holds_objects(file, entry.file_size):
                        skipped.append(name)
                    else:
                        file.seek(0)
                        variables.append(in_memory(name, npy.read_array(file, allow_pickle=False)))
    except BadZipFile:
        raise damaged("the file's archive cannot be unpacked") from None
    return variables, skipped


def _holds_objects(file: IO[bytes], size: int) -> bool:
    """Also checks the header against the size, before NumPy allocates what it claims."""
    file.seek(0)
    is_short = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_short else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        return True
    end = file.tell() + prod(shape) * max(1, dtype.itemsize)
    if end > size:
        raise damaged(f"the file holds {size:,} bytes, but its header calls for {end:,}")
    if end < size:
        raise DataError("more data follows its first array. Save several arrays with numpy.savez.")
    return False
