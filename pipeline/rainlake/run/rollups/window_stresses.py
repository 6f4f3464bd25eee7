"""The cycles of each ten minutes in the default bins of effective range."""

import numpy as np
import pyarrow as pa

from rainlake.config.channel import Channel
from rainlake.counting.histogram import grid_bins
from rainlake.lake.schemas import BARE_TIME
from rainlake.run.rollups.base import FLOAT, Columns, CycleBatch, RollUp


def _is_needed(channel: Channel) -> bool:
    return channel.has_conditions and channel.assessment.curve is not None


def _settings(channel: Channel) -> object:
    return _is_needed(channel) and channel.damage_settings()


class WindowStresses(RollUp):
    columns = {"time": BARE_TIME, "bin": pa.int16(), "count": FLOAT}
    settings = _settings
    is_needed = _is_needed

    def __init__(self) -> None:
        self._parts: list[tuple[np.ndarray, np.ndarray]] = []

    def add(self, cycles: CycleBatch) -> None:
        (windows, bounds), bins = cycles.runs, grid_bins(cycles.effective_ranges)
        times, window = np.unique(windows, return_inverse=True)
        width = int(bins.max()) + 1
        counts = np.bincount((window * width).repeat(np.diff(bounds)) + bins)
        row, column = np.divmod(cells := np.flatnonzero(counts), width)
        self.merge({"time": times[row], "bin": column, "count": counts[cells]})

    def merge(self, rows: Columns) -> None:
        # A window begins at a round time, which leaves room for the bin in the same number.
        self._parts.append((rows["time"] + rows["bin"], rows["count"]))

    def rows(self) -> Columns:
        keys, counts = map(np.concatenate, zip(*self._parts, strict=True))
        keys, cell = np.unique(keys, return_inverse=True)
        bins = keys % 10**6
        return {"time": keys - bins, "bin": bins, "count": np.bincount(cell, counts)}


ROLLUP = WindowStresses
