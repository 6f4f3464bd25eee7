"""For text formats that state their own layout: lines of text, and rows of numbers between them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from rainlake.errors import DataError
from rainlake.readers.binary_file import check_width, damaged
from rainlake.readers.recording import BLOCK_SAMPLES, Source
from rainlake.readers.text.decoding import read_chunks

_NUMBER = r"[-+]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?|nan|inf)"
# Fortran drops the E before an exponent of three digits, and leaves no blank in a full field.
_BARE_EXPONENT = re.compile(rb"(?<=\d)(?=[-+]\d{3}(?![\d.]))")
_TOUCHING = re.compile(rb"(?<=\d)(?=[-+])")


@dataclass(frozen=True)
class Text:
    line: int
    text: str


@dataclass(frozen=True)
class Rows:
    """Successive lines whose first filled cell is a number."""

    line: int
    lines: pa.Array
    delimiter: str
    missing: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.lines)

    def numbers(self, width: int, *, comments: bool = False) -> tuple[NDArray, NDArray]:
        """The values as columns by rows, and which cells are filled. An empty cell is NaN.

        With `comments`, cells after the last column are skipped.
        """
        check_width(width - 1)
        lists = pc.split_pattern(self.lines, self.delimiter, max_splits=width)
        cells = pc.ascii_trim(lists.flatten(), f' "{self.delimiter}')
        rows = pc.list_parent_indices(lists).to_numpy()
        columns = np.arange(len(cells)) - lists.offsets.to_numpy()[rows]
        used = pc.binary_length(cells).to_numpy() > 0
        if not comments and (extra := used & (columns == width)).any():
            raise DataError(
                f"line {self.line + rows[extra][0]} has more cells than the header has names. "
                "Correct the line."
            )
        used &= columns < width
        cells, rows, columns = cells.filter(pa.array(used)), rows[used], columns[used]
        if self.missing:
            cells = pc.if_else(pc.is_in(cells, pa.array(self.missing)), "nan", cells)
        values, filled = np.full((width, len(self)), np.nan), np.zeros((width, len(self)), bool)
        try:
            values[columns, rows] = _floats(pc.replace_substring(cells, ",", "."))
        except pa.ArrowInvalid:
            good = pc.match_substring_regex(cells, f"^{_NUMBER}$", ignore_case=True)
            bad = pc.index(good, False).as_py()
            raise DataError(
                f"line {self.line + rows[bad]}: {cells[bad].as_py()[:40]!r} is not a number. "
                "Correct the cell, or declare it as a missing value with --missing."
            ) from None
        filled[columns, rows] = True
        return values, filled


def text_and_rows(source: Source, delimiter: str) -> Iterator[Text | Rows]:
    """The whole file in order. A long run of rows comes in several parts."""
    missing = tuple(code for code in source.options.missing if isinstance(code, str) and code)
    mark = f"\\x{ord(delimiter):02x}"
    first = "|".join([_NUMBER, *("".join(f"\\x{{{ord(c):x}}}" for c in code) for code in missing)])
    pattern = f'^[ {mark}]*"?(?:{first})"? *(?:{mark}|$)'
    widest = 1
    for chunk in read_chunks(source):
        text = pa.array([chunk.data.removesuffix(b"\n")]).cast(pa.string())
        lines = pc.ascii_rtrim(pc.split_pattern(text, "\n").flatten(), "\r")
        is_row = np.asarray(pc.match_substring_regex(lines, pattern, ignore_case=True))
        edges = np.flatnonzero(np.diff(is_row, prepend=~is_row[0], append=~is_row[-1])).tolist()
        for start, stop in pairwise(edges):
            if is_row[start]:  # short rows under a wide header must not exhaust the memory
                step = max(1, BLOCK_SAMPLES // widest)
                for at in range(start, stop, step):
                    yield Rows(
                        chunk.line + at, lines[at : min(at + step, stop)], delimiter, missing
                    )
                continue
            for number, line in enumerate(lines[start:stop].to_pylist(), chunk.line + start):
                widest = max(widest, line.count(delimiter) + 1)
                yield Text(number, line)


def stray_text(text: Text) -> DataError:
    return DataError(
        f"line {text.line}: {text.text[:40]!r} is not a row of numbers. Correct or remove the line."
    )


def header_number(cell: str) -> float | None:
    """A finite number with either decimal mark, or None."""
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        return None
    return number if np.isfinite(number) else None


def fortran_numbers(data: bytes, where: str) -> NDArray:
    """All numbers of some lines that Fortran formats wrote, in order."""
    try:
        return _words(data)
    except pa.ArrowInvalid:
        data = _TOUCHING.sub(b" ", _BARE_EXPONENT.sub(b"E", data.upper().replace(b"D", b"E")))
    try:
        return _words(data)
    except pa.ArrowInvalid:
        raise damaged(f"{where} holds text among its numbers") from None


def _words(data: bytes) -> NDArray:
    words = pc.ascii_split_whitespace(pa.array([data]).cast(pa.string())).flatten()
    return _floats(words.filter(pc.not_equal(words, "")))


def _floats(cells: pa.Array) -> NDArray:
    return cells.cast(pa.float64()).to_numpy()
