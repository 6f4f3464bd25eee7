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
    """Constant-amplitude blocks that represent a spectrum, from `Spectrum.blocks`.

    Attributes:
        table: One row for each block, largest range first. `range`, `mean`, `minimum` and `maximum`
            are in the signal's unit. The other columns are `count`, `exceedance` and `damage`.
        damage_ratio: The damage of the blocks divided by that of the unedited history, or None if
            that is unknown.

    Example:

        >>> weld = rainlake.Assessment(curve=rainlake.Curve(m=3, log_c=12))
        >>> spectrum = rainlake.Spectrum([0, 100, 40, 50, 0], weld)
        >>> round(spectrum.blocks(1).damage_ratio, 3)
        1.998
    """

    table: pl.DataFrame
    damage_ratio: float | None

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write `table` to a file.

        Args:
            path: The file to write. Its name must end in .csv or .parquet.

        Example:

            >>> rainlake.Spectrum([0, 100, 40, 50, 0]).blocks(2).write("blocks.csv")
        """
        write_table(self.table, path)


def staircase(cycles: Cycles, levels: int) -> pl.DataFrame:
    """The range exceedance diagram in even steps, each as high as its largest cycle."""
    if not isinstance(levels, Integral) or levels < 1:
        raise UsageError(
            "The number of levels of a block programme must be a whole number, 1 or more, not "
            f"{levels!r}."
        )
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
