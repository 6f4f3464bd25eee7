"""Writes ingested samples as signal files, one for each UTC day."""

from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from rainlake.clock import DAY, day_name
from rainlake.errors import DataError
from rainlake.lake import paths
from rainlake.lake.schemas import TIME
from rainlake.lake.tables import batch_of
from rainlake.storage.store import Store

MOST_DAYS = 20_000
_OPEN_FILES = 32


class TooManyDays(DataError):
    """Its message does not name the file."""


def check_day_count(days: int) -> None:
    """Each day costs files of its own, so a wrong time unit would keep a job busy for hours."""
    if days > MOST_DAYS:
        raise TooManyDays(
            f"the file's rows cover over {MOST_DAYS:,} days (55 years), which is the limit for "
            "one file. Check the unit of its times, or use `rainlake count`."
        )


class SignalWriter:
    """Writes one group of channels below `folder`. `files` maps each file's place to its draft."""

    def __init__(self, lake: Store, asset: str, folder: str, name: str) -> None:
        self._lake, self._asset, self._folder, self._name = lake, asset, folder, name
        self._open: dict[int, tuple[ExitStack, pq.ParquetWriter]] = {}
        self._parts: dict[int, int] = {}
        self.files: dict[str, str] = {}

    def write(
        self, times: NDArray, channels: Mapping[str, NDArray], units: Mapping[str, str]
    ) -> None:
        fields = [
            pa.field(name, pa.from_numpy_dtype(values.dtype), False, _metadata(units.get(name)))
            for name, values in channels.items()
        ]
        schema = pa.schema([pa.field("time", TIME, False), *fields])
        batch = batch_of(schema, len(times), time=times, **channels)
        if (times[1:] < times[:-1]).any():
            order = times.argsort(kind="stable")
            times, batch = times[order], batch.take(order)
        if len(times) and times[-1] // DAY - times[0] // DAY + len(self._parts) >= MOST_DAYS:
            check_day_count(len(np.union1d(times // DAY, list(self._parts))))
        start = 0
        while start < len(times):
            day = int(times[start]) // DAY
            stop = int(np.searchsorted(times, (day + 1) * DAY))
            self._writer(day, schema).write_batch(batch[start:stop])
            start = stop

    def __enter__(self) -> "SignalWriter":
        return self

    def __exit__(self, *error: Any) -> None:
        with ExitStack() as every:
            for stack, _ in self._open.values():
                every.callback(stack.__exit__, *error)

    def _writer(self, day: int, schema: pa.Schema) -> pq.ParquetWriter:
        if day in self._open and self._open[day][1].schema != schema:
            self._open.pop(day)[0].close()
        if day not in self._open:
            if len(self._open) == _OPEN_FILES:
                self._open.pop(next(iter(self._open)))[0].close()
            part = self._parts[day] = self._parts.get(day, -1) + 1
            name = f"{self._name}-{part}.parquet" if part else f"{self._name}.parquet"
            draft = f"{self._folder}/{day_name(day)}-{name}"
            self.files[f"{paths.signal_folder(self._asset, day_name(day))}/{name}"] = draft
            with ExitStack() as stack:
                # These encodings decode fastest: deltas for the clock, plain pages for the samples.
                writer = pq.ParquetWriter(
                    stack.enter_context(self._lake.create(draft)),
                    schema,
                    compression="none",
                    use_dictionary=False,
                    column_encoding={"time": "DELTA_BINARY_PACKED"},
                    write_statistics=["time"],
                    write_batch_size=2**16,
                    max_rows_per_page=2**16,
                )
                stack.enter_context(writer)
                self._open[day] = stack.pop_all(), writer
        return self._open[day][1]


def _metadata(unit: str | None) -> dict[str, str] | None:
    return {"unit": unit} if unit else None
