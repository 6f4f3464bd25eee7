"""Reads one Parquet file of signals, wide or long."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.clock import DAY, NANOSECONDS, day_name
from rainlake.conditioning.series import Series
from rainlake.config.patterns import matches
from rainlake.errors import DataError, nearest
from rainlake.lake import paths
from rainlake.lake.compacted import kept_rows
from rainlake.lake.intake import Omissions
from rainlake.lake.ledger import SignalFile
from rainlake.lake.signal_writer import check_day_count
from rainlake.lake.signals import Signals
from rainlake.lake.tables import ROW_GROUP, numbers, rows_by_name
from rainlake.readers.parquet_file import open_parquet
from rainlake.readers.table.columns import (
    as_floats,
    fits_float32,
    index_columns,
    is_numeric,
    unit_of,
)
from rainlake.readers.ticks import elapsed
from rainlake.storage.store import Stamp


class Rows(NamedTuple):
    times: NDArray
    columns: pa.RecordBatch

    def take(self, index: slice | NDArray) -> "Rows":
        columns = self.columns[index] if isinstance(index, slice) else self.columns.take(index)
        return Rows(self.times[index], columns)


@contextmanager
def errors_for_file(path: str) -> Iterator[None]:
    """Turn whatever goes wrong with a file into an error that names it."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    except FileNotFoundError:
        raise DataError(f"{path} was deleted or moved while it was read.") from None
    except PermissionError:
        raise DataError(f"{path} cannot be read. Check its permissions.") from None
    except (OSError, pa.ArrowException, UnicodeError) as error:
        if isinstance(error, MemoryError):
            raise
        reason = str(error).strip().splitlines()[0].rstrip(".")
        raise DataError(
            f"{path} is not readable Parquet ({reason}). If it is still being copied, the next "
            "run will count it; otherwise replace or remove it."
        ) from None


class SignalReader:
    """An open signal file. Use it inside `errors_for_file`."""

    def __init__(
        self, signals: Signals, path: str, stamp: Stamp, omissions: Omissions | None = None
    ) -> None:
        omitted, cuts = omissions or Omissions()
        self._cuts = [each for each in cuts if path not in each.spared]
        layout, folders = signals.layout, paths.partition_values(path)
        self._stamp, self._source = stamp, signals.open(path, stamp)
        self._file = open_parquet(self._source)
        schema = self._file.schema_arrow
        self._kept_rows = kept_rows(self._file, omitted)
        if len(set(schema.names)) < len(schema):
            raise DataError("two columns have the same name. Rename one of them.")

        self._time = layout.time_column if layout.time_column in schema.names else "time"
        if self._time not in schema.names:
            raise DataError(
                f"there is no time column {layout.time_column!r}. Set time_column under "
                f"[signals] in the config. {nearest(layout.time_column, schema.names)}"
            )
        self._tick = _tick(schema.field(self._time), layout.time_unit)

        self._channel_column: str | None = None
        long = layout.value_column in schema.names
        self.ignored: list[str] = []
        if long and layout.channel_column in folders:
            self._fields = {folders[layout.channel_column]: schema.field(layout.value_column)}
        elif long and layout.channel_column in schema.names:
            self._channel_column = layout.channel_column
            self._fields = {layout.value_column: schema.field(layout.value_column)}
            self._file = open_parquet(
                self._source, metadata=self._file.metadata, read_dictionary=[self._channel_column]
            )
        else:
            skipped = (self._time, *folders, *index_columns(schema))
            fields = [
                f
                for f in schema
                if f.name not in skipped and not _matches_any(layout.ignore, f.name)
            ]
            self._fields = {field.name: field for field in fields if is_numeric(field.type)}
            self.ignored = [field.name for field in fields if not is_numeric(field.type)]
            keys = paths.other_keys(
                folders.keys() - {layout.asset_partition, layout.date_partition}
            )
            if list(self._fields) == [layout.value_column] and (names := self.ignored + keys):
                raise DataError(
                    f"the file has one column of values, and {names[0]!r} may name their channel. "
                    f'If it does, set channel_column = "{names[0]}" under [signals] in the config. '
                    f'If {layout.value_column!r} is itself the channel, set value_column = "".'
                )
        self._ignore = layout.ignore
        if not self._fields or not all(is_numeric(field.type) for field in self._fields.values()):
            raise DataError("there is no column of numbers to count. Store the samples as floats.")

    @property
    def is_long(self) -> bool:
        return self._channel_column is not None

    @property
    def rows(self) -> int:
        return self._file.metadata.num_rows

    def close(self) -> None:
        self._source.close()

    def scan(self) -> SignalFile:
        """Find the file's days and channels, from its footer if possible."""
        days = Counter[int]()
        ends: list[int] = []
        for group in self._groups():
            bounds = self._bounds(group)
            if bounds and bounds[1] // DAY - bounds[0] // DAY <= 1:
                ends += bounds
                rows = self._file.metadata.row_group(group).num_rows
                days.update({time // DAY: rows for time in bounds})
                continue
            for batch in self._batches([group], [self._time], ROW_GROUP):
                times = self._times(batch)
                ends += int(times.min()), int(times.max())
                on = np.bincount(times // DAY - (first := ends[-2] // DAY))
                days.update({first + at: int(on[at]) for at in np.flatnonzero(on).tolist()})
        check_day_count(len(days))
        channels = self._channels()
        return SignalFile(
            self._stamp,
            min(ends, default=0),
            max(ends, default=0),
            [day_name(day) for day in sorted(days)],
            [days[day] for day in sorted(days)],
            self.rows,
            all(fits_float32(field.type) for field in self._fields.values()),
            channels,
            tuple(unit_of(self._fields[c]) if c in self._fields else None for c in channels),
        )

    def read(self, channels: Sequence[str], start: int, stop: int, size: int) -> Iterator[Rows]:
        """The rows from `start` up to `stop`, in the file's order of batches, each one sorted."""
        if self._channel_column:
            columns = [self._channel_column, *self._fields]
        else:
            columns = [self._fields[name].name for name in channels if name in self._fields]
        groups = [
            group
            for group in self._groups()
            if not (bounds := self._bounds(group)) or (bounds[1] >= start and bounds[0] < stop)
        ]
        for batch in self._batches(groups, [self._time, *columns], size):
            rows = Rows(self._times(batch), batch.select(columns))
            if (rows.times[1:] < rows.times[:-1]).any():
                inside = np.flatnonzero((rows.times >= start) & (rows.times < stop))
                rows = rows.take(inside[rows.times[inside].argsort(kind="stable")])
            for since, until, _ in self._cuts:
                rows = rows.take(np.flatnonzero((rows.times < since) | (rows.times >= until)))
            first, last = rows.times.searchsorted([start, stop])
            if first < last:
                yield rows if last - first == len(rows.times) else rows.take(slice(first, last))

    def split(self, rows: Rows, wanted: Container[str]) -> dict[str, Series]:
        if not self._channel_column:
            present = set(rows.columns.schema.names)
            return {
                name: Series(rows.times, as_floats(rows.columns[field.name]))
                for name, field in self._fields.items()
                if field.name in present
            }
        values = as_floats(rows.columns.column(1))
        return {
            name: Series(rows.times[index], values[index])
            for name, index in rows_by_name(rows.columns.column(0))
            if name in wanted
        }

    def _groups(self) -> list[int]:
        metadata = self._file.metadata
        return [i for i in range(metadata.num_row_groups) if metadata.row_group(i).num_rows]

    def _batches(self, groups: list[int], names: list[str], size: int) -> Iterator[pa.RecordBatch]:
        for group in groups:
            batches = self._file.iter_batches(size, [group], names, use_threads=False)
            if not self._kept_rows:
                yield from batches
                continue
            row = sum(self._file.metadata.row_group(each).num_rows for each in range(group))
            for batch in batches:
                yield from filter(len, [batch.filter(self._kept_rows(row, len(batch)))])
                row += len(batch)

    def _bounds(self, group: int) -> tuple[int, int] | None:
        """A row group's first and last time, if the footer has them."""
        column = self._file.metadata.row_group(group).column(self._time_index())
        found = column.statistics
        if not (found and found.has_min_max and found.has_null_count and found.null_count == 0):
            return None
        if column.physical_type != "INT64":
            return None
        _check_years(found.min_raw, found.max_raw, self._tick)
        return found.min_raw * self._tick, found.max_raw * self._tick

    def _time_index(self) -> int:
        return self._file.reader.column_name_idx(self._time)

    def _times(self, batch: pa.RecordBatch) -> NDArray:
        column = batch[self._time]
        times = numbers(column)
        if column.null_count or (times.dtype.kind == "f" and not np.isfinite(times).all()):
            raise DataError(f"some rows have no {self._time!r}. Fill or remove them.")
        if self._tick == 1 and times.dtype == np.int64:
            return times
        _check_years(times.min().item(), times.max().item(), self._tick)
        if times.dtype.kind == "f":
            return elapsed(times, self._tick).view(np.int64)
        return times.astype(np.int64, copy=False) * self._tick

    def _channels(self) -> tuple[str, ...]:
        if not self._channel_column:
            return tuple(self._fields) if self.rows else ()
        names: set[str] = set()
        for batch in self._batches(self._groups(), [self._channel_column], ROW_GROUP):
            if batch.column(0).null_count:
                raise DataError(f"some rows have no {self._channel_column!r}. Fill or remove them.")
            names.update(map(str, batch.column(0).unique().to_pylist()))
        return tuple(sorted(name for name in names if not _matches_any(self._ignore, name)))


def _matches_any(patterns: Sequence[str], name: str) -> bool:
    return any(matches(pattern, name) for pattern in patterns)


def _tick(field: pa.Field, unit: str | None) -> int:
    """Nanoseconds for each unit of a time column."""
    if pa.types.is_timestamp(field.type):
        return NANOSECONDS[field.type.unit]
    if not (pa.types.is_integer(field.type) or field.type == pa.float64()):
        raise DataError(
            f"{field.name!r} holds {field.type}, not timestamps. Use `rainlake ingest`."
        )
    if unit is None:
        raise DataError(
            f"{field.name!r} holds plain numbers. If they are Unix times, set time_unit "
            'under [signals] in the config to "s", "ms", "us" or "ns".'
        )
    return NANOSECONDS[unit]


def _check_years(first: float, last: float, tick: int) -> None:
    if max(-first, last) * tick >= 2**63 - 2 * DAY:
        raise DataError("the file has times outside the years 1678 to 2261. Check the time unit.")
