"""Arrow columns as samples: which count as numbers, their units, and their float form."""

import re

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.counting.samples import as_samples


def is_numeric(kind: pa.DataType) -> bool:
    checks = pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal, pa.types.is_null
    return any(check(kind) for check in checks)


def fits_float32(kind: pa.DataType) -> bool:
    return kind in (pa.float32(), pa.float16(), pa.null())


def unit_of(field: pa.Field) -> str | None:
    return (field.metadata or {}).get(b"unit", b"").decode(errors="replace") or None


def as_floats(column: pa.Array) -> NDArray:
    """A numeric column as float32 or float64, with NaN for each null."""
    if column.null_count == len(column):
        return np.full(len(column), np.nan, np.float32)
    if pa.types.is_decimal(column.type):
        column = column.cast(pa.string()).cast(pa.float64())  # a direct cast is off by an ulp
    if column.null_count and pa.types.is_integer(column.type):
        as_samples(column.drop_null().to_numpy())  # refuses those that floats cannot hold
    return as_samples(column.to_numpy(zero_copy_only=False))


def index_columns(schema: pa.Schema) -> set[str]:
    """Those in which pandas or Dask stored a frame's index."""
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    unnamed = re.compile(r"__index_level_\d+__|__null_dask_index__")
    return {name for name in index if isinstance(name, str)} | set(
        filter(unnamed.fullmatch, schema.names)
    )
