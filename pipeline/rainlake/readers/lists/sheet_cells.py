"""Every cell of a small list that people keep by hand, in a text file or a workbook."""

import csv
import io
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError, nearest, require
from rainlake.readers.formats import delimited, xlsx
from rainlake.readers.formats import workbook_limits as limits
from rainlake.readers.recording import Note, Source, head_of
from rainlake.readers.text.decoding import read_chunks

Grid = list[tuple[int, list[str]]]
"""Rows with their line numbers."""


class StoredNumber(str):
    """A workbook's number, whose point is certainly a decimal point."""


def read_grid(
    path: Path, sheet: str | None, note: Note, is_header: Callable[[list[str]], bool]
) -> Grid:
    """The sheet, or the way to split the text, that has a header. It is empty if none has."""
    head = head_of(path)

    def has_header(grid: Grid) -> bool:
        return any(is_header(cells) for _, cells in grid)

    if xlsx.recognises(head, path):
        grids = {name: grid for name, grid in _sheets(path, sheet) if has_header(grid)}
        if len(grids) > 1:
            raise DataError(
                f"the sheets {', '.join(map(repr, grids))} all hold such a list. Choose one sheet "
                "by name."
            )
        return next(iter(grids.values()), [])
    if not delimited.recognises(head, path):
        raise DataError("this is neither text nor an xlsx workbook. Save it as one of them.")
    text = b"".join(chunk.data for chunk in read_chunks(Source(path, ReadOptions(), note))).decode()
    grid = next((grid for mark in "\t;,|" if has_header(grid := _split(text, mark))), [])
    for line, cells in grid:
        if any("\n" in cell for cell in cells) and _has_open_quote(text, line):
            raise DataError(f"line {line}: a quotation mark is never closed. Close or remove it.")
    return [(line, [" ".join(cell.split()) for cell in cells]) for line, cells in grid]


def _split(text: str, delimiter: str) -> Grid:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    grid, line = [], 1
    try:
        for cells in reader:
            grid.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise DataError(f"line {line} cannot be read ({error}). Check its quotes.") from None
    return grid


def _has_open_quote(text: str, line: int) -> bool:
    """Such a cell would swallow the rows below it."""
    rest = text.split("\n", line - 1)[-1]
    cell = re.search(
        r'(?:^|[\t;,|]) *"(?:[^"\n]|"")*\n(?:[^"]|"")*+("(?= *(?:[\t;,|\r\n]|$)))?', rest
    )
    return cell is not None and not cell[1]


def _sheets(path: Path, wanted: str | None) -> list[tuple[str, Grid]]:
    excel = require("fastexcel", "excel")
    try:
        with ZipFile(path) as archive:
            limits.check_archive(archive)
            book = excel.read_excel(path.read_bytes())
            if wanted is not None and wanted not in book.sheet_names:
                raise DataError(
                    f"there is no sheet {wanted!r}. {nearest(wanted, book.sheet_names)}"
                )
            grids = []
            for name, part in limits.sheet_parts(archive):
                if wanted in (None, name):
                    limits.check_sheet(archive, name, part)
                    xml = ElementTree.fromstring(archive.read(part))
                    grids.append((name, _grid(book, name, xml)))
            return grids
    except (excel.FastExcelError, *limits.DAMAGE_ERRORS):
        raise DataError(limits.DAMAGED) from None


def _grid(book: Any, name: str, xml: ElementTree.Element) -> Grid:
    """The library shows failed formulas and merged cells as empty, which would lose a value."""
    texts, floats = (
        book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind).to_polars().rows()
        for kind in ("string", "float")
    )
    stored = {limits.place(c.attrib["r"]): c for c in xml.iterfind(".//{*}c[@r]") if len(c)}
    filled = (column for (_, column), c in stored.items() if c.get("t") == "e" or _has_value(c))
    margin = min(filled, default=0)  # the library leaves out empty columns on the left
    cells: dict[tuple[int, int], str] = {}
    for row, pair in enumerate(zip(texts, floats, strict=True)):
        for column, (text, number) in enumerate(zip(*pair, strict=True), margin):
            cell = stored.get((row, column))
            is_number = cell is not None and cell.get("t", "n") == "n" and number is not None
            if is_number and re.fullmatch(r"[-+.0-9eE]+", text or ""):  # and so no date
                cells[row, column] = StoredNumber(repr(number).removesuffix(".0"))
            elif text:
                cells[row, column] = " ".join(text.split())
    for place, cell in stored.items():
        if cell.get("t") == "e":
            cells[place] = cell.findtext("{*}v") or "#N/A"
        elif cell.find("{*}f") is not None and not _has_value(cell) and cell.get("t") != "str":
            cells[place] = f"={cell.findtext('{*}f')}"
    height, width = (max((place[axis] + 1 for place in cells), default=0) for axis in (0, 1))
    for merged in xml.iterfind(".//{*}mergeCell"):
        corners = [limits.place(corner) for corner in merged.attrib["ref"].split(":")]
        (top, left), (bottom, _) = corners[0], corners[-1]
        for row in range(top + 1, min(bottom + 1, height)):
            cells[row, left] = cells.get((top, left), "")
    return [(r + 1, [cells.get((r, c), "") for c in range(width)]) for r in range(height)]


def _has_value(cell: ElementTree.Element) -> bool:
    return bool(cell.findtext("{*}v")) or cell.find("{*}is") is not None
