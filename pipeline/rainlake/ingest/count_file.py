"""Counts one file in memory, without a lake."""

import logging
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from rainlake.conditioning.series import Series
from rainlake.config.reading import ReadOptions
from rainlake.counting.arrays import rainflow
from rainlake.counting.treatment import Treatment
from rainlake.errors import UsageError, unknown_channel
from rainlake.ingest.timeline import has_clock
from rainlake.lake.merge import Pieces, combine
from rainlake.readers.detect import read_file
from rainlake.readers.recording import Source

log = logging.getLogger("rainlake")


def count_file(
    path: Path, channels: list[str], options: ReadOptions, residue: Treatment, gate: float
) -> pl.DataFrame:
    """The cycle table of the named channels, or of all."""
    tables, (series, _, clock) = [], read_channels(path, channels, options)
    for name, (times, values) in series.items():
        table = rainflow(values, residue=residue, gate=gate).to_polars()
        columns: list[Any] = ["channel", "range", "mean", "count"]
        columns += [pl.col("from_value", "to_value").cast(pl.Float64), "start", "end"]
        for end in ("start", "end") if clock else ():
            moments = pl.Series(f"{end}_time", times[table[end].to_numpy()], pl.Int64)
            columns.append(moments.cast(pl.Datetime("ns", "UTC")))
        tables.append(table.with_columns(channel=pl.lit(name)).select(columns))
    return pl.concat(tables)


def read_channels(
    path: Path, channels: list[str], options: ReadOptions
) -> tuple[dict[str, Series], dict[str, str | None], bool]:
    """Each channel's samples, its unit, and whether the file has a clock."""
    check_is_file(path)
    pieces: dict[str, Pieces] = defaultdict(list)
    rows: dict[str, int] = defaultdict(int)
    aliases: dict[str, str] = {}
    units: dict[str, str | None] = {}
    clock = True
    options = options.overridden({"state": ()})  # labels have no cycles
    for block in read_file(Source(path, options, partial(log.warning, "%s: %s", path))):
        clock &= has_clock(block)
        times = None if block.times is None else block.times.view(np.int64)
        for name, values in block.channels.items():
            # A header such as "strain (µm/m)" names the channel too.
            unit = units[name] = block.units.get(name) or units.get(name)
            aliases |= dict.fromkeys([name, f"{name} ({unit})", f"{name} [{unit}]"], name)
            if not channels or name in map(aliases.get, channels):
                keys = np.arange(len(block)) + rows[name] if times is None else times
                pieces[name].append((str(path), Series(keys, values)))
            rows[name] += len(block)
    for name in channels:
        if name not in aliases:
            raise unknown_channel(path, name, rows)

    series = combine(pieces)
    for name in pieces:
        if missing := np.count_nonzero(np.isnan(series[name].values)):
            log.warning("%s: %d missing samples of %s are bridged.", path, missing, name)
    return {name: series[name] for name in pieces}, units, clock


def check_is_file(path: Path) -> None:
    if path.is_dir():
        raise UsageError(f"{path} is a folder. Name one file, or use `rainlake ingest`.")
    if not path.is_file():
        raise UsageError(f"There is no file at {path}. Check the name.")
