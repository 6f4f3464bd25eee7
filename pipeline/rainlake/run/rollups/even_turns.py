"""Each day's peaks and troughs in even bins of their value.

A trough is stored as the peak that mirrors it, so that its bin holds the upper edge.
"""

import numpy as np
import pyarrow as pa

from rainlake.run.rollups.base import Columns, CycleBatch, RollUp
from rainlake.run.rollups.even_bins import ONE_EACH, EvenBins, even_columns


class _Peaks(EvenBins):
    bins = {"value": 200}

    def add(self, cycles: CycleBatch) -> None:
        peaks = np.maximum(cycles.pairs.values[::2], cycles.pairs.values[1::2])
        self.add_rows({"value": peaks, "count": ONE_EACH}, value=cycles.extremes)


class _Troughs(_Peaks):
    def add(self, cycles: CycleBatch) -> None:
        troughs = np.minimum(cycles.pairs.values[::2], cycles.pairs.values[1::2])
        low, high = cycles.extremes
        self.add_rows({"value": -troughs, "count": ONE_EACH}, value=(-high, -low))


class EvenTurns(RollUp):
    columns = {"side": pa.int8(), **even_columns(_Peaks.bins, _Peaks.weights)}

    def __init__(self) -> None:
        self._sides = {1: _Peaks(), -1: _Troughs()}

    def add(self, cycles: CycleBatch) -> None:
        for bins in self._sides.values():
            bins.add(cycles)

    def merge(self, rows: Columns) -> None:
        for side, bins in self._sides.items():
            bins.merge({name: column[rows["side"] == side] for name, column in rows.items()})

    def rows(self) -> Columns:
        parts = [bins.rows() for bins in self._sides.values()]
        sides = np.repeat(list(self._sides), [len(part["count"]) for part in parts])
        return {"side": sides} | {n: np.concatenate([part[n] for part in parts]) for n in parts[0]}


ROLLUP = EvenTurns
