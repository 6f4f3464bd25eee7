"""Estimating each gauged asset from the others, to see how far off such an estimate is."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.life.lifetime.fill import Fill, bin_means
from rainlake.life.lifetime.grid import Grid


def left_out(names: list[str], grid: Grid, damages: Sequence[NDArray], fill: Fill) -> pl.DataFrame:
    """The grid has one table for each asset, with its measured windows."""
    windows = np.array([np.bincount(ids, minlength=len(grid)) for ids in grid.ids])
    damage = np.array(
        [np.bincount(ids, each, len(grid)) for ids, each in zip(grid.ids, damages, strict=True)]
    )
    rows = []
    for i, name in enumerate(names):
        their_damage, theirs = (np.delete(each, i, 0).sum(axis=0) for each in (damage, windows))
        parts = windows[i] * bin_means(grid, their_damage, theirs, windows[i] > 0, fill)
        measured, estimated = float(damage[i].sum()), float(parts.sum())
        share = float(parts[theirs == 0].sum()) / estimated if estimated else 0.0
        error = estimated / measured - 1 if measured else None
        rows.append((str(name), measured, estimated, share, error))
    numbers = "measured_damage", "estimated_damage", "filled_share", "error"
    return pl.DataFrame(
        rows, {"asset": pl.String} | dict.fromkeys(numbers, pl.Float64), orient="row"
    )
