"""Editing a load history for a test, and what each edit does to its damage."""

import math
import os
from copy import copy
from typing import Any, Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.counting.arrays import rainflow
from rainlake.counting.counter import Missing
from rainlake.counting.cycles import with_extremes
from rainlake.counting.points import Points
from rainlake.counting.samples import as_samples, read_only
from rainlake.counting.treatment import Treatment
from rainlake.errors import DataError, UsageError
from rainlake.life.editing.blocks import BlockProgramme, staircase
from rainlake.life.editing.export import write_table
from rainlake.life.stress.assessment import Assessment


class Spectrum:
    """A history reduced to its reversals, which can be edited for a fatigue test.

    Each edit returns a new spectrum. Levels and ranges are in the signal's unit.

    Args:
        history: The samples, as for `rainflow`.
        assessment: The S-N curve and the factors. Without a curve, `damage` is None.
        residue: The residue treatment, as for `rainflow`.
        gate: Cycles with a smaller range are removed first. It is in the signal's unit.
        missing: "bridge" skips missing samples, and "split" splits the history at them.
        times: The time of each sample. Times are then exported instead of sample numbers.

    Attributes:
        cycles: The rainflow count of `values`.
        damage: The Miner sum of those cycles.

    Example:

        >>> weld = rainlake.Assessment(curve=rainlake.Curve(m=3, log_c=12))
        >>> spectrum = rainlake.Spectrum([0, 100, 40, 50, 0], weld)
        >>> round(spectrum.truncate(20).damage_kept, 3)
        0.999
    """

    def __init__(
        self,
        history: Any,
        assessment: Assessment | None = None,
        *,
        residue: Treatment = "half",
        gate: float = 0.0,
        missing: Missing = "bridge",
        times: Any = None,
    ) -> None:
        if not isinstance(assessment, Assessment | None):
            raise UsageError("A spectrum takes an assessment, such as Assessment(curve=curve).")
        samples = as_samples(history)
        if len(samples) and not np.isfinite(samples).any():
            raise DataError("Every sample of this history is missing.")
        self._times = None if times is None else pl.Series("time", times)
        if self._times is not None and len(self._times) != len(samples):
            raise DataError(f"There are {len(samples)} samples but {len(self._times)} times.")
        self._assessment = assessment if assessment and assessment.curve else None
        self._residue = residue
        kept = _reversals(samples, residue, gate, missing)
        self._count(Points(samples[kept].astype(np.float64), kept), samples, missing)
        self._unedited_damage = self.damage

    @property
    def values(self) -> NDArray:
        """The reversals in their original order, with a NaN at each split.

        Example:

            >>> rainlake.Spectrum([0, 50, 100, 0]).values.tolist()
            [0.0, 100.0, 0.0]
        """
        return read_only(self._points.values)

    @property
    def damage_kept(self) -> float | None:
        """The damage divided by the damage of the unedited history.

        It is None if the damage of the unedited history is unknown, 0 or infinite.

        Example:

            >>> weld = rainlake.Assessment(curve=rainlake.Curve(m=3, log_c=12))
            >>> spectrum = rainlake.Spectrum([0, 100, 40, 50, 0], weld)
            >>> round(spectrum.clip(high=50).damage_kept, 3)
            0.126
        """
        return self._share(self.damage)

    def clip(self, low: float = -math.inf, high: float = math.inf) -> Self:
        """Limit the values to a lowest and a highest level.

        Args:
            low: Lower values are raised to this level, in the signal's unit.
            high: Higher values are reduced to this level, in the signal's unit.

        Returns a new `Spectrum`.

        Example:

            >>> rainlake.Spectrum([0, 100, -80, 0]).clip(-50, 60).values.tolist()
            [0.0, 60.0, -50.0, 0.0]
        """
        if not low < high:
            raise UsageError(f"The low level must be below the high one, not {low} and {high}.")
        return self._edited(self.values.clip(low, high), gate=0.0)

    def truncate(self, below: float) -> Self:
        """Omit the small cycles. All other cycles stay the same.

        Args:
            below: Cycles with a smaller range are removed. It is in the signal's unit.

        Returns a new `Spectrum`.

        Example:

            >>> rainlake.Spectrum([0, 100, 40, 50, 0]).truncate(20).values.tolist()
            [0.0, 100.0, 0.0]
        """
        if not 0 <= below < math.inf:
            raise UsageError(f"Truncation takes a range, so it must be 0 or more, not {below}.")
        return self._edited(self.values, gate=below)

    def blocks(self, levels: int = 8) -> BlockProgramme:
        """Convert the spectrum to a block programme with constant-amplitude blocks.

        Args:
            levels: The number of range bins of equal width. Each bin that holds cycles gives a
                block with the largest range in that bin.

        Returns a `BlockProgramme` with a `table` of the blocks and their `damage_ratio`.

        Example:

            >>> programme = rainlake.Spectrum([0, 100, 40, 50, 0]).blocks(2)
            >>> programme.table.select("range", "count").rows()
            [(100.0, 1.0), (10.0, 1.0)]
        """
        table = staircase(self.cycles, levels)
        if self._assessment is None:
            return BlockProgramme(table.with_columns(damage=pl.lit(None, pl.Float64)), None)
        ranges, means, counts = table.select("range", "mean", "count").to_numpy().T
        damage = counts * self._assessment.cycle_damage(ranges, means)
        return BlockProgramme(table.with_columns(damage=damage), self._share(float(damage.sum())))

    def to_polars(self) -> pl.DataFrame:
        """The reversals as a table.

        Returns the columns `sample` (or `time`), `value` and `stretch`, which is the number of
        splits before the reversal.

        Example:

            >>> rainlake.Spectrum([0, 50, 100, 0]).to_polars().rows()
            [(0, 0.0, 0), (2, 100.0, 0), (3, 0.0, 0)]
        """
        keys, split = self._points.keys, np.isnan(self.values)
        place = pl.Series("sample", keys) if self._times is None else self._times.gather(keys)
        table = pl.DataFrame({place.name: place, "value": self.values, "stretch": split.cumsum()})
        return table.filter(~split)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the table of `to_polars` to a file.

        Args:
            path: The file to write. Its name must end in .csv or .parquet.

        Example:

            >>> rainlake.Spectrum([0, 50, 100, 0]).write("reversals.csv")
        """
        write_table(self.to_polars(), path)

    def __repr__(self) -> str:
        kept = "unknown" if self.damage_kept is None else f"{self.damage_kept:.2%}"
        return f"<Spectrum: {self.cycles.count.sum():,} cycles, damage kept {kept}>"

    def _count(self, points: Points, history: NDArray, missing: Missing) -> None:
        """`points` are the reversals that a gate has left of `history`."""
        points.values[np.isinf(points.values)] = np.nan  # a split, which clipping must not move
        self._points = points
        cycles = rainflow(points.values, residue=self._residue, missing="split")
        self.cycles = with_extremes(cycles, history, split=missing == "split")
        self.damage = self._assessment.damage(self.cycles) if self._assessment else None

    def _edited(self, values: NDArray, gate: float) -> Self:
        kept = _reversals(values, self._residue, gate, "split")
        edited: Self = copy(self)
        edited._count(Points(values, self._points.keys).take(kept), values[kept], "split")
        return edited

    def _share(self, damage: float | None) -> float | None:
        whole = self._unedited_damage
        return damage / whole if damage is not None and whole and math.isfinite(whole) else None


def _reversals(values: NDArray, residue: Treatment, gate: float, missing: Missing) -> NDArray:
    """The indices of the ends of every cycle that passes the gate, and of one sample a split."""
    # A discarded residue must stay in the sequence, or the cycles within it would not close.
    cycles = rainflow(
        values, residue="half" if residue == "discard" else residue, gate=gate, missing=missing
    )
    keep = np.zeros(len(values), bool)
    keep[cycles.start] = keep[cycles.end] = True
    if missing == "split":
        ends, holes = np.flatnonzero(keep), np.flatnonzero(~np.isfinite(values))
        holes_before = np.searchsorted(holes, ends)
        keep[holes[holes_before[:-1][np.diff(holes_before) > 0]]] = True
    return np.flatnonzero(keep)
