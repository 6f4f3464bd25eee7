"""The most damaging cycles of each day."""

import numpy as np
import pyarrow as pa

from rainlake.config.channel import Channel
from rainlake.lake.schemas import BARE_TIME
from rainlake.run.rollups.base import FLOAT, Columns, CycleBatch, RollUp

KEPT = 100
"""sql/macros/damaging_events.sql scans the cycles when it is asked for more."""


class Events(RollUp):
    columns = {"rank": pa.int16(), "start_time": BARE_TIME, "end_time": BARE_TIME}
    columns |= dict.fromkeys(["from_value", "to_value", "damage", "count"], FLOAT)
    settings = Channel.damage_settings

    def __init__(self) -> None:
        self._rows: Columns = {}
        self._lowest_damage = np.nextafter(0, 1)

    def add(self, cycles: CycleBatch) -> None:
        damage, (values, times) = cycles.damage, cycles.pairs
        rows = np.flatnonzero(damage >= self._lowest_damage)
        if self._rows and not len(rows):
            return
        if len(rows) > KEPT:
            rows = rows[damage[rows] >= np.partition(damage[rows], -KEPT)[-KEPT]]
        starts, ends = 2 * rows, 2 * rows + 1
        found = {"start_time": times[starts], "end_time": times[ends], "damage": damage[rows]}
        self.merge(found | {"from_value": values[starts], "to_value": values[ends]})

    def merge(self, rows: Columns) -> None:
        if self._rows:
            rows = {name: np.concatenate([kept, rows[name]]) for name, kept in self._rows.items()}
        order = np.lexsort([rows["end_time"], -rows["damage"]])[:KEPT]
        self._rows = {name: rows[name][order] for name in rows.keys() - {"rank", "count"}}
        if len(order) == KEPT:
            self._lowest_damage = self._rows["damage"][-1]

    def rows(self) -> Columns:
        size = len(self._rows["damage"])
        return self._rows | {"rank": np.arange(size) + 1, "count": np.ones(size)}


ROLLUP = Events
