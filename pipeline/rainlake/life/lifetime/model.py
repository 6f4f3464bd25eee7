"""Damage by operating condition, for times and assets that were not measured."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from rainlake.errors import DataError, UsageError
from rainlake.life.arguments import positive
from rainlake.life.lifetime.fill import Fill, bin_means
from rainlake.life.lifetime.grid import Grid, binned, names_of, vector
from rainlake.life.lifetime.left_out import left_out
from rainlake.life.lifetime.results import Estimate, SamplingInterval
from rainlake.life.lifetime.targets import Counted, Distributed, LikeRecord, Target

WINDOWS_PER_YEAR = 365.25 * 24 * 6


class ConditionBins:
    """The mean damage of ten minutes in each bin of the operating conditions.

    The damage of any period is then D = Σ N·d over the bins, with N windows of mean damage d.
    The method is that of Hübler and Rolfes, Wind Energy Science 7, 1919, 2022 (confirmed from the
    abstract). Their filling of empty bins with the largest neighbour is unconfirmed, and the
    rules here are Rainlake's own.

    Args:
        damage: The damage of each ten-minute window in time order, and NaN where the gauge has no
            data. A load to the power m will do, but never the load itself. Nothing is added for
            cycles that are slower than a window, so include their damage here, once.
        conditions: An array for each name, or a Polars frame, with one value for each window.
            A window with a missing condition is left out, and counted in `unknown_windows`.
        widths: The bin width of each numeric condition, in its own unit. Bins start from 0 and
            hold their lower edge. Each value of any other condition is a state.

    An empty bin is filled from measured bins with the same states. Distance is the sum of the
    differences in bin number. A bin is above if none of its numbers is lower, and below if none
    is higher. With no measured bin of those states, every rule takes the largest mean of all.

    - "largest" takes the largest mean of the nearest bins and the nearest above. With none above,
      it takes the largest of all with those states, which is too low if damage goes on rising.
    - "interpolate" weights the largest of the nearest below and of the nearest above by inverse
      distance. If either is lacking, it does as "largest".
    - "coarser" doubles all widths until the merged bin has data, and takes the mean of its
      windows. If that never happens, it does as "largest".

    Example:

        >>> from rainlake import ConditionBins
        >>> wind = [4.5, 5.5, 9.0, 5.0]
        >>> bins = ConditionBins([1, 3, 8, float("nan")], {"wind": wind}, {"wind": 2})
        >>> bins.estimate().estimated_damage
        14.0
    """

    def __init__(
        self, damage: ArrayLike, conditions: Any, widths: Mapping[str, float] | None = None
    ) -> None:
        if not isinstance(widths, Mapping | None):
            raise UsageError('Give the widths by name, such as {"wind": 2.0}.')
        self._widths = dict(widths or {})
        record = binned(conditions, names_of(conditions), self._widths)
        values = vector("damage", damage)
        if len(values) != len(record):
            raise UsageError(
                f"There are {len(values)} windows of damage, and {len(record)} of conditions."
            )
        if len(wrong := np.flatnonzero((values < 0) | np.isinf(values))):
            raise DataError(
                f"The damage at index {wrong[0]} is {values[wrong[0]]}. "
                "It must be finite and 0 or more, or NaN where the gauge has no data."
            )
        known = np.all([each.is_not_null().to_numpy() for each in record], axis=0)
        self._record, self._damage = record.filter(known), values[known]
        self._unknown = int((~known).sum())
        self._measured = ~np.isnan(self._damage)
        if not self._measured.any():
            raise DataError("No window has both a damage and all of its conditions.")
        self._grid = Grid([self._record], self._widths)

    def table(self) -> pl.DataFrame:
        """What the record holds in each bin that it reaches.

        Returns `NAME_low` and `NAME_high` for each numeric condition and `NAME` for each state,
        then `windows`, `measured_windows`, `measured_damage` and `mean_damage` for one window.
        The mean is null in an empty bin.

        Example:

            >>> from rainlake import ConditionBins
            >>> ConditionBins([1, 3], {"wind": [4.5, 5.5]}, {"wind": 2}).table().rows()
            [(4.0, 6.0, 2, 2, 4.0, 2.0)]
        """
        windows, measured, damage = self._sums(self._grid, slice(None))
        return self._grid.table(
            windows=windows,
            measured_windows=measured,
            measured_damage=damage,
            mean_damage=damage / np.where(measured, measured, np.nan),
        )

    def estimate(self, conditions: Any = None, fill: Fill = "largest") -> Estimate:
        """The damage over the time that some conditions cover.

        Args:
            conditions: Those of an asset without a gauge, a value for each ten-minute window.
                None means this record, whose windows without damage get the means of their bins.
            fill: The rule for empty bins: "largest", "interpolate" or "coarser".

        Returns an `Estimate` with `measured_damage`, `estimated_damage`, `filled_share` (of the
        estimated damage, from empty bins), `unknown_windows` and the table `bins`.

        Example:

            >>> from rainlake import ConditionBins
            >>> bins = ConditionBins([1, 3, 8], {"wind": [4.5, 5.5, 9.0]}, {"wind": 2})
            >>> neighbour = bins.estimate({"wind": [5.0, 7.0]})
            >>> neighbour.estimated_damage, neighbour.filled_share
            (10.0, 0.8)
        """
        if conditions is None:
            gaps = Counted(self._grid, self._grid.ids[0][~self._measured])
            return self._estimate(gaps, fill, self._unknown, float(np.nansum(self._damage)))
        windows = binned(conditions, self._record.columns, self._widths)
        if (known := windows.drop_nulls()).is_empty():
            raise DataError("No window has all of its conditions, so there is nothing to estimate.")
        grid = Grid([self._record, known], self._widths)
        return self._estimate(Counted(grid, grid.ids[1]), fill, len(windows) - len(known))

    def project(
        self,
        name: str | None = None,
        edges: ArrayLike | None = None,
        probabilities: ArrayLike | None = None,
        years: float | None = None,
        fill: Fill = "largest",
    ) -> Estimate:
        """The damage of a design life, with the record's conditions or a given distribution.

        Within each bin of the named condition, the others keep the shares that the record has
        there. A bin that it never reached takes those of the nearest, or of the higher of two.

        Args:
            name: The numeric condition whose distribution is given. None takes the record's.
            edges: The rising edges of the distribution, in the condition's unit.
            probabilities: The share of time between each two edges, which is spread evenly
                between them. They are not scaled to add up to 1: any other time does no damage.
            years: The length of the period, in years of 365.25 days. It is required.
            fill: The rule for empty bins.

        Returns an `Estimate`, as `estimate` does.

        Example:

            >>> from rainlake import ConditionBins
            >>> bins = ConditionBins([1e-7, 5e-7], {"wind": [5.0, 7.0]}, {"wind": 2})
            >>> round(bins.project(years=20).estimated_damage, 3)
            0.316
            >>> round(bins.project("wind", [4, 6, 8], [0.75, 0.25], 20).estimated_damage, 3)
            0.21
        """
        total = positive("years", years) * WINDOWS_PER_YEAR
        if len({each is None for each in (name, edges, probabilities)}) > 1:
            raise UsageError("A distribution needs all of name, edges and probabilities.")
        target: Target = LikeRecord(self._grid, total)
        if name is not None:
            target = Distributed(self._record, self._widths, name, edges, probabilities, total)
        return self._estimate(target, fill, self._unknown)

    def interval(
        self,
        estimate: Estimate | None = None,
        *,
        block: int,
        level: float = 0.9,
        seed: int | None = 0,
        resamples: int = 1000,
    ) -> SamplingInterval:
        """The sampling error of an estimate, by circular block bootstrap. It is no other error.

        The record is drawn again in blocks of successive windows, those with and those without
        damage apart, and the estimate is repeated. Damage that was measured stays as it is.
        On eight measured years the change from year to year was much the larger error (confirmed
        from the abstract of Wind Energy Science preprint wes-2026-65).

        Args:
            estimate: A result of this object's `estimate` or `project`. None means `estimate()`.
            block: The windows in a block, of which a day has 144. Make it longer than the
                weather lasts: blocks that are too short give too narrow an interval.
            level: The confidence, between 0 and 1.
            seed: The seed of the random numbers.
            resamples: How often the record is drawn.

        Returns a `SamplingInterval` with `low` and `high` for `estimated_damage`.

        Example:

            >>> from rainlake import ConditionBins
            >>> bins = ConditionBins([1e-7, 1e-7, 3e-7, 3e-7] * 9, {"state": ["run"] * 36})
            >>> life = bins.project(years=20)
            >>> sampling = bins.interval(life, block=2, resamples=200)
            >>> sampling.low < life.estimated_damage < sampling.high
            True
        """
        estimate = self.estimate() if estimate is None else estimate
        if not isinstance(estimate, Estimate) or estimate._origin[0] is not self:  # noqa: SLF001
            raise UsageError("Pass a result of `estimate` or `project` from these same bins.")
        _, target, fill = estimate._origin  # noqa: SLF001
        measured, gaps = np.flatnonzero(self._measured), np.flatnonzero(~self._measured)
        if not isinstance(block, Integral) or not 1 <= block <= len(measured) / 2:
            raise UsageError(
                "block must be a whole number of windows, from 1 to half of the "
                f"{len(measured)} that were measured, not {block!r}."
            )
        if positive("level", level) >= 1:
            raise UsageError(f"level must be between 0 and 1, such as 0.9, not {level}.")
        if not isinstance(resamples, Integral) or resamples * (1 - level) < 2:
            raise UsageError(f"{resamples!r} resamples are too few for a level of {level}.")
        random, totals = np.random.default_rng(seed), np.empty(resamples)
        for i in range(resamples):
            rows = np.concatenate([_blocks(each, block, random) for each in (measured, gaps)])
            windows, means, _ = self._extrapolate(target, fill, rows)
            totals[i] = estimate.measured_damage + windows @ means
        low, high = np.quantile(totals, [(1 - level) / 2, (1 + level) / 2])
        return SamplingInterval(float(low), float(high), level)

    @staticmethod
    def leave_one_out(
        assets: Mapping[str, "ConditionBins"], fill: Fill = "largest"
    ) -> pl.DataFrame:
        """The error to expect for an asset without a gauge, from those that have one.

        Each asset's measured windows are estimated from the windows of all the others together.

        Args:
            assets: The bins of two or more assets by name, with the same conditions and widths.
            fill: The rule for empty bins.

        Returns `asset`, `measured_damage`, `estimated_damage`, `filled_share` and `error`, which
        is estimated over measured damage minus 1. A negative error is on the unsafe side. It is
        null if the measured damage is 0.

        Example:

            >>> from rainlake import ConditionBins
            >>> a, b = (ConditionBins([d], {"wind": [5.0]}, {"wind": 2}) for d in (4, 5))
            >>> ConditionBins.leave_one_out({"a": a, "b": b})["error"].round(2).to_list()
            [0.25, -0.2]
        """
        fleet = list(assets.values()) if isinstance(assets, Mapping) else []
        if len(fleet) < 2 or not all(isinstance(each, ConditionBins) for each in fleet):
            raise UsageError("Give the ConditionBins of two or more assets, by name.")
        records, damages, widths = zip(*map(ConditionBins._measured_part, fleet), strict=True)
        for name, record, own in zip(assets, records, widths, strict=True):
            if own != widths[0] or set(record.columns) != set(records[0].columns):
                raise UsageError(
                    f"{name!r} has different conditions or widths from the first asset."
                )
        return left_out(list(assets), Grid(records, widths[0]), damages, fill)

    @staticmethod
    def capture_matrix(
        mean: ArrayLike,
        std: ArrayLike,
        *,
        width: float = 1.0,
        turbulence_width: float = 0.02,
        min_windows: int = 1,
    ) -> pl.DataFrame:
        """How many windows a campaign has caught, by mean wind speed and turbulence intensity.

        This is the capture matrix of IEC 61400-13 (confirmed in a secondary source). The default
        widths are unconfirmed. A window with a missing value or a mean of 0 or less is left out.

        Args:
            mean: The mean wind speed of each ten-minute window, commonly in m/s.
            std: Its standard deviation in the same unit. The intensity is std over mean.
            width: The bin width of the mean.
            turbulence_width: That of the intensity, as a fraction: 0.02 is 2 %.
            min_windows: How many windows a bin needs.

        Returns `mean_low`, `mean_high`, `turbulence_low`, `turbulence_high`, `windows` and
        `is_enough` for each bin that has a window.

        Example:

            >>> from rainlake import ConditionBins
            >>> ConditionBins.capture_matrix([8.2, 8.6], [0.9, 0.9], min_windows=3).rows()
            [(8.0, 9.0, 0.1, 0.12, 2, False)]
        """
        mean, std = vector("mean", mean), vector("std", std)
        if len(mean) != len(std) or (std < 0).any():
            raise UsageError("Give one standard deviation for each mean. None may be negative.")
        widths = {"mean": width, "turbulence": turbulence_width}
        values = {"mean": mean, "turbulence": std / np.where(mean > 0, mean, np.nan)}
        grid = Grid([binned(values, list(widths), widths).drop_nulls()], widths)
        windows = np.bincount(grid.ids[0])
        enough = windows >= positive("min_windows", min_windows)
        return grid.table(windows=windows, is_enough=enough)

    def _measured_part(self) -> tuple[pl.DataFrame, NDArray, dict[str, float]]:
        return self._record.filter(self._measured), self._damage[self._measured], self._widths

    def _sums(self, grid: Grid, rows: NDArray | slice) -> tuple[NDArray, NDArray, NDArray]:
        """The windows, measured windows and damage of some rows of the record, by bin."""
        ids, measured, size = grid.ids[0][rows], self._measured[rows], len(grid)
        return (
            np.bincount(ids, minlength=size),
            np.bincount(ids[measured], minlength=size),
            np.bincount(ids[measured], self._damage[rows][measured], minlength=size),
        )

    def _extrapolate(
        self, target: Target, fill: Fill, rows: NDArray | slice
    ) -> tuple[NDArray, NDArray, NDArray]:
        """The target's windows in each bin, their mean damage, and whether that was filled in."""
        recorded, measured, damage = self._sums(target.grid, rows)
        windows = target.windows(recorded)
        return windows, bin_means(target.grid, damage, measured, windows > 0, fill), measured == 0

    def _estimate(
        self, target: Target, fill: Fill, unknown: int, measured: float = 0.0
    ) -> Estimate:
        windows, means, filled = self._extrapolate(target, fill, slice(None))
        damage = windows * means
        total = measured + float(damage.sum())
        share = float(damage[filled].sum()) / total if total else 0.0
        bins = target.grid.table(windows=windows, mean_damage=means, damage=damage, filled=filled)
        origin = self, target, fill
        return Estimate(measured, total, share, unknown, bins.filter(windows > 0), origin)


def _blocks(rows: NDArray, block: int, random: np.random.Generator) -> NDArray:
    """As many rows again, in blocks that start anywhere and go on from the last to the first."""
    if not len(rows):
        return rows
    starts = random.integers(len(rows), size=-(-len(rows) // block))
    return rows.take((starts[:, None] + np.arange(block)).ravel()[: len(rows)], mode="wrap")
