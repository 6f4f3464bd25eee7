"""Each day's cycles in the default bins of effective range, with the smallest range and the sum."""

import numpy as np
import pyarrow as pa

from rainlake.config.channel import Channel
from rainlake.counting.histogram import sums_on_grid
from rainlake.run.rollups.base import FLOAT, CycleBatch, Grouped


class GridStresses(Grouped):
    columns = {"bin": pa.int16(), "count": FLOAT, "effective_range": FLOAT, "range_sum": FLOAT}
    key = "bin"
    merges = {"effective_range": np.minimum}
    settings = Channel.damage_settings

    def add(self, cycles: CycleBatch) -> None:
        bins, counts, sums, least = sums_on_grid(cycles.effective_ranges, cycles.effective_ranges)
        self.merge({"bin": bins, "count": counts, "effective_range": least, "range_sum": sums})


ROLLUP = GridStresses
