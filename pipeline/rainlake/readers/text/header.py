"""Finds the names and the units in the lines above the data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from rainlake.errors import DataError
from rainlake.readers.recording import Note
from rainlake.readers.text.cells import Kind, Missing, is_comment, kind_of, shown
from rainlake.readers.text.dialect import SPACES, Line, split

_BRACKETED = r"(?:\((?P<round>.*)\)|\[(?P<square>.*)\])"
_SYMBOL = (
    r"(?:[kMGmµμunc]?(?:cycles|N|Nm|Pa|m|s|g|V|A|W|Hz|ε|E|e|strain|bar)|(?i:secs?|seconds?|volts?|"
    r"microstrain|deg ?[CF]?|rad|rpm|psi|ksi|lbf?|kips?|in|ft|min|utc)|°[CF]?|[-%1hKC])"
)
_UNIT = re.compile(
    rf"{_BRACKETED}|{_SYMBOL}(?:[-/*·. ]{_SYMBOL}|\^?[23²³])*|(?i:[dmyhs:./ -]{{8,}})"
)
_REMARK = re.compile(r"(?i)(comments?|remarks?|notes?|events?|markers?|kommentar|bemerkung)")
_TIME = re.compile(r"(?i)(t|time|zeit|timestamp|date)\b")


@dataclass(frozen=True)
class Header:
    names: Sequence[str] = ()
    units: Sequence[str] = ()
    lines: tuple[int, ...] = ()
    """The numbers of the lines that it takes up."""


def name_and_unit(title: str) -> tuple[str, str]:
    """'Force (kN)' as its parts. A number in brackets is an index, as in temp(2)."""
    match = re.fullmatch(rf"(?P<name>.*?\S)\s*{_BRACKETED}", title)
    if match and re.search(r"\)[^()]*\(|\][^\[\]]*\[", match["round"] or match["square"] or ""):
        match = re.fullmatch(rf"(?P<name>.*\S)\s*{_BRACKETED}", title)
    unit = (match["round"] or match["square"] or "").strip() if match else ""
    if match is None or re.fullmatch(r"[0-9, ]*", unit):
        return title, ""
    return match["name"], unit


def bare_unit(cell: str) -> str:
    match = re.fullmatch(_BRACKETED, cell)
    return (match["round"] or match["square"] or "").strip() if match else cell


def find_header(above: Sequence[Line], delimiter: str, kinds: Sequence[Kind], used: int) -> Header:
    """`kinds` has one entry for each cell of a data row, of which `used` ever hold anything."""
    rows: list[tuple[int, list[str]]] = []  # from the data upwards
    for number, text in reversed(above):
        if not re.search(r"[^-=_+|\s,;]", text) and (delimiter not in text or "--" in text):
            continue  # a rule
        comment = is_comment(text) and not _names_a_counter(text, delimiter)
        cells = _titles(text.lstrip("#%!/ ") if comment else text, delimiter, kinds)
        filled = [index for index, cell in enumerate(cells) if cell]
        # Rows may leave off a last column of remarks.
        while filled and filled[-1] >= len(kinds) and _REMARK.fullmatch(cells[filled[-1]]):
            cells = cells[: filled.pop()]
        fits = bool(filled) and len(cells) >= used and filled[-1] < len(kinds)
        if comment:
            if fits and _names_columns(cells, delimiter):
                rows.append((number, cells))
        elif fits and (len(filled) > 1 or filled[-1] == used - 1 or (filled[0] and not rows)):
            rows.append((number, cells))
        elif not rows and len(filled) > 1 and used > 1 and delimiter != SPACES:
            raise DataError(
                f"line {number}, {shown(text)}, has {len(cells)} cells, but the rows below have "
                f"{len(kinds)}. Correct it, or give --delimiter or --header-row, which may be 0."
            )
        elif rows:
            break
    return _choose(rows) if rows else Header()


def header_in(lines: Sequence[Line], number: int, delimiter: str, kinds: Sequence[Kind]) -> Header:
    """For --header-row: that line has the names, and one of the next may have the units."""
    rows = [
        (n, _titles(text.lstrip("#%!/ ") if is_comment(text) else text, delimiter, kinds))
        for n, text in lines
        if n >= number
    ]
    if not number:
        return Header()
    if not rows or rows[0][0] != number:
        raise DataError(
            f"line {number} is not a line of column names above the data. Check --header-row."
        )
    return _choose([*(row for row in reversed(rows[1:]) if _are_units(row[1])), rows[0]], last=True)


def _names_a_counter(text: str, delimiter: str) -> bool:
    """Whether a line that looks like a comment begins with a column called #."""
    return text.startswith((f"#{delimiter.strip() or '#'}", f'"#"{delimiter}'))


def _titles(text: str, delimiter: str, kinds: Sequence[Kind]) -> list[str]:
    cells = split(text, delimiter)
    if delimiter != SPACES and (len(cells) > 1 or len(kinds) == 1 or "  " not in text.strip()):
        return cells
    cells = split(text, SPACES) if delimiter != SPACES else cells  # aligned above rows with tabs
    with_units = re.findall(r"\S+(?:\s+(?:\([^)]*\)|\[[^]]*\]))?", text)
    ways = [cells, with_units, re.split(r"\s{2,}", text.strip())]
    if tuple(kinds[:2]) == (Kind.DATE, Kind.TIME_OF_DAY):  # perhaps under one title
        ways += [["date", *way] for way in ways]
    if text[:2].isspace() and _are_units(cells):  # the time has no unit
        ways.append(["", *cells])
    return next((way for way in ways if len(way) == len(kinds)), split(text, delimiter))


def _names_columns(cells: list[str], delimiter: str) -> bool:
    """Whether a comment with the right number of cells is more than prose."""
    if len(cells) < 2 or not all(re.search(r"\w", cell) for cell in cells):
        return False
    return delimiter != SPACES or bool(_TIME.match(cells[0])) or _are_units(cells)


def _are_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    known = sum(bool(_UNIT.fullmatch(cell)) for cell in filled)
    return 2 * known >= len(filled) and not _TIME.match(cells[0])


def _choose(rows: list[tuple[int, list[str]]], *, last: bool = False) -> Header:
    """The names are in the lowest row that holds neither units nor figures, if there is one."""
    missing = Missing(())

    def holds_units(index: int) -> bool:
        """A row of units may repeat the word Time, and hold codes that are no units."""
        cells = rows[index][1]
        above = rows[index + 1][1] if index + 1 < len(rows) else []
        repeats = any(_TIME.match(a) and _TIME.match(b) for a, b in zip(cells, above, strict=False))
        return _are_units(cells) or (
            repeats and any(len(c) > 1 and _UNIT.fullmatch(c) for c in cells)
        )

    def header_penalty(index: int) -> tuple[bool, bool, bool, int]:
        cells = rows[index][1]
        figures = any(kind_of(cell, missing).is_value for cell in cells)
        figures &= index > 0 or not _TIME.fullmatch(cells[0])  # channels may go by numbers
        units, timed = holds_units(index), bool(_TIME.fullmatch(name_and_unit(cells[0])[0]))
        return units, figures, not timed, -index if units else index

    chosen = len(rows) - 1 if last else min(range(len(rows)), key=header_penalty)
    number, titles = rows[chosen]
    names, units = zip(*map(name_and_unit, titles), strict=True)
    for index, (unit_line, cells) in reversed(list(enumerate(rows[:chosen]))):
        if holds_units(index):
            merged = [bare_unit(cell) or unit for cell, unit in zip(cells, units, strict=False)]
            return Header(names, merged, (number, unit_line))
    return Header(names, units, (number,))


def unique(names: Sequence[str], note: Note) -> list[str]:
    """The names, with _2, _3, ... after those that repeat."""
    taken, seen, result = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        new = name
        if seen[name] > 1:
            while (new := f"{name}_{seen[name]}") in taken:
                seen[name] += 1
            taken.add(new)
            note(f"The name {name!r} repeats, so a later column is called {new!r}.")
        result.append(new)
    return result
