"""Stepped block programmes."""

import os
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import polars as pl

from rainlake.counting.cycles import Cycles
from rainlake.errors import UsageError
from rainlake.life.editing.export import write_table


@dataclass(frozen=True)
class BlockProgramme:
    """Blocks of constant amplitude that stand in for a spectrum."""

    table: pl.DataFrame
    """One row a block, largest first: range, mean, minimum, maximum, count, exceedance, damage."""
    damage_ratio: float | None
    """The damage of the blocks over that of the unedited history, or None if that is unknown."""

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the table to a .csv or .parquet file."""
        write_table(self.table, path)


def staircase(cycles: Cycles, levels: int) -> pl.DataFrame:
    """The range exceedance diagram in even steps, each as high as its largest cycle."""
    if not isinstance(levels, Integral) or levels < 1:
        raise UsageError(f"A block programme has 1, 2, 3 or more levels, not {levels!r}.")
    edges = np.histogram_bin_edges(cycles.range, levels)
    step = pl.Series(np.digitize(cycles.range, edges[1:-1], right=True))
    size, mean, count = pl.col("range"), pl.col("mean"), pl.col("count")
    return (
        pl.DataFrame({"range": cycles.range, "mean": cycles.mean, "count": cycles.count})
        .group_by(step=step)
        .agg(size.max(), (mean * count).sum() / count.sum(), count.sum())
        .sort("step", descending=True)
        .select(
            size,
            mean,
            minimum=mean - size / 2,
            maximum=mean + size / 2,
            count=count,
            exceedance=count.cum_sum(),
        )
    )
