"""Refuses an xlsx workbook for which the library would ask for more memory than there is.

The library then aborts the process. It holds a sheet as the full rectangle around its cells.
"""

from collections.abc import Iterator
from functools import lru_cache
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile
from zlib import error as ZlibError

from rainlake.errors import DataError
from rainlake.readers.recording import MAX_COLUMNS

MAX_UNPACKED_BYTES = 2**30
DAMAGED = "this workbook is cut short or damaged. Save it again."
DAMAGE_ERRORS = (
    BadZipFile,
    ZlibError,
    EOFError,
    NotImplementedError,
    KeyError,
    UnicodeError,
    ElementTree.ParseError,
    expat.ExpatError,
)
_LAST_ROW = 2**20
_SMALL_AREA = 2_000_000
_AREA_PER_VALUE = 100
_LEAST_STRING_BYTES = len("<si/>")


def check_archive(archive: ZipFile) -> None:
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise DataError("the file unpacks to more than the limit of 1 GiB. Save it as CSV.")
    for entry in archive.infolist():
        if entry.filename.lower().endswith("sharedstrings.xml"):
            with archive.open(entry) as part:
                _, root = next(ElementTree.iterparse(part, ["start"]))
            claimed = root.get("uniqueCount", "")
            if claimed.isdecimal() and float(claimed) * _LEAST_STRING_BYTES > entry.file_size:
                raise DataError(DAMAGED)


def sheet_parts(archive: ZipFile) -> Iterator[tuple[str, str]]:
    """Each worksheet's name, and its file in the archive."""
    files = {name.lower(): name for name in archive.namelist()}
    links = ElementTree.fromstring(archive.read(files["xl/_rels/workbook.xml.rels"]))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next((v for key, v in sheet.items() if key.endswith("}id")), "")]
        if "chartsheets/" not in target:
            part = target.lower().removeprefix("/").removeprefix("xl/")
            yield sheet.get("name", ""), files[f"xl/{part}"]


def check_sheet(archive: ZipFile, name: str, part: str) -> None:
    extent, parser = _Extent(), expat.ParserCreate()
    parser.StartElementHandler = extent.add
    with archive.open(part) as file:
        parser.ParseFile(file)
    (_, right), (bottom, _) = extent.rightmost, extent.lowest
    if right >= MAX_COLUMNS:
        far, why = extent.rightmost, f"beyond the limit of {MAX_COLUMNS:,} columns"
    elif bottom >= _LAST_ROW:
        far, why = extent.lowest, f"beyond the limit of {_LAST_ROW:,} rows"
    elif (right + 1) * (bottom + 1) > max(_SMALL_AREA, _AREA_PER_VALUE * extent.values):
        raise DataError(
            f"sheet {name!r} is nearly empty, but reaches down to cell {_name(extent.lowest)} and "
            f"across to cell {_name(extent.rightmost)}. Delete the cells outside the table."
        )
    else:
        return
    raise DataError(f"sheet {name!r}: cell {_name(far)} is {why}. Delete it, or export less.")


def place(reference: str) -> tuple[int, int]:
    """'C5' as its row and column, from 0."""
    letters = reference.rstrip("0123456789")
    return _row(reference[len(letters) :]), _column(letters)


class _Extent:
    """The extent of the non-empty cells. A row or cell without a reference follows the last."""

    def __init__(self) -> None:
        self.values, self.lowest, self.rightmost = 0, (0, 0), (0, 0)
        self._row = self._column = -1
        self._cell = 0, 0

    def add(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.partition(":")[2]
        if tag == "c":
            given = attributes.get("r")
            self._cell = place(given) if given else (self._row, self._column + 1)
            self._column = self._cell[1]
        elif tag in ("v", "is", "f"):
            self.values += 1
            if self._cell > self.lowest:
                self.lowest = self._cell
            if self._column > self.rightmost[1]:
                self.rightmost = self._cell
        elif tag == "row":
            self._row = _row(attributes["r"]) if "r" in attributes else self._row + 1
            self._column = -1


def _row(digits: str) -> int:
    if not digits.isdecimal() or len(digits) > 12:
        raise DataError(DAMAGED)
    return int(digits) - 1


@lru_cache(MAX_COLUMNS)
def _column(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha()) or len(letters) > 12:
        raise DataError(DAMAGED)
    return sum((ord(c) - 64) * 26**power for power, c in enumerate(letters.upper()[::-1])) - 1


def _name(cell: tuple[int, int]) -> str:
    letters, rest = "", cell[1] + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{cell[0] + 1}"
