"""A table of typed columns, as the interpreter sees it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain

import numpy as np
import polars as pl
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.errors import DataError
from rainlake.readers.binary_file import check_width
from rainlake.readers.channel_names import distinct
from rainlake.readers.recording import Block, Source
from rainlake.readers.table.axes import TimeAxis
from rainlake.readers.table.columns import as_floats, index_columns, is_numeric, unit_of
from rainlake.readers.table.interpreter import interpret
from rainlake.readers.table.model import AddTimes
from rainlake.readers.text.cells import Kind, Missing, kind_of
from rainlake.readers.text.layout import HEAD_LINES, Column

_KINDS = {
    pa.types.is_timestamp: Kind.STAMP,
    pa.types.is_date: Kind.DATE,
    pa.types.is_time: Kind.TIME_OF_DAY,
    pa.types.is_duration: Kind.DURATION,
    pa.types.is_null: Kind.MISSING,
    is_numeric: Kind.NUMBER,
}


def blocks(schema: pa.Schema, batches: Iterable[pa.RecordBatch], source: Source) -> Iterator[Block]:
    check_width(len(schema) - 1)
    table = Typed(schema, batches, source)
    return interpret(table) if table.has_rows else iter(())


def read_times(axis: TimeAxis, columns: Mapping[Column, pa.Array]) -> NDArray:
    """For a format that keeps the time in channels of its own, and states no zone but UTC."""
    cells = pl.DataFrame({column.key: _series(values) for column, values in columns.items()})
    times, is_read, _ = axis.read(cells.with_row_index("line"))
    if not is_read.all():
        raise DataError(
            f"some values of {axis.columns[0].label} are not times. Give another --time-column."
        )
    return times.view("M8[ns]" if axis.is_clock else "m8[ns]")


class Typed:
    place, joiner, first_line = "row", ".", 1
    decimal: str | None = "."
    judged_by: str | None = None

    def __init__(
        self, schema: pa.Schema, batches: Iterable[pa.RecordBatch], source: Source
    ) -> None:
        self.source, self._rest = source.noting_once(), filter(len, batches)
        self._first: list[pa.RecordBatch] = []
        while sum(map(len, self._first)) < HEAD_LINES and (batch := next(self._rest, None)):
            self._first.append(batch)
        self.has_rows = bool(self._first)
        self._start = pa.Table.from_batches(self._first, None if self._first else schema)[
            :HEAD_LINES
        ]
        self._head = cache(lambda at: _series(self._start[at].combine_chunks()))
        # Hive folders repeat their keys as columns.
        folders = (
            each.partition("=")[0] for each in source.path.absolute().parent.parts if "=" in each
        )
        indexes, names = {*folders, *index_columns(schema)}, distinct(schema.names, source.note)
        self.columns: Sequence[Column] = [
            Column(
                at,
                name,
                unit_of(field) or "",
                self._kind(at, field.type),
                (),
                True,
                field.name in indexes,
            )
            for at, (name, field) in enumerate(zip(names, schema, strict=True))
        ]

    def head(self, column: Column) -> pl.Series:
        return self._head(column.index)

    def numbers(self, column: Column) -> NDArray:
        if not self.head(column).dtype.is_numeric():
            return np.full(len(self._start), np.nan)
        return self.head(column).to_numpy().astype(np.float64)

    def texts(self, column: Column) -> Iterator[pl.Series]:
        yield self.head(column)
        for batch in self._rest:  # these wait in memory, which only an unclear date costs
            self._first.append(batch)
            yield _series(batch[column.index])

    def names(self, columns: Sequence[Column]) -> list[str]:
        return [column.name for column in columns]

    def frames(
        self, numbers: Sequence[Column], others: Sequence[Column], add_times: AddTimes
    ) -> Iterator[pl.DataFrame]:
        row = 1
        for batch in chain(self._first, self._rest):
            columns = {"line": pl.Series(np.arange(row, row + len(batch)))}
            columns |= {each.key: _series(batch[each.index]) for each in others}
            columns |= {each.key: pl.Series(_samples(batch[each.index], each)) for each in numbers}
            row += len(batch)
            yield add_times(pl.DataFrame(columns))

    def _kind(self, at: int, kind: pa.DataType) -> Kind:
        if found := next((each for test, each in _KINDS.items() if test(kind)), None):
            return found
        if self._head(at).dtype != pl.String:
            return Kind.TEXT
        cells = self._head(at).drop_nulls()[:50]
        counts = Counter(kind_of(cell.strip(), Missing(())) for cell in cells)
        del counts[Kind.MISSING]
        usual = counts.most_common(1)[0][0] if counts else Kind.TEXT
        return Kind.TEXT if usual is Kind.NUMBER else usual  # its writer has called it text


def _series(column: pa.Array) -> pl.Series:
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _series(column.dictionary_decode())
    if pa.types.is_decimal(kind) or kind == pa.float16():
        return pl.Series(as_floats(column.cast(pa.float32()) if kind == pa.float16() else column))
    if pa.types.is_timestamp(kind) and kind.tz:  # Polars may not know the zone's name
        return pl.Series(column.cast(pa.timestamp(kind.unit, "UTC")))
    is_text = kind in (pa.string(), pa.large_string(), pa.string_view())
    if is_text or any(test(kind) for test in _KINDS) or kind == pa.bool_():
        return pl.Series(column).cast(str) if kind in (pa.bool_(), pa.null()) else pl.Series(column)
    return pl.Series([None], dtype=pl.String).new_from_index(0, len(column))


def _samples(column: pa.Array, own: Column) -> NDArray:
    """Of one type for one column type, whether or not the batch has nulls."""
    narrow = not pa.types.is_null(column.type) and column.type.bit_width <= 16
    try:
        values = as_floats(column.cast(pa.float32()) if narrow else column)
    except DataError as error:
        raise DataError(f"{own.label}: {error}") from None
    single = narrow or column.type in (pa.float32(), pa.null())
    return values.astype(np.float32 if single else np.float64, copy=False)
