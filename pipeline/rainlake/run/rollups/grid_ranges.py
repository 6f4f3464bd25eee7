"""Each day's cycles and damage in the default bins of range."""

import pyarrow as pa

from rainlake.config.channel import Channel
from rainlake.counting.histogram import sums_on_grid
from rainlake.run.rollups.base import FLOAT, CycleBatch, Grouped


class GridRanges(Grouped):
    columns = {"bin": pa.int16(), "count": FLOAT, "damage": FLOAT}
    key = "bin"
    settings = Channel.damage_settings

    def add(self, cycles: CycleBatch) -> None:
        bins, counts, damage, _ = sums_on_grid(cycles.ranges, cycles.damage)
        self.merge({"bin": bins, "count": counts, "damage": damage})


ROLLUP = GridRanges
