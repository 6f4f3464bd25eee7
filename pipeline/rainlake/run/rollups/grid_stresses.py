"""Each day's cycles in the default bins of effective range, with the least range in each bin."""

import numpy as np
import pyarrow as pa

from rainlake.config.channel import Channel
from rainlake.counting.histogram import grid_bins
from rainlake.run.rollups.base import FLOAT, CycleBatch, Grouped


class GridStresses(Grouped):
    columns = {"bin": pa.int16(), "count": FLOAT, "effective_range": FLOAT}
    key = "bin"
    merges = {"effective_range": np.minimum}
    settings = Channel.damage_settings

    def add(self, cycles: CycleBatch) -> None:
        bins = grid_bins(cycles.effective_ranges)
        counts = np.bincount(bins)
        least, used = np.full(len(counts), np.inf), np.flatnonzero(counts)
        np.minimum.at(least, bins, cycles.effective_ranges)
        self.merge({"bin": used, "count": counts[used], "effective_range": least[used]})


ROLLUP = GridStresses
