"""Reads a list of structural details as engineers keep it, in a CSV file or a workbook."""

import re
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

from rainlake.errors import DataError
from rainlake.readers.lists import detail_headers as headers
from rainlake.readers.lists.sheet_cells import Grid, StoredNumber, read_grid
from rainlake.readers.recording import Note, errors_naming
from rainlake.readers.text.cells import NUMBER, shown
from rainlake.readers.text.header import bare_unit

_EMPTY = "", "-", "–", "—", "n/a"
_TRUTHS = dict.fromkeys(["true", "yes", "y", "x", "1"], True)
_TRUTHS |= dict.fromkeys(["false", "no", "n", "0"], False)
_MAY_BE_THOUSANDS = "scale", "offset", "ultimate_strength", "yield_strength", "sigma_f"
_FAILED_FORMULA = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])")


@dataclass(frozen=True)
class _Column:
    title: str
    key: str | None
    unit: str


def read_details(path: Path, sheet: str | None, note: Note) -> list[tuple[int, dict[str, Any]]]:
    """The line number and the keys of each detail. Errors name the file, and notes do not."""
    with errors_naming(path):
        grid = read_grid(path, sheet, note, _is_header)
        starts = [at for at, (_, cells) in enumerate(grid) if _is_header(cells)]
        if not starts:
            raise DataError(
                "no header row was found. Put one above the details, with at least the columns "
                "'Detail' and 'Gauge'."
            )
        ends = [*starts[1:], len(grid)]  # each section may have a header of its own
        tables = (_Table(grid[start:end], note) for start, end in zip(starts, ends, strict=True))
        details = [detail for table in tables for detail in table.details()]
        if not details:
            raise DataError(f"there are no details below line {grid[starts[0]][0]}. Add them.")
        for line, cells in grid[: starts[0]]:
            if any(headers.names_a_factor(c) for c in cells) and re.search(r"\d", "".join(cells)):
                note(f"Line {line} is above the header and is not used. A factor needs a column.")
    return details


def _is_header(cells: list[str]) -> bool:
    keys = {headers.key_and_unit(cell)[0] for cell in cells}
    named = "name" in keys or any(map(headers.can_name, cells))
    return named and not keys.isdisjoint({"gauge", "match"}) and not any(map(_readings, cells))


def _readings(cell: str) -> dict[str, float]:
    """The cell's value for each possible decimal separator."""
    if isinstance(cell, StoredNumber):
        return dict.fromkeys(".,", float(cell))
    found = {}
    for mark, other in (".", ","), (",", "."):
        plain = re.sub(rf"[\s'’{other}]", "", cell).replace(mark, ".").replace("−", "-")
        if re.match(NUMBER[mark], cell) and re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", plain):
            found[mark] = float(plain)
    return found


class _Table:
    """A header and the rows below it."""

    def __init__(self, grid: Grid, note: Note) -> None:
        (self._line, titles), self._note = grid[0], note
        self._rows = [(line, cells) for line, cells in grid[1:] if any(cells)]
        self._check_widths(len(titles))
        self._columns = [_Column(title, *headers.key_and_unit(title)) for title in titles]
        if all(column.key != "name" for column in self._columns):
            at = next(at for at, title in enumerate(titles) if headers.can_name(title))
            self._columns[at] = _Column(titles[at], "name", "")
        self._take_units()
        self._check_columns()
        numbers = [at for at, c in enumerate(self._columns) if c.key and _is_number(c.key)]
        readings = [_readings(cell) for at in numbers for cell in self._cells(at)]
        self._marks = {mark for each in readings if len(each) == 1 for mark in each}

    def details(self) -> list[tuple[int, dict[str, Any]]]:
        details, headings, everywhere = [], [], []
        for line, cells in self._rows:
            filled = [cell for cell in cells if cell]
            if filled[0].startswith("# ") or (len(filled) == 1 and not _readings(filled[0])):
                headings.append(f"{line} ({shown(filled[0])})")
                continue
            try:
                details.append((line, keys := self._keys(cells)))
            except DataError as error:
                raise DataError(f"line {line}: {error}") from None
            everywhere += [str(line)] * keys["match"].startswith("*/")
        if headings:
            self._note(f"Lines that are taken as headings, not details: {', '.join(headings)}.")
        if 0 < len(everywhere) < len(details) and any(c.key == "asset" for c in self._columns):
            self._note(
                f"Lines that name no asset, and so apply to all assets: {', '.join(everywhere)}."
            )
        return details

    def _cells(self, at: int) -> list[str]:
        """The non-empty cells of a column, without headings."""
        rows = (cells for _, cells in self._rows if sum(map(bool, cells)) > 1)
        return [cells[at] for cells in rows if at < len(cells) and cells[at].lower() not in _EMPTY]

    def _check_widths(self, width: int) -> None:
        """A decimal comma between commas moves the rest of its row to the right."""
        rows = [(line, cells) for line, cells in self._rows if sum(map(bool, cells)) > 1]
        usual = max(width, min((len(cells) for _, cells in rows), default=0))
        for line, cells in rows:
            if any(cells[width:]) or len(cells) > usual:
                raise DataError(
                    f"line {line} has {len(cells)} cells, but the header has {width}. Give each "
                    "column a header, and put quotes around a cell that holds the separator."
                )

    def _take_units(self) -> None:
        """From a row of units below the header, if there is one."""
        pairs = list(zip_longest(self._columns, self._rows[0][1] if self._rows else []))
        units = [(c, bare_unit(cell or "")) for c, cell in pairs if c]
        numeric = [unit for c, unit in units if c.key and _is_number(c.key) and unit]
        texts = [u for c, u in units if c.key in ("name", "gauge", "match") and u not in _EMPTY]
        if numeric and not texts and not any(map(_readings, numeric)):
            self._columns = [replace(c, unit=c.unit or unit) for c, unit in units]
            del self._rows[0]

    def _check_columns(self) -> None:
        seen: dict[str, str] = {}
        for at, column in enumerate(self._columns):
            title, key, place = column.title, column.key, f"line {self._line}"
            if key is None:
                self._check_unknown(title, at)
            elif key in seen:
                raise DataError(
                    f"{place}: {seen[key]!r} and {title!r} both give the {key}. Remove or "
                    "rename one."
                )
            elif _is_number(key) and headers.unit_factor(key, column.unit) is None:
                raise DataError(
                    f"{place}: {title!r} is in {column.unit!r}, which cannot be converted. "
                    f"Give it as {headers.own_unit(key)}."
                )
            else:
                seen[key] = title

    def _check_unknown(self, title: str, at: int) -> None:
        if not (cells := self._cells(at)) or headers.is_remark(title):
            return
        place, numeric = f"line {self._line}: {title!r}", any(map(_readings, cells))
        advice = "If the column holds only remarks, name it 'Comment'."
        key = headers.resembled_key(title)
        is_taken = key in headers.TEXT_KEYS and any(c.key == key for c in self._columns)
        if key and not is_taken:
            raise DataError(f"{place} is not a known header. Did you mean {key!r}? {advice}")
        if numeric and headers.names_a_factor(title):
            raise DataError(
                f"{place} looks like a factor, but is not a known header. Include the factor in "
                f"'SCF', 'load_factor', 'strength_factor' or 'max_damage'. {advice}"
            )
        label = f"The column {title!r}" if title else f"Column {at + 1}"
        self._note(f"{label} {'holds numbers, but ' * numeric}has no known header and is not used.")

    def _keys(self, cells: list[str]) -> dict[str, Any]:
        keys = {
            column.key: self._value(column.key, column, cell)
            for column, cell in zip(self._columns, cells, strict=False)
            if column.key and cell.lower() not in _EMPTY
        }
        asset, gauge = keys.pop("asset", None), keys.pop("gauge", None)
        if "name" not in keys:
            raise DataError("this detail has no name. Give it one.")
        if "match" in keys and (asset or gauge):
            raise DataError(
                "this row has a match and also an asset or a gauge. Keep one of the two."
            )
        if "match" not in keys and not gauge:
            raise DataError(f"the detail {keys['name']!r} has no gauge. Name its channel.")
        match = gauge if not asset and "/" in str(gauge) else f"{asset or '*'}/{gauge}"
        return {"name": keys["name"], "match": match} | keys

    def _value(self, key: str, column: _Column, cell: str) -> str | float | bool:
        place = f"{shown(cell)} under {column.title!r}"
        if _FAILED_FORMULA.fullmatch(cell) or cell.startswith("="):
            raise DataError(
                f"{place} is a formula without a result. Correct the formula, or type the value."
            )
        if key in headers.TEXT_KEYS:
            return cell.lower() if key == "mean_stress" else str(cell)
        if not _is_number(key):
            if cell.lower() not in _TRUTHS:
                raise DataError(f"{place} is neither yes nor no. Write one of them.")
            return _TRUTHS[cell.lower()]
        readings, unit = _readings(cell), column.unit
        if not readings and (parts := re.fullmatch(r"(.*?\d) ?([^\d\s.,-]\S*)", cell)):
            readings, unit = _readings(parts[1]), parts[2]  # as in "25 mm"
        if not readings or (factor := headers.unit_factor(key, unit)) is None:
            raise DataError(f"{place} is not a number. Give it as {headers.own_unit(key)}.")
        values = set(readings.values())
        if len(values) > 1 and key not in (*_MAY_BE_THOUSANDS, "design_cycles"):
            values = {min(values, key=abs)}
        elif len(values) > 1 and len(self._marks) == 1:
            values = {readings[mark] for mark in self._marks}
        if len(values) > 1:
            raise DataError(
                f"the separator in {place} may mark decimals or thousands. Leave it out, or add a "
                "fourth decimal."
            )
        return values.pop() if factor == 1 else float(f"{values.pop() * factor:.15g}")


def _is_number(key: str) -> bool:
    return key not in (*headers.TEXT_KEYS, "compression_helps")
