"""Says how a file would be read, without storing anything."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.clock import SECOND, time_text
from rainlake.config.reading import ReadOptions
from rainlake.ingest.count_file import check_is_file
from rainlake.ingest.odd_times import OddTimes
from rainlake.ingest.timeline import has_clock
from rainlake.readers.detect import format_name, read_file
from rainlake.readers.recording import Source

_SCHEMA = {
    **dict.fromkeys(["channel", "unit"], pl.String),
    **dict.fromkeys(["samples", "missing"], pl.Int64),
    "rate_hz": pl.Float64,
    **dict.fromkeys(["first_time", "last_time"], pl.String),
    **dict.fromkeys(["seconds", "minimum", "maximum"], pl.Float64),
}


@dataclass
class Inspection:
    """The result of `inspect`.

    Attributes:
        format: The name of the file's format.
        channels: A table with one row for each channel.
        notes: What the reader decided, and why.

    Example:

        >>> len(rainlake.inspect("mast.csv").channels)
        1
    """

    format: str
    channels: pl.DataFrame
    notes: list[str]


@dataclass
class _Channel:
    unit: str | None = None
    samples: int = 0
    missing: int = 0
    steps: list[float] = field(default_factory=list)
    ends: list[Any] = field(default_factory=list)
    extremes: list[float] = field(default_factory=list)

    def add(self, values: NDArray, times: NDArray | None) -> None:
        is_known = np.isfinite(values)
        self.samples += (known := int(is_known.sum()))
        self.missing += len(values) - known
        if known:
            self.extremes += float(values[is_known].min()), float(values[is_known].max())
        if known and times is not None:
            own = np.unique(times[is_known])
            self.ends += own[0], own[-1]
            self.steps += [float(np.median(np.diff(own).astype(np.int64)))] if len(own) > 1 else []

    def row(self, name: str) -> tuple[Any, ...]:
        rate = SECOND / float(np.median(self.steps)) if self.steps else None
        ends = [min(self.ends), max(self.ends)] if self.ends else []
        span = (
            (*map(_shown, ends), (ends[1] - ends[0]) / np.timedelta64(1, "s"))
            if ends
            else (None,) * 3
        )
        extremes = min(self.extremes, default=None), max(self.extremes, default=None)
        return name, self.unit, self.samples, self.missing, rate, *span, *extremes


def inspect_file(path: Path, options: ReadOptions) -> Inspection:
    """Reads the whole file in bounded memory, so it raises any DataError that ingest would."""
    check_is_file(path)
    notes: list[str] = []
    channels: dict[str, _Channel] = {}
    odd_times = OddTimes(notes.append)
    for block in read_file(Source(path, options, notes.append, tell=notes.append)):
        odd_times.check(block)
        if not has_clock(block):
            has = (
                "no times, so ingest needs --start and --rate"
                if block.times is None
                else "no dates, so ingest needs --start"
            )
            notes.append(f"The file has {has}. Otherwise ingest uses its defaults.")
        for name, values in block.channels.items():
            channel = channels.setdefault(name, _Channel(block.units.get(name)))
            channel.add(values, block.times)
    rows = [each.row(name) for name, each in channels.items()]
    return Inspection(
        format_name(path), pl.DataFrame(rows, _SCHEMA, orient="row"), list(dict.fromkeys(notes))
    )


def _shown(time: Any) -> str:
    ticks = int(time.astype(np.int64))
    return time_text(ticks) if time.dtype.kind == "M" else f"{ticks / SECOND:g} s"
