"""Finds the columns that say which series a row belongs to, and splits the rows by them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.errors import DataError
from rainlake.readers.recording import MAX_COLUMNS
from rainlake.readers.table.axes import TimeAxis
from rainlake.readers.table.behaviour import is_counter
from rainlake.readers.table.model import Table
from rainlake.readers.table.time_column import column_called
from rainlake.readers.table.time_words import calendar_field
from rainlake.readers.text.cells import Kind
from rainlake.readers.text.header import name_and_unit
from rainlake.readers.text.layout import Column

_ID = r"(?:[ _]?(?:name|id|no|nr|number))?"
_SENSOR = re.compile(rf"(?i)(channel|sensor|signal|tag){_ID}")
_LABEL = re.compile(
    rf"(?i)_?(channel|sensor|signal|gauge|tag|variable|name|kanal|field|metric|"
    rf"parameter){_ID}"
)
_OWNER = re.compile(
    rf"(?i)_?(asset|turbine|wtg|device|logger|site|station|node|machine|vehicle|bridge|"
    rf"location|measurement|series|source){_ID}|id"
)
_VAGUE = re.compile(r"(?i)id|name|tag|source|location|measurement")
"""In a wide table, these may as well be a remark on the row."""
_PLACE = re.compile(rf"(?i)(ch|chan|pos|position|point|element|probe){_ID}")
_STAGE = re.compile(rf"(?i)(run|block|cycle|step|seg(ment)?|stage|phase|lap|pass)s?{_ID}")
_STATUS = re.compile(
    r"(?i)status|state|quality|flag|mode|dir(ection)?|event|comment|remark|"
    r"ok|good|bad|true|false|on|off|yes|no|up|down|peak|valley|min|max|(un)?loading"
)
"""As a column's name, or as one of its cells."""
_ASSET = re.compile(r"(?i)asset(_id)?")
_VALUE = re.compile(r"(?i)_?(value|val|reading|wert|messwert)")
_UNIT = re.compile(r"(?i)units?|einheit")


@dataclass
class Keys:
    """`columns` name the series. `watched` may do so too, but have one value in the first rows."""

    table: Table
    columns: list[Column] = field(default_factory=list)
    watched: list[Column] = field(default_factory=list)
    unit: Column | None = None
    at_rest: list[Column] = field(default_factory=list)
    """Any others with one value there. They are keys if they change just where time goes back."""
    _last_row: pl.DataFrame | None = None
    _units: dict[str, str] = field(default_factory=dict)

    @property
    def used(self) -> list[Column]:
        return [*self.columns, *self.watched, *([self.unit] if self.unit else [])]

    @property
    def texts_at_rest(self) -> list[Column]:
        states = self.table.source.options.state
        return [c for c in self.at_rest if c.kind is Kind.TEXT and c.name not in states]

    def split(self, frame: pl.DataFrame) -> Iterator[tuple[str | None, str, pl.DataFrame]]:
        """Each series' name, unit and rows. A wide table has one series, without a name."""
        for column in self.watched:
            self._check_constant(frame, column)
        if self.at_rest and len(frame):
            self._check_at_rest(frame)
        if not self.columns:
            yield None, "", frame
            return
        for rows in frame.partition_by([column.key for column in self.columns]):
            *owners, title = (self._label(rows, column) for column in self.columns)
            name, unit = name_and_unit(title) if self.table.place == "line" else (title, "")
            name = " ".join([*owners, name])
            stated = rows.select("line", pl.col(self.unit.key).cast(str)) if self.unit else None
            cells = (
                []
                if stated is None
                else stated.unique(stated.columns[1], maintain_order=True).rows()
            )
            for line, each in ((rows["line"][0], unit), *cells):
                self._check_unit(name, each, line)
            yield name, self._units[name], rows

    def _label(self, rows: pl.DataFrame, column: Column) -> str:
        if label := rows[column.key][:1].cast(str).str.strip_chars()[0]:
            return label.removesuffix(".0") if column.kind is Kind.NUMBER else label
        place = f"{self.table.place} {rows['line'][0]}"
        raise DataError(f"{place} names no series in {column.label}. Fill the cell, or give --key.")

    def _check_unit(self, name: str, unit: str | None, line: int) -> None:
        known = self._units[name] = self._units.get(name) or unit or ""
        if unit and unit != known:
            raise DataError(
                f"{self.table.place} {line}: {name!r} is in both {known} and {unit}. "
                "Convert one of them."
            )
        if len(self._units) > MAX_COLUMNS:
            raise DataError(
                f"{self.columns[-1].label} names more than the limit of {MAX_COLUMNS:,} channels. "
                "Export fewer channels."
            )

    def _check_at_rest(self, frame: pl.DataFrame) -> None:
        columns = [each for each in self.at_rest if each.key in frame]
        rows = frame.select("line", "time", *(each.key for each in columns))
        if self._last_row is not None:
            rows = pl.concat([self._last_row, rows], how="vertical_relaxed")
        self._last_row = rows[-1:]
        for fall in map(int, np.flatnonzero(np.diff(rows["time"].to_numpy()) < 0)[:1]):
            for column in columns:
                before, after = rows[column.key][: fall + 1], rows[column.key][fall + 1 : fall + 99]
                is_step = before.n_unique() == after.n_unique() == 1 and len(after) > 1
                if is_step and rows[column.key][fall : fall + 2].n_unique() > 1:
                    raise _several(self.table, column, rows["line"][fall + 1])

    def _check_constant(self, frame: pl.DataFrame, column: Column) -> None:
        cells = frame[column.key].cast(str).str.strip_chars()
        first = next(filter(None, self.table.head(column).cast(str)), "").strip()
        if len(others := ((cells != first) & (cells != "")).arg_true()):
            raise _several(self.table, column, frame["line"][others[0]])


def find_keys(table: Table, columns: Sequence[Column], axes: Sequence[TimeAxis]) -> Keys:
    """No column that is left out may be the one that tells two series apart."""
    keys, given = Keys(table), table.source.options.key
    if [each.lower() for each in given] == ["none"] or len(axes) > 1:
        return keys
    has_value = any(_VALUE.fullmatch(column.name) for column in columns)
    possible = [each for each in columns if _may_be_key(table, each, has_value)]
    varying = [
        each
        for each in possible
        if table.head(each).cast(str).replace("", None).drop_nulls().n_unique() > 1
    ]

    is_pair = bool(axes) and len(columns) == 2
    labels = [c for c in possible if _is_label(table, c, has_value, is_pair=is_pair)]
    keys.columns = [column_called(table, each, "--key") for each in given]
    if not given:
        owners = [c for c in varying if c not in labels[:1] and _names_series(c, has_value)]
        for column in (each for each in owners if _ASSET.fullmatch(each.name)):
            raise _several(table, column, table.first_line)
        keys.columns = [c for c in owners if _says_more(table, c, labels[:1])] + labels[:1]
        rest = [each for each in varying if each not in keys.columns]
        keys.columns[:0] = _unnamed_keys(table, rest, axes, keys.columns, has_value)
        keys.columns[:0] = _numbered_keys(table, columns, axes, keys.columns)
    keys.columns += [each for each in labels[:1] if each not in keys.columns]
    others = (each for each in possible if each not in (*varying, *keys.columns))
    keys.watched = [each for each in others if _names_series(each, has_value)]
    if axes and not (keys.columns or table.source.options.restart) and len(columns) > 1:
        keys.at_rest = [
            each
            for each in columns
            if each.kind in (Kind.TEXT, Kind.NUMBER)
            and each not in keys.watched
            and not (_STAGE.fullmatch(each.name) or _STATUS.fullmatch(each.name))
            and table.head(each).n_unique() == 1
        ]
    if keys.columns:
        keys.unit = next((each for each in columns if _UNIT.fullmatch(each.name)), None)
        named = " and ".join(each.label for each in keys.columns)
        table.source.note(f"The file is read as a long table, with the channels named in {named}.")
    return keys


def is_series_number(column: Column, columns: Sequence[Column]) -> bool:
    """InfluxDB begins with an empty column, and numbers its series in the column `table`."""
    return column.name in ("", "table", "result") and any(each.name == "_value" for each in columns)


def _may_be_key(table: Table, column: Column, has_value: bool) -> bool:
    """Under such a name, numbers may be samples, unless they are whole and few."""
    if column.kind is not Kind.NUMBER or _VALUE.fullmatch(column.name):
        return column.kind is Kind.TEXT and not _UNIT.fullmatch(column.name)
    if not (_LABEL.fullmatch(column.name) or _OWNER.fullmatch(column.name)):
        return False
    cells = table.head(column).cast(str)
    is_id = has_value or column.name.lower().endswith("id") or _OWNER.fullmatch(column.name)
    return bool(
        is_id
        and cells.str.contains(r"^\d+(\.0)?$").all()
        and (has_value or 2 * cells.n_unique() <= len(cells))
    )


def _names_series(column: Column, has_value: bool) -> bool:
    """Whether its name is evidence enough."""
    is_known = _OWNER.fullmatch(column.name) or _LABEL.fullmatch(column.name)
    return bool(is_known) and (has_value or not _VAGUE.fullmatch(column.name))


def _is_label(table: Table, column: Column, has_value: bool, *, is_pair: bool) -> bool:
    if _SENSOR.fullmatch(column.name) and (column.name.endswith("_id") or column.is_typed):
        return has_value or bool(table.head(column).cast(str).fill_null("").ne("").all())
    return bool(_LABEL.fullmatch(column.name)) and (
        has_value or (is_pair and column.kind is Kind.TEXT)
    )


def _cells(table: Table, columns: Sequence[Column]) -> pl.DataFrame:
    return pl.DataFrame({each.key: table.head(each) for each in columns})


def _says_more(table: Table, column: Column, keys: Sequence[Column]) -> bool:
    return not keys or _cells(table, [*keys, column]).n_unique() > _cells(table, keys).n_unique()


def _codes(table: Table, column: Column) -> NDArray:
    return table.head(column).cast(str).fill_null("").rank("dense").to_numpy().astype(np.int64)


def _tells_rows_apart(table: Table, column: Column, known: pl.DataFrame) -> bool:
    """Whether rows with the same time and keys have different values in it, of which it has few."""
    if 2 * table.head(column).n_unique() > max(len(known), 4):
        return False
    both = known.with_columns(table.head(column).alias(column.key))
    return both.n_unique() == len(both) >= 1.5 * known.n_unique()


def _changes_where_time_falls(table: Table, column: Column, axis: TimeAxis) -> bool:
    falls, changes = np.diff(axis.read_head(table).times) < 0, np.diff(_codes(table, column)) != 0
    return 0 < 3 * falls.sum() < len(falls) and bool((falls == changes).all())


def _separates_series(
    table: Table, column: Column, axes: Sequence[TimeAxis], keys: Sequence[Column], has_value: bool
) -> bool:
    """Whether it tells rows with one time apart, or its values take turns and are no status."""
    if not _says_more(table, column, keys):
        return False
    if axes and _tells_rows_apart(table, column, _cells(table, [*axes[0].columns, *keys])):
        return True
    labels = table.head(column).cast(str).fill_null("").unique().to_list()
    if column.kind is Kind.NUMBER or "" in labels or 3 * len(labels) > len(table.head(column)):
        return False
    if any(map(_STATUS.fullmatch, [column.name, *labels])) or _STAGE.fullmatch(column.name):
        return False
    codes, period = _codes(table, column), len(labels)
    return bool(
        (codes[period:] == codes[:-period]).all()
        or (has_value and not keys and np.mean(np.diff(codes) != 0) > 0.25)
        or (axes and _changes_where_time_falls(table, column, axes[0]))
    )


def _unnamed_keys(
    table: Table,
    candidates: Sequence[Column],
    axes: Sequence[TimeAxis],
    keys: Sequence[Column],
    has_value: bool,
) -> list[Column]:
    found: list[Column] = []
    for column in candidates:
        if _separates_series(table, column, axes, [*found, *keys], has_value):
            found.append(column)
    return found


def _numbered_keys(
    table: Table, columns: Sequence[Column], axes: Sequence[TimeAxis], keys: Sequence[Column]
) -> list[Column]:
    """Numbers that come again at every time may be a key, but also count the rows of a stamp."""
    numbers = [each for each in columns if each.kind is Kind.NUMBER and each not in keys]
    if not axes or len(numbers) < 2 or table.source.options.restart:
        return []
    known = _cells(table, [*axes[0].columns, *keys])
    times = known.n_unique()
    for column in numbers if times < len(known) else ():
        values = table.head(column).n_unique()
        if values * times > 1.25 * len(known) or len(known) < 3 * values:
            continue
        if _STAGE.fullmatch(column.name) or calendar_field(column) or is_counter(table, column):
            continue
        if not _tells_rows_apart(table, column, known):
            continue
        if any(each.fullmatch(column.name) for each in (_LABEL, _OWNER, _PLACE)):
            return [column]
        raise _several(table, column, table.first_line)
    return []


def _several(table: Table, column: Column, line: int) -> DataError:
    what = "assets" if _ASSET.fullmatch(column.name) else "series"
    return DataError(
        f"{table.place} {line}: {column.label} tells several {what} apart. Write a separate file "
        f'for each, or give --key "{column.name or column.index + 1}" to make each a channel, '
        "or --key none if they are one series."
    )
