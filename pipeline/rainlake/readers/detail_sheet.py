"""A list of structural details, from a spreadsheet as engineers keep it."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from rainlake.config.details import LIMIT_KEYS
from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError
from rainlake.life.stress.assessment import Assessment
from rainlake.readers.formats import xlsx
from rainlake.readers.recording import Note, Source
from rainlake.readers.text.decoding import read_chunks
from rainlake.readers.text.dialect import split
from rainlake.readers.text.header import name_and_unit

_SYNONYMS = {
    "name": "detail, detail name, detail id, weld, hot spot",
    "match": "gauge, gage, strain gauge, sensor, channel",
    "asset": "turbine, structure, bridge, vehicle",
    "curve": "s-n curve, detail category, fat class, category",
    "stress_concentration": "scf, kt, stress concentration factor",
    "strength_factor": "γMf, gamma mf, material factor",
    "load_factor": "γFf, gamma ff",
    "thickness": "t, plate thickness, wall thickness",
    "design_life_years": "design life",
}
_TEXTS = "name", "match", "asset", "curve", "mean_stress"
_UNITS = {
    "mm": ("thickness", "reference_thickness"),
    "mpa n/mm2 n/mm² n/mm^2": ("offset", "ultimate_strength", "yield_strength", "sigma_f"),
    "years year yr y a": ("design_life_years", "min_remaining_years"),
}
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_ANSWERS = {"yes": True, "true": True, "no": False, "false": False}

Row = tuple[int, list[str]]


def _plain(title: str) -> str:
    return re.sub(r"[\W_]", "", title.casefold())


_KEYS = {_plain(key): key for key in (*_SYNONYMS, *LIMIT_KEYS, *Assessment.model_fields)}
_KEYS |= {_plain(each): key for key, words in _SYNONYMS.items() for each in words.split(",")}


def read_details(path: Path, sheet: str | None, note: Note) -> list[tuple[int, dict[str, Any]]]:
    """Each row's line number and its keys. An empty cell gives no key."""
    try:
        (line, titles), *rows = _from_header_on(Source(path, ReadOptions(sheet=sheet), note))
        keys = _keys(line, titles, rows, note)
        found = [
            (n, _entry(n, cells, keys)) for n, cells in rows if _is_detail(n, cells, keys, note)
        ]
        if not found:
            raise DataError(f"there are no details below the header in line {line}. Add some.")
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    except OSError as error:
        raise DataError(f"{path}: {error.strerror or error}.") from None
    return found


def _from_header_on(source: Source) -> list[Row]:
    """The header is the first line that names a detail and a gauge, under any delimiter."""
    with source.path.open("rb") as file:
        is_workbook = xlsx.recognises(file.read(4096), source.path)
    data = xlsx.sheet_text(source) if is_workbook else b"".join(c.data for c in read_chunks(source))
    lines = list(_lines(data.decode()))
    for at, (_, text) in enumerate(lines):
        for delimiter in "\t;,|":
            if {"name", "match"} <= set(map(_key_of, split(text, delimiter))):
                return [(number, split(each, delimiter)) for number, each in lines[at:]]
    raise DataError("no line has the headers Detail and Gauge. Add them above the details.")


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """A quoted cell may hold line breaks."""
    number = 1
    for found in re.finditer(r'(?:(?<![^\t;,|\n])"(?:[^"]|"")*"|[^\n])*\n?', text):
        yield number, " ".join(found[0].splitlines())
        number += found[0].count("\n")


def _key_of(title: str) -> str | None:
    return _KEYS.get(_plain(name_and_unit(title)[0]))


def _keys(line: int, titles: list[str], rows: list[Row], note: Note) -> dict[int, str]:
    keys: dict[int, str] = {}
    for at, title in enumerate(titles):
        name, unit = name_and_unit(title)
        if (key := _key_of(title)) is None:
            cells = [cells[at] for _, cells in rows if cells[at:] and cells[at]]
            if cells and (close := get_close_matches(_plain(name), _KEYS, 1, 0.85)):
                raise DataError(f"line {line}: does {title!r} mean {_KEYS[close[0]]}? Rename it.")
            if any(map(_NUMBER.fullmatch, cells)):
                note(f"The numbers in {title or f'column {at + 1}'!r} are not used.")
            continue
        if key in keys.values():
            raise DataError(f"line {line}: two columns give the {key}. Rename or remove one.")
        for units, own in _UNITS.items():
            if key in own and unit.strip("-") and unit.lower() not in units.split():
                raise DataError(
                    f"line {line}: {title!r} must be in {units.split()[0]}. Convert it."
                )
        keys[at] = key
    for number, cells in rows:
        if any(cells[len(titles) :]):
            raise DataError(f"line {number} has more cells than the header. Quote decimal commas.")
    return keys


def _is_detail(line: int, cells: list[str], keys: dict[int, str], note: Note) -> bool:
    """A row of units, and a heading with a single cell, are none."""
    filled = [cell for cell in cells if cell]
    if len(filled) == 1:
        note(f"Line {line}, {filled[0]!r}, is taken as a heading.")
    return len(filled) > 1 and not all(re.fullmatch(r"[\[(].*[\])]|-|mm|MPa", c) for c in filled)


def _entry(line: int, cells: list[str], keys: dict[int, str]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for key, cell in ((keys[at], cell) for at, cell in enumerate(cells) if at in keys):
        if cell.strip("-–"):
            entry[key] = cell if key in _TEXTS else _value(line, key, cell)
    for key, title in {"name": "detail's name", "match": "gauge"}.items():
        if key not in entry:
            raise DataError(f"line {line} lacks the {title}. Fill the cell.")
    asset = entry.pop("asset", None)
    if asset or "/" not in entry["match"]:
        entry["match"] = f"{asset or '*'}/{entry['match']}"
    return entry


def _value(line: int, key: str, cell: str) -> float | bool:
    if cell.lower() in _ANSWERS:
        return _ANSWERS[cell.lower()]
    if not _NUMBER.fullmatch(cell):
        raise DataError(f"line {line}: the {key} {cell!r} is not a number. Correct the cell.")
    return float(cell.replace(",", "."))
