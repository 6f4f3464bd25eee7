"""Each day's rainflow matrix, in even bins of range and mean."""

from rainlake.run.rollups.base import CycleBatch
from rainlake.run.rollups.even_bins import ONE_EACH, EvenBins, even_columns


class EvenCells(EvenBins):
    bins = {"range": 50, "mean": 40}  # the report's matrix may not ask for more
    columns = even_columns(bins, EvenBins.weights)

    def add(self, cycles: CycleBatch) -> None:
        rows = {"range": cycles.ranges, "mean": cycles.means, "count": ONE_EACH}
        self.add_rows(rows, range=(0, cycles.max_range), mean=cycles.extremes)


ROLLUP = EvenCells
