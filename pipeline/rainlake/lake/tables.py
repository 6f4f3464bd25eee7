"""Reading and writing the lake's own Parquet files."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from rainlake.storage.common import Draft
from rainlake.storage.store import Store

ROW_GROUP = 2**19

# Values and times barely compress, and plain pages are written three times as fast as any other.
_PLAIN = ("start_time", "end_time", "from_value", "to_value", "time", "value")
_FILTERED = ("channel", "date", "end_time")


def _encodings(schema: pa.Schema, compact: bool) -> dict[str, Any]:
    if compact:
        # Byte-stream split would do as well for times, but DuckDB 1 cannot read that.
        times = [field.name for field in schema if pa.types.is_timestamp(field.type)]
        return {
            "compression": "zstd",
            "use_dictionary": [name for name in schema.names if name not in times],
            "column_encoding": dict.fromkeys(times, "DELTA_BINARY_PACKED"),
        }
    return {
        "compression": {name: "none" if name in _PLAIN else "snappy" for name in schema.names},
        "use_dictionary": [f.name for f in schema if f.type == pa.string() or _coded(f.type)],
    }


class TableWriter:
    """Gathers batches into row groups."""

    def __init__(self, draft: Draft, schema: pa.Schema, *, compact: bool = False) -> None:
        self.schema = schema
        self.draft = draft
        self._waiting: list[pa.RecordBatch] = []
        self._rows = 0
        self._writer = pq.ParquetWriter(
            draft,
            schema,
            **_encodings(schema, compact),
            write_statistics=[name for name in _FILTERED if name in schema.names],
            store_schema=False,
            write_batch_size=2**16,
            max_rows_per_page=2**16,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        with self._writer:
            if error is None:
                self.flush()

    def write(self, rows: pa.RecordBatch | pa.Table) -> None:
        self._waiting += rows.to_batches() if isinstance(rows, pa.Table) else [rows]
        self._rows += len(rows)
        if self._rows >= ROW_GROUP:
            self.flush()

    def flush(self) -> None:
        if self._rows:
            table = pa.Table.from_batches(self._waiting, self.schema).unify_dictionaries()
            self._writer.write_table(table, row_group_size=2 * ROW_GROUP)
        self._waiting, self._rows = [], 0


@contextmanager
def writing(
    store: Store, path: str, schema: pa.Schema, *, compact: bool = False
) -> Iterator[TableWriter]:
    with store.create(path) as draft, TableWriter(draft, schema, compact=compact) as writer:
        yield writer


def write_table(store: Store, path: str, table: pa.Table) -> Draft:
    with writing(store, path, table.schema) as writer:
        writer.write(table)
    return writer.draft


def gathered(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Join small batches, since each has a fixed cost for every channel."""
    waiting, rows = [], 0
    for batch in batches:
        waiting.append(batch)
        rows += len(batch)
        if rows >= 2**16:
            yield pa.concat_batches(waiting)
            waiting, rows = [], 0
    if rows:
        yield pa.concat_batches(waiting)


def read_batches(store: Store, path: str, schema: pa.Schema) -> Iterator[pa.RecordBatch]:
    """A column that is newer than the file is null."""
    coded = [field.name for field in schema if _coded(field.type)]
    with store.open(path) as source:
        file = pq.ParquetFile(source, read_dictionary=coded, pre_buffer=False)
        for group in range(file.num_row_groups):
            for batch in file.iter_batches(ROW_GROUP, [group], schema.names, use_threads=False):
                yield batch if batch.schema == schema else _conformed(batch, schema)


def _conformed(batch: pa.RecordBatch, schema: pa.Schema) -> pa.RecordBatch:
    present = dict(zip(batch.schema.names, batch.columns, strict=True))
    columns = [present.get(f.name, pa.nulls(len(batch))).cast(f.type) for f in schema]
    return pa.record_batch(columns, schema=schema)


def batch_of(schema: pa.Schema, size: int, /, **columns: Any) -> pa.RecordBatch:
    """A batch from NumPy arrays, and from single values that stand for a whole column."""
    return pa.record_batch([_column(columns[f.name], f.type, size) for f in schema], schema=schema)


def batch_by_channel(
    schema: pa.Schema, channels: Mapping[str, Mapping[str, NDArray]], /, **constants: Any
) -> pa.RecordBatch:
    """One batch from each channel's columns, of which there is at least one. NaN becomes null."""
    parts = list(channels.values())
    sizes = [len(next(iter(part.values()))) for part in parts]
    codes = np.arange(len(parts), dtype=np.int32).repeat(sizes)

    def column(field: pa.Field) -> pa.Array:
        if field.name == "channel":
            return from_numbers(codes, field.type, list(channels))
        if field.name in constants:
            return _column(constants[field.name], field.type, len(codes))
        values = np.concatenate([part[field.name] for part in parts])
        if values.dtype.kind == "f" and (missing := np.isnan(values)).any():
            return pa.array(values, field.type, missing)
        return _column(values, field.type, len(codes))

    return pa.record_batch(list(map(column, schema)), schema=schema)


def columns_by_channel(batch: pa.RecordBatch) -> Iterator[tuple[str, dict[str, NDArray]]]:
    """The inverse of `batch_by_channel`."""
    columns = {
        name: column.to_numpy(zero_copy_only=False) if column.null_count else numbers(column)
        for name, column in zip(batch.schema.names, batch.columns, strict=True)
        if name not in ("asset", "channel", "date")
    }
    for channel, rows in rows_by_name(batch["channel"]):
        together = rows[-1] - rows[0] == len(rows) - 1
        index = slice(rows[0], rows[-1] + 1) if together else rows
        yield channel, {name: column[index].copy() for name, column in columns.items()}


def _column(values: Any, kind: pa.DataType, size: int) -> pa.Array:
    if _coded(kind):
        return from_numbers(np.zeros(size, numpy_type(kind)), kind, [values])
    if kind in (pa.string(), pa.bool_()):
        many = isinstance(values, np.ndarray)
        return pa.array(values, kind) if many else pa.repeat(pa.scalar(values, kind), size)
    return from_numbers(np.ascontiguousarray(np.broadcast_to(values, size), numpy_type(kind)), kind)


def from_numbers(array: NDArray, kind: pa.DataType, names: Iterable[str] = ()) -> pa.Array:
    """The inverse of `numbers`. For a dictionary type, the numbers index `names`."""
    if _coded(kind):
        codes = from_numbers(array, kind.index_type)
        return pa.DictionaryArray.from_arrays(codes, pa.array(names, pa.string()), safe=False)
    return pa.Array.from_buffers(kind, len(array), [None, pa.py_buffer(array)])


def numbers(column: pa.Array | pa.ChunkedArray) -> NDArray:
    """The numbers of a column without nulls, times and dates as integers, with no copy."""
    array = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    if array.type == pa.bool_():
        return array.to_numpy(zero_copy_only=False)
    kind = numpy_type(array.type)
    return np.frombuffer(array.buffers()[1] or b"", kind, len(array), array.offset * kind.itemsize)


def rows_by_name(names: pa.Array | pa.ChunkedArray) -> Iterator[tuple[str, NDArray]]:
    """Each distinct name of a column, with its row numbers in order."""
    array = names.combine_chunks() if isinstance(names, pa.ChunkedArray) else names
    coded = array if _coded(array.type) else array.dictionary_encode()
    codes = numbers(coded.indices).astype(np.min_scalar_type(len(coded.dictionary)))
    order = codes.argsort(kind="stable")
    stops = np.bincount(codes, minlength=len(coded.dictionary)).cumsum()
    for name, rows in zip(coded.dictionary.to_pylist(), np.split(order, stops), strict=False):
        if len(rows):
            yield str(name), rows


def _coded(kind: pa.DataType) -> bool:
    return pa.types.is_dictionary(kind)


@cache
def numpy_type(kind: pa.DataType) -> np.dtype:
    if _coded(kind):
        return numpy_type(kind.index_type)
    letter = "u" if pa.types.is_unsigned_integer(kind) else "i"
    return np.dtype(f"{'f' if pa.types.is_floating(kind) else letter}{kind.byte_width}")
