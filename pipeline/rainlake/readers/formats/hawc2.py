"""HAWC2 results: a .sel file that describes the channels, and a binary or ASCII .dat file."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from rainlake.readers.binary_file import (
    BinaryFile,
    check_shape,
    damaged,
    header_of_pair,
    label,
    spans,
)
from rainlake.readers.channel_names import distinct
from rainlake.readers.recording import Block, Note, Source, head_of
from rainlake.readers.ticks import evenly_spaced

NAME = "HAWC2"

# Fortran drops the E before an exponent of three digits: 1.23456-101.
_BARE_EXPONENT = re.compile(rb"(?<=\d)(?=[-+]\d{3}(?!\S))")
_HEADING = re.compile(rb"Scans +Channels +Time \[sec\] +Format")
_SHAPE = re.compile(rb"\s+(\d{1,15}) +(\d{1,15}) +(\d+\.?\d*) +(BINARY|ASCII)\s", re.IGNORECASE)
_NUMBER, _NAME, _UNIT = slice(0, 12), slice(12, 43), slice(43, 54)


@dataclass(frozen=True)
class _Layout:
    rows: int
    seconds: float
    names: list[str]
    units: list[str]
    scales: NDArray | None
    """None for ASCII data."""


def recognises(head: bytes, path: Path) -> bool:
    if _HEADING.search(head):
        return True
    sel = _sibling(path, ".sel")
    return path.suffix.lower() == ".dat" and data_file(sel) is not None


def data_file(path: Path) -> Path | None:
    """Where the samples belong, if this is a .sel file."""
    if path.suffix.lower() != ".sel" or not path.is_file():
        return None
    return _sibling(path, ".dat") if _HEADING.search(head_of(path)) else None


def read(source: Source) -> Iterator[Block]:
    sel, dat = _sibling(source.path, ".sel"), _sibling(source.path, ".dat")
    layout = _layout(header_of_pair(sel, dat, NAME))
    timed = layout.names[0].casefold() == "time"
    names = distinct(layout.names, source.note)
    units = dict(zip(names, layout.units, strict=True))
    step, first = layout.seconds / max(1, layout.rows), 0.0

    with dat.open("rb") as stream:
        if layout.scales is None:
            tables = _ascii_tables(stream, layout, source.note)
        else:
            tables = _binary_tables(BinaryFile(stream), layout.rows, layout.scales, source.note)
        for span, table in tables:
            # The time channel is too coarse to tell long runs' steps apart. It gives the start.
            if timed and span.start == 0 and step:
                first = np.rint(table[0, 0] / step) * step
            channels = dict(islice(zip(names, table, strict=True), int(timed), None))
            yield Block(channels, evenly_spaced(span, step, first), units)


def _sibling(path: Path, suffix: str) -> Path:
    return path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)


def _layout(sel: bytes) -> _Layout:
    heading = _HEADING.search(sel)
    if not (shape := heading and _SHAPE.match(sel, heading.end())):
        raise damaged("the .sel file states no scans, channels, time and format")
    rows, width = int(shape[1]), int(shape[2])
    check_shape(rows, width)
    table, _, factors = sel[shape.end() :].partition(b"Scale factors:")
    lines = [line for line in table.splitlines() if line[_NUMBER].strip().isdigit()]
    if [int(line[_NUMBER]) for line in lines] != list(range(1, width + 1)):
        raise damaged(f"the .sel file does not list channels 1 to {width:,}")
    names, units = ([label(line[part]) for line in lines] for part in (_NAME, _UNIT))
    scales = _scales(factors, width) if shape[4].upper() == b"BINARY" else None
    return _Layout(rows, float(shape[3]), names, units, scales)


def _scales(factors: bytes, width: int) -> NDArray:
    factors = _BARE_EXPONENT.sub(b"E", factors)
    # A number that is cut inside its exponent would still parse.
    words = re.findall(rb"(?<!\S)[-+]?\d*\.\d+[Ee][-+]\d{2,3}(?!\S)", factors)
    scales = [float(word) for word in words]
    if not (len(scales) == len(factors.split()) == width and all(map(math.isfinite, scales))):
        raise damaged(f"the .sel file does not hold {width:,} scale factors")
    return np.array(scales)


def _binary_tables(
    file: BinaryFile, rows: int, scales: NDArray, note: Note
) -> Iterator[tuple[range, NDArray]]:
    file.must_end_at(2 * rows * len(scales), note)
    for span in spans(rows, len(scales)):
        table = np.empty((len(scales), len(span)))
        for channel, scale in enumerate(scales):
            file.seek(2 * (channel * rows + span.start))
            table[channel] = file.array("<i2", len(span)) * scale
        yield span, table


def _ascii_tables(stream: BinaryIO, layout: _Layout, note: Note) -> Iterator[tuple[range, NDArray]]:
    width = len(layout.names)
    BinaryFile(stream).must_reach(2 * layout.rows * width)  # a digit and a blank at the least
    for span in spans(layout.rows, width):
        lines = list(islice(stream, len(span)))
        if len(lines) < len(span) or not lines[-1].endswith(b"\n"):
            raise damaged(f"the .dat file ends before its {layout.rows:,} scans do")
        try:
            text = _BARE_EXPONENT.sub(b"E", b"".join(lines)).splitlines()
            table = np.loadtxt(text, comments=None, ndmin=2, encoding="latin-1")
        except ValueError as error:
            raise damaged(f"from line {span.start + 1:,} of the .dat file on, {error}") from None
        if table.shape != (len(span), width):
            raise damaged(f"the lines of the .dat file do not hold {width:,} numbers each")
        yield span, table.T
    if any(line.strip() for line in stream):
        note(f"Lines after the {layout.rows:,} scans that it declares are left out.")
