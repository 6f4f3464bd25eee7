"""Works out from a file's first lines where its table starts and what its columns hold."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from rainlake.errors import DataError
from rainlake.readers.recording import MAX_COLUMNS, Source
from rainlake.readers.text.cells import Kind, Missing, is_comment, kind_of, shown
from rainlake.readers.text.decoding import Chunk
from rainlake.readers.text.dialect import SPACES, Line, find_decimal, find_delimiter, split
from rainlake.readers.text.header import Header, find_header, header_in
from rainlake.wording import plural

HEAD_LINES = 2000
HEAD_BYTES = 2**18
HEAD = f"the first {HEAD_LINES:,} lines or {HEAD_BYTES // 1024} KiB"
HEAD_LIMIT = f"The table must start within {HEAD}: if it starts later, remove lines above it."

KnownHeader = Callable[[Sequence[Line]], Header]
"""For a format with a fixed header: picks it from the first lines. The data follow it."""


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    name: str
    unit: str
    kind: Kind
    sample: Sequence[str]
    """Its cells in the first rows, if they are text."""
    is_typed: bool = False
    is_index: bool = False
    """Whether its writer has marked it as a key of the rows."""

    @property
    def key(self) -> str:
        """Its name in frames."""
        return f"column_{self.index + 1}"

    @property
    def label(self) -> str:
        """Its name in messages."""
        return repr(self.name) if self.name else f"column {self.index + 1}"


@dataclass(frozen=True)
class Layout:
    delimiter: str
    decimal: str | None
    missing: Missing
    columns: Sequence[Column]
    width: int
    """The cells of a usual row, with those that trailing separators make."""
    first_line: int
    preamble: frozenset[str]
    """The lines above the data, which a restarted logger writes again."""
    unseen_from: int | None
    """The first line that had no part in the layout, if the file goes on so far."""
    has_remarks: bool
    """Whether the header names a last column that most rows leave off."""


@dataclass(frozen=True)
class _Row:
    number: int
    cells: list[str]
    kinds: list[Kind]

    @property
    def values(self) -> int:
        return sum(kind.is_value for kind in self.kinds)


def find_layout(chunks: Iterable[Chunk], source: Source, known: KnownHeader | None) -> Layout:
    head, unseen_from = _head(chunks)
    try:
        return _layout(head, unseen_from, source, known)
    except _NoTable as error:
        raise DataError(f"{error} {HEAD_LIMIT}" if unseen_from else str(error)) from None


class _NoTable(DataError):
    """The first lines of the file hold no table."""


def _layout(
    head: list[Line], unseen_from: int | None, source: Source, known: KnownHeader | None
) -> Layout:
    options, missing = source.options, Missing(source.options.missing)
    header = known(head) if known else None
    lines = head[max(header.lines) :] if header else _unwrapped(head)
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0][1])):  # Excel's hint
        options, lines = options.overridden({"delimiter": declared[1]}), lines[1:]
    start = options.first_row or (options.header_row or 0) + 1
    delimiter = find_delimiter(
        [line for line in lines if line[0] >= (options.header_row or start)], options
    )
    rows = _rows([line for line in lines if line[0] >= start], delimiter, missing)
    rows = _without_settings_beside(
        rows if header or start > 1 else _below_settings(rows), options.columns
    )
    kinds = _usual_kinds(rows)
    first_line = rows[0].number if header or options.first_row else _first_data_line(rows, kinds)

    data = [row for row in rows if row.number >= first_line and _is_data_row(row, kinds)]
    if not data:
        raise _NoTable(f"the rows from line {first_line} on do not form a table. Give --delimiter.")
    samples = list(zip(*(_padded(row.cells, len(kinds)) for row in data), strict=False))
    used = max(index + 1 for index, cells in enumerate(samples[: len(kinds)]) if any(cells))
    above = [(n, text) for n, text in lines if n < first_line and text.strip(delimiter + " \t")]
    if header is None and options.header_row is not None:
        header = header_in(above, options.header_row, delimiter, kinds)
    header = header or find_header(above, delimiter, kinds, used)
    named = f"The names are in line {header.lines[0]}" if header.lines else "There is no header"
    source.tell(
        f"The delimiter is {delimiter!r}. {named}, and the data begin in line {first_line}."
    )
    if titles := [(n, text) for n, text in above if n not in header.lines]:
        source.note(
            f"Skipped {plural(len(titles), 'line')} above the table, from line {titles[0][0]}: "
            f"{shown(titles[0][1])}."
        )
    if any(header.names[len(kinds) :]):
        raise DataError(
            f"line {first_line} has fewer cells than the header has names. Correct the line."
        )

    names, units = _padded(header.names, len(kinds)), _padded(header.units, len(kinds))
    columns = [
        Column(index, names[index], units[index], _kind_in(data, index), samples[index])
        for index in range(len(kinds))
        if index < used or any(names[index:])
    ]
    numbers = [_numbers_in(data, c.index) for c in columns if c.kind is Kind.NUMBER]
    decimal = find_decimal(numbers, delimiter, options)
    preamble = frozenset(text.strip() for number, text in head if number < first_line)
    has_remarks = delimiter != SPACES and any(
        any(split(text, delimiter)[len(kinds) :]) for n, text in above if n in header.lines
    )
    return Layout(
        delimiter,
        decimal,
        missing,
        columns,
        len(kinds),
        first_line,
        preamble,
        unseen_from,
        has_remarks,
    )


def _head(chunks: Iterable[Chunk]) -> tuple[list[Line], int | None]:
    """The first lines, and the number of the next if there is one."""
    lines: list[Line] = []
    size = 0
    for chunk in chunks:
        pieces = chunk.data.removesuffix(b"\n").split(b"\n", HEAD_LINES)
        for number, piece in enumerate(pieces, chunk.line):
            if len(lines) == HEAD_LINES or (size > HEAD_BYTES and len(lines) > 16):
                return lines, number
            lines.append((number, piece.decode().rstrip("\r")))
            size += len(piece)
    return lines, None


def _unwrapped(lines: Sequence[Line]) -> list[Line]:
    """Joins the lines of a header whose quoted cells were typed with line breaks."""
    joined: list[Line] = []
    for number, text in lines:
        above = joined[-1][1] if joined else ""
        if above.count('"') % 2 and '"' in text and re.search(r'(^|[,;\t])"\D[^"]*$', above):
            joined[-1] = joined[-1][0], f"{above} {text}"
        else:
            joined.append((number, text))
    return joined


def _rows(lines: Sequence[Line], delimiter: str, missing: Missing) -> list[_Row]:
    rows = []
    for number, text in lines:
        cells = split(text, delimiter)
        if len(cells) > MAX_COLUMNS:
            raise DataError(
                f"line {number} has {len(cells):,} columns, and the limit is {MAX_COLUMNS:,}. "
                "Save the table with one channel a column."
            )
        if any(cells) and not is_comment(text):
            rows.append(_Row(number, cells, [kind_of(cell, missing) for cell in cells]))
    return rows


def _below_settings(rows: list[_Row]) -> list[_Row]:
    """Lines such as "Gain,2.5" above a header may outnumber the rows of a short table."""
    for at, row in enumerate(rows[:-2]):
        if row.kinds[0] is not Kind.TEXT:
            return rows
        if not row.values and all(each.kinds[0].is_value for each in rows[at + 1 : at + 3]):
            return rows[at:]
    return rows


def _without_settings_beside(rows: list[_Row], chosen: Sequence[str]) -> list[_Row]:
    """With --columns by number, other columns that mix words and numbers count as empty."""
    numbers = [part.strip() for each in chosen for part in each.split(",")]
    if not (rows and numbers and all(map(str.isdecimal, numbers))):
        return rows
    data = rows[len(rows) // 2 :] if len(rows) > 40 else rows[1:]
    for at in set(range(max(len(row.cells) for row in rows))) - {int(each) - 1 for each in numbers}:
        if len(
            {row.kinds[at] for row in data if at < len(row.kinds)} - {Kind.TEXT, Kind.MISSING}
        ) != 1 or any(at < len(row.kinds) and not row.kinds[at].is_value for row in data):
            for row in (each for each in rows if at < len(each.cells)):
                row.cells[at], row.kinds[at] = "", Kind.MISSING
    return rows


def _usual_kinds(rows: Sequence[_Row]) -> list[Kind]:
    """What the columns hold, in the rows of the width that has the most values."""
    widths = Counter[int]()
    for row in rows:
        widths[len(row.cells)] += row.values
    if not widths.total():
        raise _NoTable("there are no samples in the file. If there are, give --delimiter.")
    width = widths.most_common(1)[0][0]
    usual = [row for row in rows if len(row.cells) == width and row.values]
    kinds = [_kind_in(usual, index) for index in range(width)]
    return kinds if any(kind.is_value for kind in kinds) else usual[-1].kinds


def _kind_in(rows: Sequence[_Row], index: int) -> Kind:
    counts = Counter(row.kinds[index] for row in rows if index < len(row.kinds))
    del counts[Kind.MISSING]
    if counts[Kind.STAMP]:  # spreadsheets leave out the time at midnight
        counts[Kind.STAMP] += counts.pop(Kind.DATE, 0)
    # A column with a fair share of numbers is a channel with bad cells, which must be heard of.
    if counts[Kind.NUMBER] and 4 * counts[Kind.NUMBER] >= counts.total():
        return Kind.NUMBER
    return counts.most_common(1)[0][0] if counts else Kind.MISSING


def _numbers_in(rows: Sequence[_Row], index: int) -> list[Line]:
    wide_enough = (row for row in rows if index < len(row.cells))
    return [(r.number, r.cells[index]) for r in wide_enough if r.kinds[index] is Kind.NUMBER]


def _is_data_row(row: _Row, kinds: Sequence[Kind]) -> bool:
    """Whether a row is meant as data, though it may have bad cells."""
    pairs = [pair for pair in zip(row.kinds, kinds, strict=False) if pair[1].is_value]
    if not pairs or not any(row.cells[: len(kinds)]):
        return False
    found = [kind for kind, _ in pairs]
    if found[0] is Kind.MISSING:
        is_title = not row.values and Kind.TEXT in row.kinds
        return Kind.TEXT not in found and len(row.cells) >= len(kinds) and not is_title
    return found[0] is pairs[0][1] or pairs[0] == (Kind.DATE, Kind.STAMP)


def _first_data_line(rows: Sequence[_Row], kinds: Sequence[Kind]) -> int:
    """The line of the first valid row, or of damaged data rows just above it."""
    needed = max(index + 1 for index, kind in enumerate(kinds) if kind.is_value)
    first, under_names, under_remarks = None, False, False
    for row in rows:
        pairs = zip(row.kinds, kinds, strict=False)
        bad = sum(found is Kind.TEXT and usual.is_value for found, usual in pairs)
        like = _is_data_row(row, kinds)
        if (
            like
            and not bad
            and len(row.cells) >= needed
            and not any(k.is_value for k in row.kinds[len(kinds) :])
            and (under_remarks or not any(row.cells[len(kinds) :]))
        ):
            return first or row.number
        damaged = (like and row.values >= bad) or _is_garbled(row, under_names)
        first = (first or row.number) if damaged else None
        under_remarks = not row.values and len(row.cells) > len(kinds)
        under_names = len(row.cells) == len(kinds) and not row.values and all(row.cells[:needed])
    return first or next(row.number for row in rows if row.values)


def _is_garbled(row: _Row, under_names: bool) -> bool:
    """Whether its first cell is more likely a bad number than a name or a label."""
    lead = row.cells[0]
    if len(row.cells) == 1:
        return under_names and bool(re.search(r"\d\W\d+$", lead))
    pattern = r"\d" if under_names else r"^[-+.]?\d"
    return row.values > 0 and bool(re.search(pattern, lead))


def _padded(cells: Sequence[str], width: int) -> list[str]:
    return [*cells, *[""] * width][:width]
