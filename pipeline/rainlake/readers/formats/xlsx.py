"""Excel workbooks. A sheet is read as the text that it would be saved as, at full precision."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zipfile import BadZipFile, ZipFile

from rainlake.errors import DataError, nearest, require
from rainlake.readers.formats import workbook_limits as limits
from rainlake.readers.recording import Block, Source
from rainlake.readers.text.decoding import Chunk

if TYPE_CHECKING:
    from rainlake.readers.text.table import Table

NAME = "Excel workbook"


def recognises(head: bytes, path: Path) -> bool:
    if not head.startswith(b"PK\x03\x04"):
        return False
    try:
        with ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (BadZipFile, NotImplementedError, ValueError):
        return b"[Content_Types].xml" in head or b"xl/" in head  # to be refused as damaged


def read(source: Source) -> Iterator[Block]:
    from rainlake.readers.table.cells import blocks

    return blocks(open_sheet(source))


def open_sheet(source: Source) -> "Table":
    """Its line numbers are the sheet's row numbers."""
    excel = require("fastexcel", "excel")
    try:
        with ZipFile(source.path) as archive:
            limits.check_archive(archive)
            wanted = source.options.sheet
            for name, part in limits.sheet_parts(archive):
                if wanted in (None, name):
                    limits.check_sheet(archive, name, part)
        book = excel.read_excel(source.path.read_bytes())  # by content, whatever its name
        name = choose_sheet(book.sheet_names, wanted, lambda each: _holds_numbers(book, each))
        return as_table(source, _as_text(book, name, source.options.decimal))
    except (excel.FastExcelError, *limits.DAMAGE_ERRORS):
        raise DataError(limits.DAMAGED) from None


def as_table(source: Source, text: bytes) -> "Table":
    """From a sheet's cells, with tabs between them."""
    from rainlake.readers.text.table import open_text

    source = replace(source, options=source.options.overridden({"delimiter": "tab"}))
    return open_text(source, chunks=lambda _: iter([Chunk(text, 1)]))


def choose_sheet(names: list[str], wanted: str | None, holds_numbers: Callable[[str], bool]) -> str:
    if wanted is not None:
        if wanted not in names:
            raise DataError(f"there is no sheet {wanted!r} for --sheet. {nearest(wanted, names)}")
        return wanted
    if len(names) > 1:
        names = [name for name in names if holds_numbers(name)]
    if len(names) > 1:
        raise DataError(f"the sheets {', '.join(map(repr, names))} hold data. Choose with --sheet.")
    if not names:
        raise DataError("there are no samples in the file.")
    return names[0]


def _holds_numbers(book: Any, name: str) -> bool:
    cells = book.load_sheet(name, header_row=None, dtypes="string").to_polars()
    return any(column.str.contains(r"^\s*[-+]?[0-9][-+0-9.,eE]*\s*$").any() for column in cells)


def _as_text(book: Any, name: str, decimal: str | None) -> bytes:
    import polars as pl

    texts, floats = (
        book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind).to_polars()
        for kind in ("string", "float")
    )
    if texts.is_empty():
        raise DataError(f"sheet {name!r} is empty.")
    columns = []
    for words, numbers in zip(texts, floats, strict=True):
        # As strings, numbers come rounded to nine decimals, and times of day come with a date.
        exact = numbers.cast(pl.String).str.strip_suffix(".0")
        exact = exact.str.replace(r"\.[0-9]{3}$", "${0}0")  # so that it cannot pass for thousands
        words = words.str.replace_all(r'[\s"]+', " ").str.replace("^1899-12-3[01] ", "")
        columns.append(exact.str.replace(".", decimal or ".", literal=True).fill_null(words))
    table = pl.DataFrame(columns)
    return table.write_csv(include_header=False, separator="\t", quote_style="never").encode()
