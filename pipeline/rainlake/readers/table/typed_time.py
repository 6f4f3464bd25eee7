"""Converts the clock times that a binary format states."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.errors import DataError


def in_utc(stamps: pa.Array, timezone: str | None) -> NDArray:
    """datetime64[ns] from timestamps. Those without a zone are in `timezone`, or else UTC."""
    times = np.asarray(stamps.cast(pa.timestamp("ns", "UTC")))
    if not timezone or stamps.type.tz:
        return times
    import polars as pl  # it has its own zone database, where Arrow needs the system's

    zoned = pl.Series(times).dt.replace_time_zone(timezone, ambiguous="null", non_existent="null")
    if zoned.has_nulls():
        wall = times[zoned.is_null().arg_true()[0]].astype("M8[s]")
        raise DataError(
            f"the clocks change at one of its times ({wall} in {timezone}). "
            "Store the times in UTC, or give a --timezone without summer time."
        )
    return zoned.dt.epoch("ns").to_numpy().view("M8[ns]")
