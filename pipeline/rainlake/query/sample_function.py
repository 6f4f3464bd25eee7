"""Lets SQL read samples, through the code that conditions them for a run."""

from functools import cache
from typing import TYPE_CHECKING

import duckdb
import pyarrow as pa

from rainlake.clock import EARLIEST, LATEST
from rainlake.lake.kept_config import kept_config
from rainlake.storage.store import Store

if TYPE_CHECKING:
    from rainlake.lake.samples import Samples

MACRO = """
    create macro internal.read_samples(asset, channel, since, until, raw) as
    rainlake_samples(asset, channel, since, until, raw)
"""


def register_samples(connection: duckdb.DuckDBPyConnection, lake: Store) -> None:
    """Defines the function behind MACRO. Its times are in microseconds."""

    @cache
    def reader() -> "Samples":
        from rainlake.lake.samples import Samples

        return Samples(lake, kept_config(lake))

    def read(
        assets: pa.Array, channels: pa.Array, starts: pa.Array, stops: pa.Array, raws: pa.Array
    ) -> pa.Array:
        lists = []
        columns = (each.to_pylist() for each in (assets, channels, starts, stops, raws))
        for asset, channel, since, until, raw in zip(*columns, strict=True):
            span = (
                EARLIEST if since is None else since * 1000,
                LATEST if until is None else until * 1000,
            )
            times, values = reader().read(str(asset), str(channel), *span, raw=bool(raw))
            rows = pa.StructArray.from_arrays([times, values.astype(float)], ["time_ns", "value"])
            lists.append(pa.ListArray.from_arrays([0, len(rows)], rows))
        return pa.concat_arrays(lists)

    types = map(duckdb.sqltype, ["varchar", "varchar", "bigint", "bigint", "boolean"])
    result = duckdb.sqltype("struct(time_ns bigint, value double)[]")
    options = {"type": "arrow", "null_handling": "special", "side_effects": True}
    connection.create_function("rainlake_samples", read, list(types), result, **options)  # type: ignore[call-overload]
