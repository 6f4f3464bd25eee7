"""Cycles, damage and the largest ranges of each day."""

import numpy as np

from rainlake.config.channel import Channel
from rainlake.run.rollups.base import FLOAT, Columns, CycleBatch, Grouped


def _by_window(cycles: CycleBatch) -> Columns:
    windows, bounds = cycles.runs
    return {
        "time": windows,
        "cycles": np.diff(bounds).astype(float),
        "damage": np.add.reduceat(cycles.damage, bounds[:-1]),
        "max_range": np.maximum.reduceat(cycles.ranges, bounds[:-1]),
        "max_effective_range": np.maximum.reduceat(cycles.effective_ranges, bounds[:-1]),
    }


class Damage(Grouped):
    columns = dict.fromkeys(["cycles", "damage", "max_range", "max_effective_range"], FLOAT)
    merges = {"max_range": np.maximum, "max_effective_range": np.maximum}
    settings = Channel.damage_settings

    def add(self, cycles: CycleBatch) -> None:
        self.merge(cycles.shared(_by_window))


ROLLUP = Damage
