"""The Miner sum of each of many histories under one assessment."""

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.counting.histories import Histories
from rainlake.counting.many import Counted, map_counts
from rainlake.life.stress.damage import DamageRule

_PART = 2**19
"""In samples: a part's cycles stay in the processor's cache until their damage is summed."""


def damage_of_each(
    rule: DamageRule, histories: Histories, residue: Any, gate: float, workers: int | None
) -> pl.DataFrame:
    def sums(_: int, counted: Counted, samples: NDArray, bounds: NDArray) -> NDArray:
        cycles, damage = counted.columns, np.zeros(len(counted.sizes))
        ranges = rule.effective_ranges(
            cycles["range"], cycles["mean"] if rule.needs_means else None
        )
        each = rule.damage_at(ranges)
        each *= cycles["count"]
        has_rows = counted.sizes > 0
        damage[has_rows] = np.add.reduceat(each, (counted.sizes.cumsum() - counted.sizes)[has_rows])
        if rule.ultimate_strength or not has_rows.all():
            low, high = _extremes(samples, bounds)
            peaks = rule.nominal_peaks(high - low, (high + low) / 2)
            damage[(low < high) & (peaks >= (rule.ultimate_strength or np.inf))] = np.inf
            damage[np.isnan(low)] = np.nan
        return damage

    damage = np.concatenate(map_counts(sums, histories, residue, gate, workers, _PART))
    return histories.keys.hstack([pl.Series("damage", damage, nan_to_null=True)])


def _extremes(samples: NDArray, bounds: NDArray) -> NDArray:
    """NaN for a history without a sample."""
    known, is_filled = np.where(np.isfinite(samples), samples, np.nan), np.diff(bounds) > 0
    extremes = np.full((2, len(is_filled)), np.nan)
    extremes[:, is_filled] = [
        each.reduceat(known, bounds[:-1][is_filled]) for each in (np.fmin, np.fmax)
    ]
    return extremes
