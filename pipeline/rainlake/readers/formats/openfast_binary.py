"""OpenFAST and FAST binary output (.outb), format ids 1 to 4."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rainlake.readers.binary_file import BinaryFile, check_shape, damaged, label, spans
from rainlake.readers.channel_names import distinct, listing
from rainlake.readers.recording import Block, Note, Source
from rainlake.readers.ticks import elapsed, evenly_spaced

NAME = "OpenFAST binary output"

_WITH_TIMES, _EVEN_STEPS, _UNPACKED, _WITH_NAME_WIDTH = _IDS = 1, 2, 3, 4


def recognises(head: bytes, path: Path) -> bool:
    return b"\0" in head[:2] and int.from_bytes(head[:2], "little") in _IDS


def read(source: Source) -> Iterator[Block]:
    with source.path.open("rb") as stream:
        yield from _blocks(BinaryFile(stream), source.note)


def _blocks(file: BinaryFile, note: Note) -> Iterator[Block]:
    (kind,) = struct.unpack("<h", file.take(2))
    (name_width,) = struct.unpack("<h", file.take(2)) if kind == _WITH_NAME_WIDTH else (10,)
    width, rows, *timing = struct.unpack("<iidd", file.take(24))
    check_shape(rows, width)
    packing = None if kind == _UNPACKED else file.array("<f4", 2 * width).reshape(2, width)
    file.take(*struct.unpack("<i", file.take(4)))  # the description
    names = distinct(_labels(file, width, name_width), note)
    units = dict(zip(names, map(_bare, _labels(file, width, name_width)), strict=True))

    dtype = np.dtype("<f8" if packing is None else "<i2")
    times_at = file.position
    data_at = times_at + (4 * rows if kind == _WITH_TIMES else 0)
    file.must_end_at(data_at + rows * width * dtype.itemsize, note)
    if packing is not None:
        packing = _usable(packing, names, note)

    for span in spans(rows, width):
        if kind == _WITH_TIMES:
            file.seek(times_at + 4 * span.start)
            times = elapsed(_unpack(file.array("<i4", len(span)), *timing))
        else:
            times = evenly_spaced(span, first=timing[0], step=timing[1])
        file.seek(data_at + span.start * width * dtype.itemsize)
        table = file.array(dtype, len(span) * width).reshape(-1, width)
        if packing is not None:
            table = _unpack(table, *packing)
        yield Block(dict(zip(names, table.T, strict=True)), times, units)


def _labels(file: BinaryFile, channels: int, width: int) -> list[str]:
    """A label for each channel. The file has one for time first."""
    if width < 1:
        raise damaged(f"the file's names are {width} characters long")
    return [label(file.take(width)) for _ in range(1 + channels)][1:]


def _bare(unit: str) -> str:
    return unit[1:].removesuffix(")") if unit.startswith("(") else unit


def _usable(packing: NDArray, names: list[str], note: Note) -> NDArray:
    """Scales and offsets, with NaN for the channels that cannot be unpacked."""
    usable = np.isfinite(packing).all(axis=0) & (packing[0] != 0)
    if lost := [names[index] for index in np.flatnonzero(~usable)]:
        note(
            "These channels have no valid scale, so all their samples are missing: "
            f"{listing(lost)}."
        )
    return np.where(usable, packing, np.nan)


def _unpack(packed: NDArray, scale: NDArray | float, offset: NDArray | float) -> NDArray:
    with np.errstate(all="ignore"):  # a broken time scale is refused with the times
        return (packed.astype(np.float64) - offset) / scale
