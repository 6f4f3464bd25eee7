"""The small aggregates that spare fleet queries a scan of every cycle.

sql/internal/scanned_damage.sql and scanned_bins.sql define the same rows in SQL. Making them
here, while the cycles are still in memory, is several times as fast.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.clock import DAY
from rainlake.config.schema import Config
from rainlake.counting.histogram import Histogram
from rainlake.counting.points import Points, means, ranges
from rainlake.lake.schemas import TABLES
from rainlake.lake.tables import TableWriter, batch_of, numbers, rows_by_name
from rainlake.life.stress.damage import DamageRule

_DAMAGE_COLUMNS = "date", "cycles", "damage", "max_range", "max_effective_range"


class Damage:
    """Cycles, largest range and damage for each channel and day."""

    def __init__(self, config: Config, asset: str, *, stitched: bool) -> None:
        self._config, self._asset, self._stitched = config, asset, stitched
        self._parts: dict[str, list[NDArray]] = defaultdict(list)

    def add(self, channel: str, pairs: Points, count: float, day: int | None = None) -> None:
        """Add cycles that end on `day`, or on any days if that is None."""
        if not pairs.size:
            return
        rule = DamageRule(self._config.channel(self._asset, channel).assessment)
        size = ranges(pairs.values)
        centres = means(pairs.values) if rule.needs_means else None
        effective = rule.effective_ranges(size, centres)
        damage = rule.damage_at(effective)
        if day is None:
            days = pairs.keys[1::2] // DAY
            columns = [days, np.full(len(size), count), count * damage, size, effective]
            self._parts[channel].append(_by_day(np.array(columns)))
        else:
            row = [day, count * len(size), count * damage.sum(), size.max(), effective.max()]
            self._parts[channel].append(np.array(row)[:, None])

    def table(self) -> pa.Table:
        batches = []
        for channel, parts in sorted(self._parts.items()):
            columns = dict(
                zip(_DAMAGE_COLUMNS, _by_day(np.concatenate(parts, axis=1)), strict=True)
            )
            batches.append(_rows("damage", self._asset, channel, self._stitched, columns))
        return pa.Table.from_batches(batches, TABLES["damage"])


def _by_day(columns: NDArray) -> NDArray:
    """Merge _DAMAGE_COLUMNS to one entry a day."""
    columns = columns[:, columns[0].argsort(kind="stable")]
    starts = np.flatnonzero(np.r_[True, columns[0, 1:] != columns[0, :-1]])
    sums = np.add.reduceat(columns[1:3], starts, axis=1)
    return np.vstack([columns[0, starts], sums, np.maximum.reduceat(columns[3:], starts, axis=1)])


class Bins:
    """The default histograms of each channel."""

    def __init__(self, asset: str, *, stitched: bool) -> None:
        self._asset, self._stitched = asset, stitched
        self._histograms: dict[str, Histogram] = defaultdict(Histogram)

    def add(self, channel: str, pairs: Points, count: float) -> None:
        if pairs.size:
            self._histograms[channel].add_cycles(pairs.values, count)

    def add_stored(self, rows: pa.RecordBatch) -> None:
        columns = [numbers(rows[name]) for name in ("from_to", "row_bin", "column_bin", "count")]
        for channel, index in rows_by_name(rows["channel"]):
            self._histograms[channel].add_bins(*(column[index] for column in columns))

    def move_to(self, writer: TableWriter) -> None:
        """Write the histograms so far, and forget them."""
        for channel in sorted(self._histograms):
            bins = self._histograms.pop(channel).bins()
            writer.write(_rows("bins", self._asset, channel, self._stitched, bins))


def _rows(
    table: str, asset: str, channel: str, stitched: bool, columns: dict[str, Any]
) -> pa.RecordBatch:
    size = len(next(iter(columns.values())))
    return batch_of(TABLES[table], size, asset=asset, channel=channel, stitched=stitched, **columns)
