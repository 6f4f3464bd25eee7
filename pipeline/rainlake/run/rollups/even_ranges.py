"""Each day's cycles and damage in even bins of range."""

from rainlake.config.channel import Channel
from rainlake.run.rollups.base import CycleBatch
from rainlake.run.rollups.even_bins import ONE_EACH, EvenBins, even_columns


class EvenRanges(EvenBins):
    bins = {"range": 500}
    weights = "count", "damage"
    columns = even_columns(bins, weights)
    settings = Channel.damage_settings

    def add(self, cycles: CycleBatch) -> None:
        rows = {"range": cycles.ranges, "count": ONE_EACH, "damage": cycles.damage}
        self.add_rows(rows, range=(0, cycles.max_range))


ROLLUP = EvenRanges
