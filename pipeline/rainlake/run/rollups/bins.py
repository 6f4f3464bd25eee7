"""The range-mean and from-to histograms on the default grid."""

import pyarrow as pa

from rainlake.counting.histogram import Histogram
from rainlake.run.rollups.base import FLOAT, Columns, CycleBatch, RollUp


class Bins(RollUp):
    columns = {
        "from_to": pa.bool_(),
        "row_bin": pa.int16(),
        "column_bin": pa.int16(),
        "count": FLOAT,
    }
    daily = False  # a day fills tens of thousands of cells, and a year hardly more

    def __init__(self) -> None:
        self._histogram = Histogram()

    def add(self, cycles: CycleBatch) -> None:
        self._histogram.add_cycles(cycles.pairs.values)

    def merge(self, rows: Columns) -> None:
        self._histogram.add_bins(*(rows[name] for name in self.columns))

    def rows(self) -> Columns:
        return self._histogram.bins()


ROLLUP = Bins
