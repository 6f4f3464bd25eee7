"""Between pairs of points and the rows of a cycle file."""

from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.counting.points import Points
from rainlake.lake import schemas
from rainlake.lake.tables import (
    ROW_GROUP,
    TableWriter,
    from_numbers,
    numbers,
    numpy_type,
    read_batches,
    rows_by_name,
)
from rainlake.storage.store import Store


class CycleWriter:
    """Fills one row group's buffers again and again: fresh memory costs more than the copy."""

    def __init__(self, table: TableWriter, background: Executor | None = None) -> None:
        """With a background thread, one set of buffers is written while another fills."""
        self._table, self._background = table, background
        self._writing: Future[None] | None = None
        self._columns, self._spare = (
            {f.name: np.empty(ROW_GROUP, numpy_type(f.type)) for f in table.schema}
            for _ in range(2)
        )
        self._names: dict[str, dict[str, int]] = {
            field.name: {} for field in table.schema if field.type == schemas.NAME
        }
        self._rows = 0

    def write(self, pairs: Points, count: float, **names: str) -> None:
        """`names` gives the channel, and any other text column."""
        codes = {k: self._names[k].setdefault(v, len(self._names[k])) for k, v in names.items()}
        while pairs.size:
            size = min(pairs.size // 2, ROW_GROUP - self._rows)
            (values, times), pairs = pairs.take(slice(2 * size)), pairs.take(slice(2 * size, None))
            columns = {"start_time": times[::2], "end_time": times[1::2], "count": count}
            columns |= {"from_value": values[::2], "to_value": values[1::2], **codes}
            for name, column in columns.items():
                self._columns[name][self._rows : self._rows + size] = column
            self._rows += size
            if self._rows == ROW_GROUP:
                self.flush()

    def flush(self) -> None:
        schema = self._table.schema
        arrays = [
            from_numbers(self._columns[f.name][: self._rows], f.type, self._names.get(f.name, ()))
            for f in schema
        ]
        batch, self._rows = pa.record_batch(arrays, schema=schema), 0
        if self._background:
            self.wait()
            self._writing = self._background.submit(self._write, batch)
            self._columns, self._spare = self._spare, self._columns
        else:
            self._write(batch)

    def wait(self) -> None:
        if self._writing:
            self._writing.result()

    def _write(self, batch: pa.RecordBatch) -> None:
        self._table.write(batch)
        self._table.flush()


@contextmanager
def cycle_writer(table: TableWriter, *, in_background: bool = False) -> Iterator[CycleWriter]:
    with ThreadPoolExecutor(1) as thread:
        yield (writer := CycleWriter(table, thread if in_background else None))
        writer.flush()
        writer.wait()


def read_cycles(store: Store, path: str) -> Iterator[tuple[str, Points]]:
    """The cycles of a day's file, which are all whole, in parts of one channel each."""
    for batch in read_batches(store, path, schemas.cycles("float64")):
        for channel, rows in rows_by_name(batch["channel"]):
            values = _interleaved(batch, "from_value", "to_value", rows)
            yield channel, Points(values, _interleaved(batch, "start_time", "end_time", rows))


def _interleaved(batch: pa.RecordBatch, first: str, second: str, rows: NDArray) -> NDArray:
    return np.column_stack([numbers(batch[name])[rows] for name in (first, second)]).ravel()
