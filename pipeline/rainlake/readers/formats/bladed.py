"""Bladed output: a .%nn file that describes the variables, and a binary or ASCII .$nn file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from math import prod
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import DataError
from rainlake.readers.binary_file import (
    BinaryFile,
    check_shape,
    damaged,
    header_of_pair,
    label,
    spans,
)
from rainlake.readers.channel_names import distinct
from rainlake.readers.recording import BLOCK_SAMPLES, MAX_LINE_BYTES, Block, Note, Source, head_of
from rainlake.readers.ticks import elapsed, evenly_spaced

NAME = "Bladed"

_SUFFIX = re.compile(r"\.[$%]\w+")
_NUMBERED = re.compile(r"\.\$\d{2,3}")
_SIGNATURE = re.compile(rb"(?m)^NDIMENS\s+\d")
_KEYS = "FORMAT|N?DIMENS|GENLAB|VARIAB|VARUNIT|AXI[A-Z]+|MIN|STEP|NVARS|ULOADS|CONTENT|CONFIG"
_KEY = re.compile(rf"(?m)^({_KEYS}|[A-Z]{{4,}}(?=\t))(?=\s)")
_WORD = re.compile(r"'([^'\n]*)'|(\S+)")
_TEXT = re.compile(rb"[\t\n\r -~]+")
_SAMPLE_TYPES = {"R*4": "<f4", "R*8": "<f8", "I*4": "<i4"}
# Bladed writes SI values, and gives their dimension as letters: FL is force times length.
_UNITS = {"F": "N", "L": "m", "T": "s", "M": "kg", "A": "rad", "P": "W"}

_Keys = dict[str, list[str]]


@dataclass(frozen=True)
class _Layout:
    rows: int
    """0 if the simulation did not finish its header."""
    names: list[str]
    units: list[str]
    dtype: str
    time: _Keys


def recognises(head: bytes, path: Path) -> bool:
    if not _SUFFIX.fullmatch(path.suffix):
        return False
    return bool(_NUMBERED.fullmatch(path.suffix) or data_file(_sibling(path, "%")))


def data_file(path: Path) -> Path | None:
    """Where the samples belong, if this is a header file."""
    if not path.suffix.startswith(".%") or not path.is_file():
        return None
    return _sibling(path, "$") if _SIGNATURE.search(head_of(path)) else None


def read(source: Source) -> Iterator[Block]:
    header, data = _sibling(source.path, "%"), _sibling(source.path, "$")
    text = header_of_pair(header, data, NAME)
    if not text.endswith(b"\n") and b"\nNVARS" not in text:
        raise damaged(f"{header.name} ends within a line")
    layout = _layout(label(text) + "\n")
    names = distinct(layout.names, source.note)
    units = dict(zip(names, layout.units, strict=True))
    if not layout.rows:
        source.note(
            "The file's header states no number of steps, so the simulation may not have ended."
        )
    listed = _numbers(layout.time, "AXIVAL", layout.rows) if "AXIVAL" in layout.time else None

    with data.open("rb") as stream:
        is_text = _TEXT.fullmatch(stream.read(4096))
        stream.seek(0)
        row = 0
        for table in (_text_tables if is_text else _binary_tables)(stream, layout, source.note):
            span = range(row, row := row + len(table))
            if listed is None:
                (step,), (first,) = (_numbers(layout.time, key, 1) for key in ("STEP", "MIN"))
                times = evenly_spaced(span, _as_entered(step), _as_entered(first))
            else:
                times = elapsed(listed[span.start : span.stop])
            yield Block(dict(zip(names, table.T, strict=True)), times, units)


def _sibling(path: Path, mark: str) -> Path:
    return path.with_suffix(f".{mark}{path.suffix[2:]}")


def _layout(text: str) -> _Layout:
    sections: list[_Keys] = [{}]  # the variables, and then each axis
    parts = _KEY.split(text)
    for key, value in zip(parts[1::2], parts[2::2], strict=True):
        if key in ("NVARS", "ULOADS"):  # statistics follow
            break
        if key == "AXISLAB":
            sections.append({})
        sections[-1][key] = [(quoted or bare).strip() for quoted, bare in _WORD.findall(value)]
    keys, *axes = sections
    sizes = keys.get("DIMENS", [])
    if len(sizes) != len(sections) or not all(re.fullmatch("[0-9]{1,15}", n) for n in sizes):
        raise damaged("the file's header file does not state DIMENS for each axis")
    if not axes or axes[-1].get("AXIUNIT") != ["T"]:
        over = " ".join(axes[-1]["AXISLAB"]) if axes else "no axis"
        raise DataError(f"this Bladed output runs over {over!r}. Give a time history instead.")
    *shape, rows = map(int, sizes)
    check_shape(rows, prod(shape))
    names = _listed(keys, "VARIAB", shape[0])
    units = [_unit(code) for code in _listed(keys, "VARUNIT", shape[0])]
    for axis, size in zip(axes[:-1], shape[1:], strict=True):
        names = [f"{name} at {place}" for place in _places(axis, size) for name in names]
        units *= size
    if (form := "".join(keys.get("FORMAT", []))) not in _SAMPLE_TYPES:
        raise DataError(f"the file's Bladed FORMAT is {form!r}. Export it as R*4 or R*8.")
    return _Layout(rows, names, units, _SAMPLE_TYPES[form], axes[-1])


def _listed(keys: _Keys, key: str, count: int) -> list[str]:
    if len(words := keys.get(key, [])) != count or not count:
        raise damaged(f"{key} has {len(words):,} entries in its header file, and not {count:,}")
    return words


def _numbers(keys: _Keys, key: str, count: int) -> NDArray:
    try:
        return np.array(_listed(keys, key, count), float)
    except ValueError:
        raise damaged(f"{key} is not a number in its header file") from None


def _as_entered(number: float) -> float:
    """0.05 for 5.0000001E-002, which is how Bladed prints that step from single precision."""
    short = float(f"{number:.6g}")
    return short if abs(short - number) <= 1.2e-7 * abs(short) else number


def _places(axis: _Keys, size: int) -> list[str]:
    if "AXITICK" in axis:
        return _listed(axis, "AXITICK", size)
    if "AXIVAL" in axis:
        return [f"{place:.6g}" for place in _numbers(axis, "AXIVAL", size)]
    first, step = (_numbers(axis, key, 1).item() for key in ("MIN", "STEP"))
    return [f"{first + index * step:.6g}" for index in range(size)]


def _unit(code: str) -> str:
    if not set(code) <= {*_UNITS, "/"}:
        return "" if code == "N" else code

    def product(letters: str) -> str:
        powers = ((_UNITS[letter], len(list(run))) for letter, run in groupby(letters))
        return " ".join(unit if power == 1 else f"{unit}^{power}" for unit, power in powers)

    return "/".join(product(part) or "1" for part in code.split("/")) if code else ""


def _binary_tables(stream: BinaryIO, layout: _Layout, note: Note) -> Iterator[NDArray]:
    file, width = BinaryFile(stream), len(layout.names)
    row_bytes = width * np.dtype(layout.dtype).itemsize
    rows = layout.rows or file.size // row_bytes
    file.must_end_at(rows * row_bytes, note)
    for span in spans(rows, width):
        yield file.array(layout.dtype, len(span) * width).reshape(-1, width)


def _text_tables(stream: BinaryIO, layout: _Layout, note: Note) -> Iterator[NDArray]:
    from rainlake.readers.formats.common.number_rows import fortran_numbers

    width, rows, rest = len(layout.names), 0, np.empty(0)
    while data := stream.read(BLOCK_SAMPLES) + stream.readline(MAX_LINE_BYTES):
        if data.rpartition(b"\n")[2].strip():
            raise damaged("the file's last line is incomplete")
        values = np.concatenate([rest, fortran_numbers(data, "the data file")])
        whole = len(values) // width
        rows, rest = rows + whole, values[whole * width :]
        if rows > layout.rows > 0:  # a wrong shape would mix the variables, so none is read
            raise damaged(
                f"the file holds more than the {layout.rows:,} steps that its header states"
            )
        yield values[: whole * width].reshape(-1, width)
    if rows < layout.rows or (layout.rows and len(rest)):
        raise damaged(f"the file does not hold the {layout.rows:,} steps that its header states")
    if len(rest):
        note("The file's last step is incomplete, and is left out.")
