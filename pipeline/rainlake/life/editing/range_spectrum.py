"""A load spectrum that is given as counts of cycles, with no history behind it."""

import math
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rainlake.counting.samples import read_only
from rainlake.errors import DataError, UsageError, nearest
from rainlake.life.stress.assessment import Assessment
from rainlake.life.stress.curves import Curve

_STEP = 1e-4
"""A sloping exceedance diagram is cut into steps of this share of their range."""
_DECADES = 6
"""How far below the largest range those steps go. One last step takes the rest."""


class RangeSpectrum:
    """Counts of cycles by range, as a design code, a simulation or a data logger supplies them.

    `Spectrum` is for editing a history. This class needs none.

    Args:
        ranges: Peak minus valley, and not amplitudes. They are in the signal's unit, which an
            assessment's `scale` turns into MPa.
        counts: The whole cycles at each range. Fractions are allowed.
        means: One mean for all ranges, or one for each. A mean-stress rule needs them.

    Example:

        >>> spectrum = rainlake.RangeSpectrum([100, 50], [1e5, 8e5])
        >>> round(spectrum.damage(rainlake.Curve(m=3, log_c=12)), 9)
        0.2
    """

    def __init__(
        self, ranges: ArrayLike, counts: ArrayLike, means: ArrayLike | None = None
    ) -> None:
        self.ranges, self.counts = _sizes("ranges", ranges), _sizes("counts", counts)
        _require_one_each(self.ranges, self.counts, "counts")
        if not self.counts.any():
            raise DataError(
                "This spectrum has no cycles. Is the signal dead (constant or missing)?"
            )
        # Rows of means. Each cycle takes the one that does the most damage.
        self._means: NDArray | None = None
        if means is not None:
            given = _numbers("means", means)
            if given.ndim:
                _require_one_each(self.ranges, given, "means")
            self._means = np.broadcast_to(given, (1, len(self.ranges)))

    @classmethod
    def from_histogram(
        cls, edges: ArrayLike, counts: ArrayLike, *, mean_edges: ArrayLike | None = None
    ) -> Self:
        """The spectrum of a histogram, on the safe side: a bin's cycles get its upper edge.

        For the middles of the bins, which may understate the damage, use the constructor.

        Args:
            edges: The rising edges of the range bins, in the signal's unit.
            counts: The cycles in each bin. With `mean_edges`, a row for each range bin and a
                column for each mean bin.
            mean_edges: The rising edges of the mean bins. A bin gets the more damaging of its two.

        Returns a `RangeSpectrum` with one entry for each bin.

        Example:

            >>> rainlake.RangeSpectrum.from_histogram([0, 50, 100], [8e5, 1e5]).ranges.tolist()
            [50.0, 100.0]
        """
        upper = _edges("edges", _sizes("edges", edges))[1:]
        means = None if mean_edges is None else _edges("mean_edges", mean_edges)
        cells = _numbers("counts", counts)
        shape = (len(upper),) if means is None else (len(upper), len(means) - 1)
        if cells.shape != shape:
            raise DataError(
                f"These edges need counts of the shape {shape}, not {cells.shape}. "
                "There is one edge more than there are bins."
            )
        if means is None:
            return cls(upper, cells)
        spectrum = cls(upper.repeat(len(means) - 1), cells.ravel())
        spectrum._means = np.tile([means[:-1], means[1:]], len(upper))
        return spectrum

    @classmethod
    def from_exceedance(
        cls,
        ranges: ArrayLike,
        exceedances: ArrayLike,
        *,
        between: Literal["step", "log-linear"] = "step",
        mean: float | None = None,
    ) -> Self:
        """The spectrum of an exceedance diagram: on the safe side by default, or integrated.

        No cycle is taken to be above the largest range, or below the smallest. So the diagram must
        reach the largest range of the loading.

        Args:
            ranges: The diagram's ranges in any order, in the signal's unit.
            exceedances: The number of cycles with at least each range.
            between: With `step`, all cycles between two points get the larger range, which no
                diagram through these points can exceed. With `log-linear`, the diagram is straight
                in range against log(cycles). It is integrated in steps of 0.01 % of the range,
                each at its upper end.
            mean: The mean of all cycles, for a mean-stress rule.

        Returns a `RangeSpectrum`, whose counts are no longer cumulative.

        Example:

            >>> spectrum = rainlake.RangeSpectrum.from_exceedance([100, 50, 0], [10, 1000, 5000])
            >>> spectrum.ranges.tolist(), spectrum.counts.tolist()
            ([100.0, 50.0], [1000.0, 4000.0])
        """
        if between not in (shapes := ("step", "log-linear")):
            raise UsageError(f"between cannot be {between!r}. {nearest(str(between), shapes)}")
        sizes, totals = _sizes("ranges", ranges), _sizes("exceedances", exceedances)
        _require_one_each(sizes, totals, "exceedances")
        sizes, totals = _largest_first(sizes, totals)
        if (np.diff(totals) < 0).any():
            raise DataError(
                "Exceedances cannot rise with the range. For counts that are not cumulative, "
                "use RangeSpectrum(ranges, counts)."
            )
        if between == "log-linear":
            sizes, totals = _in_fine_steps(sizes, totals)
        if len(sizes) < 2:
            return cls(sizes, totals, mean)
        return cls(sizes[:-1], np.diff(totals[1:], prepend=0), mean)

    def damage(self, assessment: Assessment | Curve) -> float:
        """The Palmgren-Miner sum Σ n/N of the spectrum, without `prior_damage`.

        Args:
            assessment: A `Curve`, or an `Assessment` with factors and a mean-stress correction.

        Returns the damage, where 1 means failure. It is infinite at static failure.

        Example:

            >>> weld = rainlake.Assessment(curve=rainlake.Curve(m=3, log_c=12), load_factor=2)
            >>> round(rainlake.RangeSpectrum([50], [1e5]).damage(weld), 9)
            0.1
        """
        if isinstance(assessment, Curve):
            assessment = Assessment(curve=assessment)
        if not isinstance(assessment, Assessment):
            raise UsageError("Damage needs a Curve, or an Assessment(curve=...).")
        if self._means is None and assessment.mean_stress != "none":
            raise UsageError(
                f'mean_stress = "{assessment.mean_stress}" needs means, and this spectrum has '
                "none. Give a mean of 0 if its cycles are fully reversed."
            )
        used = self.counts > 0  # an empty bin beyond the static strength is no failure
        means = [0.0] if self._means is None else self._means[:, used]
        each = np.max([assessment.cycle_damage(self.ranges[used], row) for row in means], axis=0)
        return float(self.counts[used] @ each)

    def __repr__(self) -> str:
        largest = self.ranges[self.counts > 0].max()
        return f"<RangeSpectrum: {self.counts.sum():,g} cycles, ranges up to {largest:g}>"


def _largest_first(ranges: NDArray, exceedances: NDArray) -> tuple[NDArray, NDArray]:
    order = np.lexsort((exceedances, -ranges))
    return ranges[order], exceedances[order]


def _in_fine_steps(ranges: NDArray, exceedances: NDArray) -> tuple[NDArray, NDArray]:
    """The points of a diagram, largest first, with more on the log-linear lines between them."""
    if not exceedances.all():
        raise DataError(
            "A log-linear diagram cannot reach 0 cycles. End it at the largest range, "
            "which is commonly reached once."
        )
    grid = ranges[:1] * np.exp(-np.arange(0, _DECADES * math.log(10), _STEP))[:, None]
    grid = np.setdiff1d(grid[grid > ranges[-1:]], ranges)
    if not len(grid):
        return ranges, exceedances
    found = np.exp(np.interp(-grid, -ranges, np.log(exceedances)))
    ranges, exceedances = _largest_first(np.r_[ranges, grid], np.r_[exceedances, found])
    return ranges, np.maximum.accumulate(exceedances)  # rounding must not make a count negative


def _numbers(name: str, values: ArrayLike) -> NDArray:
    try:
        numbers = np.ma.filled(np.ma.array(values, np.float64, copy=True), np.nan)
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} must be numbers: {error}") from None
    if not np.isfinite(numbers).all():
        raise DataError(f"{name} must be finite numbers, with none missing.")
    return read_only(numbers)


def _sizes(name: str, values: ArrayLike) -> NDArray:
    sizes = np.atleast_1d(_numbers(name, values))
    if sizes.ndim != 1 or not len(sizes) or (sizes < 0).any():
        raise DataError(f"{name} must be a list of one or more numbers, each 0 or more.")
    return sizes


def _edges(name: str, values: ArrayLike) -> NDArray:
    edges = _numbers(name, values)
    if edges.ndim != 1 or len(edges) < 2 or not (np.diff(edges) > 0).all():
        raise DataError(f"{name} must be two or more numbers, each above the one before.")
    return edges


def _require_one_each(ranges: NDArray, values: NDArray, name: str) -> None:
    if values.shape != ranges.shape:
        raise DataError(f"There are {len(ranges)} ranges, but {name} has the shape {values.shape}.")
