"""Signal files that were joined from others.

The footer lists the file that each run of rows came from, so those rows can be taken out again.
"""

import json
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from rainlake.lake import paths
from rainlake.readers.parquet_file import open_parquet
from rainlake.storage.store import Store

PREFIX = "compacted-"
_ORIGINS = b"rainlake.origins"
_GROUP_VALUES = 2**23

Origins = list[tuple[str, int]]
"""The path and the number of rows of each file, in the order of the rows."""


def is_compacted(path: str) -> bool:
    return path.rpartition("/")[2].startswith(PREFIX)


def join_files(
    lake: Store, sources: Sequence[str], target: str, check_stop: Callable[[], None]
) -> int:
    """The sources have the same columns. Returns the new file's size."""
    origins: Origins = []
    for path in sources:
        with opened(lake, path) as file:
            schema = file.schema_arrow
            origins += _origins(file) or [(path, file.metadata.num_rows)]

    def batches() -> Iterator[pa.RecordBatch]:
        for path in sources:
            with opened(lake, path) as file:
                for batch in _batches(file):
                    check_stop()
                    yield batch

    return _write(lake, target, schema, origins, batches())


def take_out(lake: Store, asset: str, originals: Collection[str]) -> set[str]:
    """Remove the rows that came from these ingested files. Returns those that were found."""
    days = {paths.partition_values(path)["date"] for path in originals}
    names, found = tuple(f"{PREFIX}{day}" for day in days), set[str]()
    for path in lake.list(f"{paths.SIGNALS}/{paths.asset_key(asset)}"):
        if path.rpartition("/")[2].startswith(names):
            with opened(lake, path) as file:
                origins, schema = _origins(file), file.schema_arrow
            if inside := {name for name, _ in origins if name in originals}:
                rest = [each for each in origins if each[0] not in inside]
                _write(lake, path, schema, rest, _without(lake, path, inside))
                found |= inside
    return found


def originals_of(lake: Store, path: str) -> list[str]:
    """The files that a signal file's rows came from: itself, unless it was joined."""
    if not is_compacted(path):
        return [path]
    with opened(lake, path) as file:
        return [name for name, _ in _origins(file)]


def kept_rows(
    file: pq.ParquetFile, without: Container[str]
) -> Callable[[int, int], NDArray] | None:
    """A function from a first row and a size to the mask of rows that came from other files.

    None if all rows did.
    """
    origins = _origins(file) if without else []
    stays = np.array([name not in without for name, _ in origins])
    ends = np.array(list(accumulate(rows for _, rows in origins)))
    if stays.all():
        return None
    return lambda row, size: stays[ends.searchsorted(np.arange(size) + row, "right")]


@contextmanager
def opened(lake: Store, path: str) -> Iterator[pq.ParquetFile]:
    with lake.open(path) as source:
        yield open_parquet(source)


def _origins(file: pq.ParquetFile) -> Origins:
    listed = (file.schema_arrow.metadata or {}).get(_ORIGINS, b"[]")
    return [(path, rows) for path, rows in json.loads(listed)]


def _group_rows(schema: pa.Schema) -> int:
    return min(2**20, max(2**12, _GROUP_VALUES // len(schema)))


def _batches(file: pq.ParquetFile) -> Iterator[pa.RecordBatch]:
    for group in range(file.num_row_groups):
        yield from file.iter_batches(_group_rows(file.schema_arrow), [group], use_threads=False)


def _without(lake: Store, path: str, names: set[str]) -> Iterator[pa.RecordBatch]:
    with opened(lake, path) as file:
        kept, row = kept_rows(file, names), 0
        for batch in _batches(file):
            yield batch.filter(kept(row, len(batch))) if kept else batch
            row += len(batch)


def _write(
    lake: Store, path: str, schema: pa.Schema, origins: Origins, batches: Iterable[pa.RecordBatch]
) -> int:
    schema = schema.with_metadata((schema.metadata or {}) | {_ORIGINS: json.dumps(origins)})
    rising = [f.name for f in schema if pa.types.is_timestamp(f.type) or f.type == pa.int64()]
    with (
        lake.create(path) as draft,
        pq.ParquetWriter(
            draft,
            schema,
            compression="zstd",
            use_dictionary=[name for name in schema.names if name not in rising],
            column_encoding=dict.fromkeys(rising, "DELTA_BINARY_PACKED"),
            write_statistics=rising,
            write_page_checksum=True,
        ) as writer,
    ):
        waiting, rows = [], 0
        for batch in batches:
            waiting.append(batch)
            if (rows := rows + len(batch)) >= _group_rows(schema):
                writer.write_table(pa.Table.from_batches(waiting, schema), rows)
                waiting, rows = [], 0
        if rows:
            writer.write_table(pa.Table.from_batches(waiting, schema))
    return draft.size
