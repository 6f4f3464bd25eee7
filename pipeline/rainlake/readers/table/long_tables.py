"""Finds the columns that say which series a row belongs to, and parts the rows by them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from rainlake.errors import DataError
from rainlake.readers.recording import MAX_COLUMNS
from rainlake.readers.table.axes import TimeAxis
from rainlake.readers.table.model import Table
from rainlake.readers.table.time_column import column_called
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
    _units: dict[str, str] = field(default_factory=dict)

    @property
    def used(self) -> list[Column]:
        return [*self.columns, *self.watched, *([self.unit] if self.unit else [])]

    def split(self, frame: pl.DataFrame) -> Iterator[tuple[str | None, str, pl.DataFrame]]:
        """Each series' name, unit and rows. A wide table has one series, without a name."""
        for column in self.watched:
            self._check_constant(frame, column)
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
            return label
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
                "Export fewer."
            )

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

    labels = [
        c for c in possible if _is_label(c, has_value, is_pair=bool(axes) and len(columns) == 2)
    ]
    keys.columns = [column_called(table, each, "--key") for each in given]
    if not given:
        owners = [
            c
            for c in varying
            if c not in labels[:1] and (_OWNER.fullmatch(c.name) or _LABEL.fullmatch(c.name))
        ]
        for column in (each for each in owners if _ASSET.fullmatch(each.name)):
            raise _several(table, column, table.first_line)
        keys.columns = [
            each for each in owners if _parts_series(table, each, axes, labels[:1], is_named=True)
        ] + labels[:1]
        keys.columns[:0] = _unnamed_keys(
            table, [c for c in varying if c not in keys.columns], axes, keys.columns
        )
    keys.columns += [each for each in labels[:1] if each not in keys.columns]
    others = (each for each in possible if each not in (*varying, *keys.columns))
    keys.watched = [
        each for each in others if _OWNER.fullmatch(each.name) or _LABEL.fullmatch(each.name)
    ]
    if keys.columns:
        keys.unit = next((each for each in columns if _UNIT.fullmatch(each.name)), None)
        named = " and ".join(each.label for each in keys.columns)
        table.source.note(f"It is read as a long table, with the channels named in {named}.")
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
        and cells.str.contains(r"^\d+$").all()
        and (has_value or 2 * cells.n_unique() <= len(cells))
    )


def _is_label(column: Column, has_value: bool, *, is_pair: bool) -> bool:
    if _SENSOR.fullmatch(column.name) and (column.name.endswith("_id") or column.is_typed):
        return True
    return bool(_LABEL.fullmatch(column.name)) and (
        has_value or (is_pair and column.kind is Kind.TEXT)
    )


def _cells(table: Table, columns: Sequence[Column]) -> pl.DataFrame:
    return pl.DataFrame({each.key: table.head(each) for each in columns})


def _parts_series(
    table: Table,
    column: Column,
    axes: Sequence[TimeAxis],
    keys: Sequence[Column],
    *,
    is_named: bool,
) -> bool:
    """Whether it tells rows with one time apart, or its values take turns."""
    own = _cells(table, [*keys, column])
    if keys and own.n_unique() == _cells(table, keys).n_unique():  # the keys say it already
        return False
    if is_named:
        return True
    if axes:
        known = _cells(table, [*axes[0].columns, *keys])
        both = known.with_columns(own[column.key])
        if both.n_unique() == len(both) >= 1.5 * known.n_unique():
            return 2 * own[column.key].n_unique() <= max(len(both), 4)
    codes = own[column.key].cast(str).fill_null("").rank("dense").to_numpy()
    period = len(np.unique(codes))
    return (
        bool(axes) and len(codes) >= 3 * period and bool((codes[period:] == codes[:-period]).all())
    )


def _unnamed_keys(
    table: Table, candidates: Sequence[Column], axes: Sequence[TimeAxis], keys: Sequence[Column]
) -> list[Column]:
    found: list[Column] = []
    for column in candidates:
        if _parts_series(table, column, axes, [*found, *keys], is_named=False):
            found.append(column)
    return found


def _several(table: Table, column: Column, line: int) -> DataError:
    what = "assets" if _ASSET.fullmatch(column.name) else "series"
    return DataError(
        f"{table.place} {line}: {column.label} tells several {what} apart. Write a file for each, "
        f'or give --key "{column.name}" to make each a channel, or --key none if they are one.'
    )
