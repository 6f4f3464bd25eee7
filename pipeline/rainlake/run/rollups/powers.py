"""Each day's sum of range^m for the usual slopes m, from which equivalent loads follow."""

import numpy as np

from rainlake.kernels.statistics import SLOPES, sum_powers
from rainlake.run.rollups.base import FLOAT, Columns, CycleBatch, Grouped

_NAMES = [f"power_{slope}" for slope in SLOPES]


def _by_window(cycles: CycleBatch) -> Columns:
    windows, bounds = cycles.runs
    sums = np.empty((len(windows), len(SLOPES)))
    sum_powers(cycles.ranges, bounds, sums)
    return {"time": windows, **dict(zip(_NAMES, sums.T, strict=True))}


class Powers(Grouped):
    columns = dict.fromkeys(_NAMES, FLOAT)

    def add(self, cycles: CycleBatch) -> None:
        self.merge(cycles.shared(_by_window))


ROLLUP = Powers
