"""Each day's cycles and damage in the default bins of range."""

import numpy as np
import pyarrow as pa

from rainlake.config.channel import Channel
from rainlake.counting.histogram import grid_bins
from rainlake.run.rollups.base import FLOAT, CycleBatch, Grouped


class GridRanges(Grouped):
    columns = {"bin": pa.int16(), "count": FLOAT, "damage": FLOAT}
    key = "bin"
    settings = Channel.damage_settings

    def add(self, cycles: CycleBatch) -> None:
        bins = grid_bins(cycles.ranges)
        counts, damage = np.bincount(bins), np.bincount(bins, cycles.damage)
        used = np.flatnonzero(counts)
        self.merge({"bin": used, "count": counts[used], "damage": damage[used]})


ROLLUP = GridRanges
