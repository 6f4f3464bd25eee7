"""What a roll-up declares, and the batch of cycles that it is given."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.clock import WINDOW
from rainlake.config.channel import Channel
from rainlake.counting.points import Points, means, ranges
from rainlake.kernels.bins import find_runs
from rainlake.life.stress.damage import DamageRule
from rainlake.life.stress.many_curves import ManyCurves

Columns = dict[str, NDArray]

FLOAT = pa.float64()


class CycleBatch:
    """Whole cycles of one channel and day. What several roll-ups need is computed once."""

    def __init__(self, pairs: Points, rule: DamageRule, details: ManyCurves) -> None:
        self.pairs = Points(pairs.values.astype(np.float64, copy=False), pairs.keys)
        self._rule, self.details = rule, details
        self._shared: dict[Callable[[CycleBatch], Columns], Columns] = {}

    def shared(self, compute: Callable[["CycleBatch"], Columns]) -> Columns:
        if compute not in self._shared:
            self._shared[compute] = compute(self)
        return self._shared[compute]

    @cached_property
    def ranges(self) -> NDArray:
        return ranges(self.pairs.values)

    @cached_property
    def means(self) -> NDArray:
        return means(self.pairs.values)

    @cached_property
    def extremes(self) -> tuple[float, float]:
        return self.pairs.values.min(), self.pairs.values.max()

    @cached_property
    def max_range(self) -> float:
        return self.ranges.max()

    @cached_property
    def effective_ranges(self) -> NDArray:
        rule = self._rule
        return rule.effective_ranges(self.ranges, self.means if rule.needs_means else None)

    @cached_property
    def damage(self) -> NDArray:
        """NaN without a curve."""
        return self._rule.damage_at(self.effective_ranges)

    @cached_property
    def runs(self) -> tuple[NDArray, NDArray]:
        """The runs of cycles that end in one window: each one's window, and the runs' bounds."""
        times, size = self.pairs.keys, self.pairs.size // 2
        bounds = np.empty(size + 1, np.intp)
        runs = find_runs(times, WINDOW, bounds)
        bounds[runs] = size
        return times[2 * bounds[:runs] + 1] // WINDOW * WINDOW, bounds[: runs + 1]


class RollUp(ABC):
    """An instance gathers one channel's rows. It is given cycles or rows at least once."""

    columns: ClassVar[dict[str, pa.DataType]]
    """The columns other than asset, channel and date."""
    daily: ClassVar[bool] = True
    """If not, all closed days share their rows. A recounted day is then taken out by merging its
    rows with a negative `count`."""
    settings: ClassVar[Callable[[Channel], Any]] = staticmethod(lambda channel: None)
    """The settings that the rows depend on. After a change they are rebuilt from cycles/."""
    is_needed: ClassVar[Callable[[Channel], bool]] = staticmethod(lambda channel: True)
    """A channel for which this is false has no rows."""

    @abstractmethod
    def add(self, cycles: CycleBatch) -> None: ...

    @abstractmethod
    def merge(self, rows: Columns) -> None:
        """Add the rows that `rows()` returned for other cycles."""

    @abstractmethod
    def rows(self) -> Columns: ...


class Grouped(RollUp):
    """A roll-up whose rows merge as in a GROUP BY of one column, or of none."""

    key: ClassVar[str | None] = None
    merges: ClassVar[dict[str, np.ufunc]] = {}
    """The columns that are not summed."""

    def __init__(self) -> None:
        self._parts: list[Columns] = []

    def merge(self, rows: Columns) -> None:
        self._parts.append(rows)
        if len(self._parts) > 256:
            self._parts = [self.rows()]

    def rows(self) -> Columns:
        rows = {name: np.concatenate([part[name] for part in self._parts]) for name in self.columns}
        keys = rows[self.key] if self.key else np.zeros(len(next(iter(rows.values()))), np.int8)
        order = keys.argsort(kind="stable")
        starts = np.flatnonzero(np.diff(keys[order], prepend=keys[order[0]] - 1))
        merges = {self.key or "": np.minimum, **self.merges}
        return {n: merges.get(n, np.add).reduceat(c[order], starts) for n, c in rows.items()}
