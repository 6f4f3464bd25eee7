"""What a cell can hold. The patterns are valid both for Python and for Polars."""

import re
from enum import Enum, auto
from functools import cached_property

import polars as pl

from rainlake.readers.text.stamps import shape_kind

_COMMENT = r'^\s*"?(?:[#%!]|//)'
_SPREADSHEET_ERROR = r'^\s*"?#(?:N/[AD]|NV|[A-Z/0]+[!?]|##+[,;\t])'

_MISSING = (
    *("", "nan", "+nan", "-nan", "-nan(ind)", "1.#qnan", "-1.#ind", "na", "n/a", "null", "none"),
    *("#n/a", "#nv", "#n/d", "#div/0!", "#value!", "#num!", "#ref!"),
)
_SPACERS = " '’\u00a0\u202f\u2009"


def _number(decimal: str, thousands: str) -> str:
    whole = rf"(?:[1-9][0-9]{{0,2}}(?:[{thousands}{_SPACERS}][0-9]{{3}})+|[0-9]+)"
    digits = rf"(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)"
    fortran = rf"[0-9]*[{decimal}][0-9]+[+-][0-9]{{3}}"  # a long exponent pushes out the E
    return rf"(?i)^(?:[-+−] *)?(?:{digits}(?:[ed][-+−]?[0-9]+)?|{fortran}|inf|infinity)$"


NUMBER = {".": _number(".", ","), ",": _number(",", "."), None: _number(".", "")}
"""By decimal mark. While that is unknown, no comma may pass for a thousands mark."""


class Kind(Enum):
    NUMBER = auto()
    STAMP = auto()
    DATE = auto()
    TIME_OF_DAY = auto()
    DURATION = auto()
    TEXT = auto()
    MISSING = auto()

    @cached_property
    def is_value(self) -> bool:
        return self not in (Kind.TEXT, Kind.MISSING)


_NUMBERS = re.compile(NUMBER["."]), re.compile(NUMBER[","])
_TIMES = {
    "stamp": Kind.STAMP,
    "date": Kind.DATE,
    "time of day": Kind.TIME_OF_DAY,
    "duration": Kind.DURATION,
}


class Missing:
    """The words and the numbers that stand for a missing sample."""

    def __init__(self, codes: tuple[str | float, ...]) -> None:
        self.words = set(_MISSING)
        self.numbers: list[float] = []
        for code in map(str, codes):
            try:
                self.numbers.append(float(code.replace(",", ".")))
            except ValueError:
                self.words.add(code.strip().lower())


def is_comment(line: str) -> bool:
    return bool(re.match(_COMMENT, line)) and not re.match(_SPREADSHEET_ERROR, line)


def are_comments(lines: pl.Expr) -> pl.Expr:
    return lines.str.contains(_COMMENT) & ~lines.str.contains(_SPREADSHEET_ERROR)


def kind_of(cell: str, missing: Missing) -> Kind:
    if cell.lower() in missing.words:
        return Kind.MISSING
    if any(pattern.match(cell) for pattern in _NUMBERS):
        return Kind.NUMBER
    return _TIMES.get(shape_kind(cell) or "", Kind.TEXT)


def plain_numbers(cells: pl.Series, decimal: str | None) -> pl.Series:
    """Numbers respelled as float() takes them, and null for all else."""
    marks = {".": ",", ",": ".", None: ""}[decimal] + _SPACERS
    spelling = dict.fromkeys(marks, "") | {decimal or ".": ".", "d": "e", "D": "e", "−": "-"}
    plain = pl.first().str.replace_many(spelling).str.replace(r"([0-9])([+-])", "${1}e${2}")
    valid = pl.first().str.contains(NUMBER[decimal])
    return cells.to_frame().select(pl.when(valid).then(plain)).to_series()


def cast_numbers(cells: pl.Series, decimal: str | None, to: pl.DataType) -> pl.Series:
    """Text as numbers, with null where it is none."""
    if decimal != ",":
        numbers = cells.cast(to, strict=False)
        if numbers.null_count() == cells.null_count():
            return numbers
    return plain_numbers(cells, decimal).cast(to, strict=False)


def shown(text: str) -> str:
    """A cell or a line, quoted and short enough for a message."""
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")
