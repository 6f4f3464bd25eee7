"""Finds what separates cells and what marks decimals, and splits lines into cells."""

import re
from collections import Counter
from collections.abc import Sequence

import polars as pl

from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError, UsageError
from rainlake.readers.text.cells import NUMBER, Kind, Missing, is_comment, kind_of, shown

SPACES = " "
"""As a delimiter: any run of blanks."""

Line = tuple[int, str]

_NAMED = {"tab": "\t", r"\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}
_LONE = ";"  # serves a table of one column, as it is part of no number
_WORD = r'"[^"]*"|[0-9]+:[0-9:.,]+ [AaPp][Mm]\b|\S+'
_QUOTED = r'^"\s*(.*?)\s*"$'


def _cell_pattern(delimiter: str) -> str:
    mark = f"\\x{ord(delimiter):02x}"
    return rf'(?: *"(?:[^"]|"")*")?[^{mark}]*{mark}'


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        cells = re.findall(_WORD, line)
    elif '"' in line:
        cells = [cell[:-1] for cell in re.findall(_cell_pattern(delimiter), line + delimiter)]
    else:
        cells = line.split(delimiter)
    return [re.sub(_QUOTED, r"\1", cell.strip()).replace('""', '"') for cell in cells]


def split_all(lines: pl.Series, delimiter: str) -> pl.Series:
    """`split` for many lines at once, as a list for each."""
    cell, quoted = pl.element(), lines.str.contains('"', literal=True).any()
    if delimiter == SPACES:
        cells = lines.str.extract_all(_WORD)
    elif quoted:
        cells = (lines + delimiter).str.extract_all(_cell_pattern(delimiter))
        cell = cell.str.strip_suffix(delimiter)
    else:
        cells = lines.str.split(delimiter)
    cell = cell.str.strip_chars()
    return cells.list.eval(cell.str.replace(_QUOTED, "${1}") if quoted else cell)


def find_delimiter(lines: Sequence[Line], options: ReadOptions) -> str:
    if options.delimiter is not None:
        delimiter = _NAMED.get(options.delimiter, options.delimiter)
        if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
            raise UsageError(f"--delimiter takes a character, tab or space, not {delimiter!r}.")
        return delimiter
    missing = Missing(options.missing)
    lines = [line for line in lines if line[1].strip() and not is_comment(line[1])]
    usual = _by_counting(lines, options, missing)
    if usual == _LONE and options.decimal == ",":
        return usual
    # A title, or a remark with another delimiter in it, must not outvote a table that makes sense.
    others = (
        each
        for each in f"\t;|,{SPACES}"
        if each != usual and any(each in text for _, text in lines[-3:])
    )
    return max((usual, *others), key=lambda each: _plausibility(lines, each, missing))


def _plausibility(lines: Sequence[Line], delimiter: str, missing: Missing) -> int:
    """One point each for a header that fits, a time that parses, and rows of nothing but values."""
    rows = [[kind_of(cell, missing) for cell in split(text, delimiter)] for _, text in lines[:120]]
    widths = Counter(len(row) for row in rows if any(kind.is_value for kind in row))
    if not widths:
        return -1
    # The settings above a short table may outnumber its rows.
    likely = {widths.most_common(1)[0][0]} | {w for w in [len(rows[-1])] if widths[w] > 2}
    return max(_points(rows, width) for width in likely)


def _points(rows: list[list[Kind]], width: int) -> int:
    data = [row for row in rows if len(row) == width and any(kind.is_value for kind in row)]
    above = rows[: rows.index(data[0])]
    has_header = any(
        len(row) == width
        and set(row) <= {Kind.TEXT, Kind.MISSING}
        and row.count(Kind.TEXT) >= min(2, width)
        for row in above[-3:]
    )
    middle = data[len(data) // 2]
    has_time = Kind.STAMP in middle or {Kind.DATE, Kind.TIME_OF_DAY} <= set(middle)
    is_plain = Kind.TEXT not in middle and len(data) > (len(rows) - len(above)) / 2
    return has_header + has_time + is_plain


def _by_counting(lines: Sequence[Line], options: ReadOptions, missing: Missing) -> str:
    """The delimiter that splits the most lines into values."""
    sample = [text for _, text in lines if re.search("[0-9]", text)]
    sample = sample[:: len(sample) // 40 + 1]

    def rows(delimiter: str) -> list[list[Kind]]:
        """Of the lines that the delimiter splits, those that then hold a value."""
        kinds = ([kind_of(cell, missing) for cell in split(text, delimiter)] for text in sample)
        return [row for row in kinds if len(row) > 1 and any(kind.is_value for kind in row)]

    def delimiter_score(delimiter: str) -> tuple[int, int, int]:
        """More rows, then more values, then fewer cells. '5 200' and '5,' prove nothing."""
        cells = [cell for text in sample for cell in split(text, delimiter)]
        sound = [cell for cell in cells if not re.fullmatch(r"[0-9]+( [0-9]+)+|.*,", cell)]
        kinds = [kind_of(cell, missing) for cell in sound]
        values = sum(kind.is_value for kind in kinds) + kinds.count(Kind.STAMP)  # date and time
        return len(rows(delimiter)), values, -len(cells)

    # Commas and blanks also occur within cells, so the others need only half the evidence.
    best = max("\t;|,", key=lambda each: len(rows(each)) * (1 if each == "," else 2))
    best = max(best, SPACES, key=delimiter_score) if best == "," or not rows(best) else best
    alone = sum(kind_of(text.strip().strip('"'), missing).is_value for text in sample)
    if best == "," and rows(best) and alone >= len(rows(best)):
        return _comma_or_one_column(lines, options)
    if best == SPACES and alone > len(rows(best)):  # the blanks group thousands
        return _LONE
    return best if len(rows(best)) >= max(alone, 1) else _LONE


def _comma_or_one_column(lines: Sequence[Line], options: ReadOptions) -> str:
    """Lines like 1,5 are two whole numbers, or one with a decimal comma."""
    kinds = (kind_of(text.strip(), Missing(())) for _, text in lines)
    start = next((index for index, kind in enumerate(kinds) if kind.is_value), 0)
    if options.decimal == ",":
        return _LONE
    if start:
        return "," if len(split(lines[start - 1][1], ",")) > 1 else _LONE
    if options.decimal == ".":
        return ","
    number, text = next(line for line in lines if "," in line[1])
    raise DataError(
        f"line {number}: {shown(text)} may be one number or two. "
        "Give --decimal , for a decimal comma, or --delimiter , for two columns."
    )


def find_decimal(
    columns: Sequence[Sequence[Line]], delimiter: str, options: ReadOptions
) -> str | None:
    """The decimal mark of these columns of numbers, or None if they do not show it."""
    if options.decimal:
        return options.decimal
    point, comma = re.compile(NUMBER["."]), re.compile(NUMBER[","])
    points = sum(not comma.match(cell) for column in columns for _, cell in column)
    commas = sum(not point.match(cell) for column in columns for _, cell in column)
    if points or commas:
        return "." if points >= commas else ","
    # 1.234 may be a thousand and more where semicolons are the custom, or next to 987.
    continental = delimiter == ";" and len(columns) > 1
    for column in columns:
        hundreds = delimiter != "," and any(re.fullmatch(r"-?[0-9]{3}", c) for _, c in column)
        for line, cell in column:
            if "," in cell or ("." in cell and (continental or hundreds)):
                raise DataError(
                    f"line {line}: the separator in {shown(cell)} may mark decimals or thousands. "
                    "Give the decimal separator, as --decimal , or --decimal ."
                )
    return None
