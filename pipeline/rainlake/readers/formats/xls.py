"""Excel 97 to 2003 workbooks and older sheets, through xlrd. They are read like xlsx."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rainlake.errors import DataError, require
from rainlake.readers import library_process
from rainlake.readers.formats import xlsx
from rainlake.readers.recording import Block, Source

NAME = "Excel 97-2003 workbook"

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_BARE_SHEET = re.compile(
    rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00..[\x05\x10]\x00", re.DOTALL
)
_NUMBER = re.compile(r"\s*[-+]?[0-9][-+0-9.,eE]*\s*")
_TEXT, _FLOAT, _DATE, _BOOLEAN = 1, 2, 3, 4  # xlrd's types of cell


def recognises(head: bytes, path: Path) -> bool:
    return head.startswith(_COMPOUND_FILE) or bool(_BARE_SHEET.match(head))


def read(source: Source) -> Iterator[Block]:
    from rainlake.readers.table.cells import blocks

    options = source.options
    text = library_process.call(_as_text, source.path, options.sheet, options.decimal or ".")
    return blocks(xlsx.as_table(source, text))


def _as_text(path: Path, wanted: str | None, decimal: str) -> bytes:
    xlrd = require("xlrd", "excel")
    try:
        book = xlrd.open_workbook(file_contents=path.read_bytes(), ragged_rows=True)
    except xlrd.XLRDError as error:
        raise DataError(
            f"the file is not a workbook, or is damaged or has a password ({error}). Save it as "
            "xlsx."
        ) from None
    name = xlsx.choose_sheet(
        book.sheet_names(), wanted, lambda each: _holds_numbers(book.sheet_by_name(each))
    )
    sheet = book.sheet_by_name(name)
    if not sheet.nrows:
        raise DataError(f"sheet {name!r} is empty.")
    rows = [[_text(cell, book.datemode, decimal) for cell in row] for row in sheet.get_rows()]
    margin = min((next(n for n, c in enumerate(r) if c) for r in rows if any(r)), default=0)
    lines = ("\t".join((row + [""] * (sheet.ncols - len(row)))[margin:]) + "\n" for row in rows)
    return "".join(lines).encode(errors="replace")


def _holds_numbers(sheet: Any) -> bool:
    cells = (cell for row in sheet.get_rows() for cell in row)
    return any(
        c.ctype == _FLOAT or (c.ctype == _TEXT and _NUMBER.fullmatch(c.value)) for c in cells
    )


def _text(cell: Any, datemode: int, decimal: str) -> str:
    if cell.ctype == _DATE:
        moment = require("xlrd", "excel").xldate_as_datetime(cell.value, datemode)
        text = moment.isoformat(" ", "milliseconds")
        return text.partition(" ")[2] if cell.value < 1 else text
    if cell.ctype in (_FLOAT, _BOOLEAN):
        exact = repr(cell.value).removesuffix(".0")
        exact += "0" if exact[-4:-3] == "." and "e" not in exact else ""  # not thousands
        return exact.replace(".", decimal)
    return re.sub(r'[\s"]+', " ", cell.value) if cell.ctype == _TEXT else ""
