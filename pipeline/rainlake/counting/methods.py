"""The counting methods besides rainflow. sql/ implements each under the same name.

All take `gate` and `missing` as `rainflow` does, and count the reversals that the gate leaves.
The rules of ASTM E1049 are taken from secondary sources, and not from the standard itself.
"""

import math
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.counting.arrays import rainflow
from rainlake.counting.counter import Missing
from rainlake.counting.cycles import Cycles, cycles_of
from rainlake.counting.levels import bin_edge, bin_of, choose_width, levels_reached
from rainlake.counting.points import NO_POINTS, join, neighbours
from rainlake.counting.reversals import (
    furthest_of_excursion,
    pair_off,
    peaks_and_troughs,
    reversals,
    whole_and_residue,
)
from rainlake.counting.samples import as_samples
from rainlake.errors import UsageError


def simple_ranges(x: Any, *, gate: float = 0.0, missing: Missing = "bridge") -> Cycles:
    """Count half a cycle from each reversal to the next (simple-range counting, ASTM E1049).

    Args:
        x: The history, as a list or a NumPy, Polars, pandas or Arrow vector, in any unit.
        gate: Cycles with a smaller range are removed first. It is in the signal's unit.
        missing: "bridge" skips missing samples, and "split" splits the history at them.

    Returns `Cycles`, all with a count of 0.5.

    Example:

        >>> rainlake.simple_ranges([0, 5, 2, 8]).range.tolist()
        [5.0, 3.0, 6.0]
    """
    return cycles_of(NO_POINTS, neighbours(reversals(rainflow(x, gate=gate, missing=missing))))


def range_pairs(x: Any, *, gate: float = 0.0, missing: Missing = "bridge") -> Cycles:
    """Count cycles by the range-pair method (ASTM E1049).

    A range is a full cycle if the next range is at least as large. The remaining ranges are paired
    from the end backwards, and a last single range is also a full cycle. A last single point is
    dropped, so the largest range may not be counted.

    Args:
        x: The history, as a list or a NumPy, Polars, pandas or Arrow vector, in any unit.
        gate: Cycles with a smaller range are removed first. It is in the signal's unit.
        missing: "bridge" skips missing samples, and "split" splits the history at them.

    Returns `Cycles`, all with a count of 1.

    Example:

        >>> history = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
        >>> sorted(rainlake.range_pairs(history).range.tolist())
        [3.0, 4.0, 6.0, 8.0]
    """
    whole, residue = whole_and_residue(rainflow(x, gate=gate, missing=missing))
    return cycles_of(join([whole, pair_off(residue)]), NO_POINTS)


def reservoir(x: Any, *, gate: float = 0.0, missing: Missing = "bridge") -> Cycles:
    """Count cycles by the reservoir method, which equals the rainflow count of a repeating history.

    Args:
        x: The history, as a list or a NumPy, Polars, pandas or Arrow vector, in any unit.
        gate: Cycles with a smaller range are removed first. It is in the signal's unit.
        missing: "bridge" skips missing samples, and "split" splits the history at them.

    Returns `Cycles`, all with a count of 1.

    Example:

        >>> history = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
        >>> sorted(rainlake.reservoir(history).range.tolist())
        [3.0, 4.0, 7.0, 9.0]
    """
    return rainflow(x, residue="repeat", gate=gate, missing=missing)


def level_crossings(
    x: Any,
    *,
    width: float | None = None,
    reference: float | None = None,
    gate: float = 0.0,
    missing: Missing = "bridge",
) -> pl.DataFrame:
    """Count level crossings (ASTM E1049).

    Upward crossings are counted at and above the reference level, and downward crossings below it.

    Args:
        x: The history, as a list or a NumPy, Polars, pandas or Arrow vector, in any unit.
        width: The distance between levels, in the signal's unit. The levels are its multiples. The
            default is a round number that gives 40 to 100 levels.
        reference: The reference level, in the signal's unit. The default is the mean of the
            samples.
        gate: Cycles with a smaller range are removed first. It is in the signal's unit.
        missing: "bridge" skips missing samples, and "split" splits the history at them.

    Returns a table with the columns `level` and `count`.

    Example:

        >>> rainlake.level_crossings([0, 25, 5, 15, 0], width=10, reference=0).rows()
        [(10.0, 2), (20.0, 1)]
    """
    history = _History(x, gate, missing)
    return history.count_levels(*history.steps(), width, reference)


def level_exceedance(
    x: Any,
    *,
    width: float | None = None,
    reference: float | None = None,
    gate: float = 0.0,
    missing: Missing = "bridge",
) -> pl.DataFrame:
    """Count the peaks at or above each level, and the troughs at or below each level.

    Peaks are counted for the levels at and above the reference, and troughs for the levels below
    it. The two ends of a history are neither peaks nor troughs.

    Args:
        x: The history, as a list or a NumPy, Polars, pandas or Arrow vector, in any unit.
        width: The distance between levels, in the signal's unit, as for `level_crossings`.
        reference: The reference level, in the signal's unit. The default is the mean of the
            samples.
        gate: Cycles with a smaller range are removed first. It is in the signal's unit.
        missing: "bridge" skips missing samples, and "split" splits the history at them.

    Returns a table with the columns `level` and `count`.

    Example:

        >>> rainlake.level_exceedance([0, 25, 12, 15, 0], width=10, reference=0).rows()
        [(10.0, 2), (20.0, 1)]
    """
    history = _History(x, gate, missing)
    peaks, troughs = peaks_and_troughs(history.values)
    turns = peaks | troughs
    # A peak is at or above just those levels that a rise to it from the minimum would reach.
    start = np.where(peaks[turns], history.minimum, history.maximum)
    return history.count_levels(start, history.values[turns], width, reference)


def peak_counts(
    x: Any,
    *,
    reference: float | None = None,
    mean_crossing: bool = False,
    gate: float = 0.0,
    missing: Missing = "bridge",
) -> pl.DataFrame:
    """Count the peaks above a reference level and the troughs below it (ASTM E1049).

    Args:
        x: The history, as a list or a NumPy, Polars, pandas or Arrow vector, in any unit.
        reference: The reference level, in the signal's unit. The default is the mean of the
            samples.
        mean_crossing: If True, only the most extreme value between two crossings of the reference
            is counted. This rule is unconfirmed against the standard.
        gate: Cycles with a smaller range are removed first. It is in the signal's unit.
        missing: "bridge" skips missing samples, and "split" splits the history at them.

    Returns a table with each `value` and its `count`.

    Example:

        >>> rainlake.peak_counts([0, 5, -3, 5, 0], reference=0).rows()
        [(-3.0, 1), (5.0, 2)]
    """
    history = _History(x, gate, missing)
    values, centre = history.values, history.centre(reference)
    if mean_crossing:
        counted = furthest_of_excursion(values, centre)
    else:
        peaks, troughs = peaks_and_troughs(values)
        counted = (peaks & (values > centre)) | (troughs & (values < centre))
    value, count = np.unique(values[counted], return_counts=True)
    return pl.DataFrame({"value": value, "count": count})


def markov_matrix(
    x: Any, *, width: float | None = None, gate: float = 0.0, missing: Missing = "bridge"
) -> pl.DataFrame:
    """Count the transitions from each reversal to the next, by bin.

    Args:
        x: The history, as a list or a NumPy, Polars, pandas or Arrow vector, in any unit.
        width: The bin width, in the signal's unit. The edges are the levels of `level_crossings`,
            and a bin includes its lower edge.
        gate: Cycles with a smaller range are removed first. It is in the signal's unit.
        missing: "bridge" skips missing samples, and "split" splits the history at them.

    Returns one row for each pair of bins that has transitions, with `from_bin`, `from_low`,
    `from_high`, `to_bin`, `to_low`, `to_high` and `count`.

    Example:

        >>> matrix = rainlake.markov_matrix([1, 15, 2, 18], width=10)
        >>> matrix.select("from_low", "to_low", "count").rows()
        [(0.0, 10.0, 2), (10.0, 0.0, 1)]
    """
    history = _History(x, gate, missing)
    width = choose_width(width, history.minimum, history.maximum)
    start, stop = history.steps()
    steps = pl.DataFrame({"from": bin_of(start, width), "to": bin_of(stop, width)})
    cells = steps.group_by("from", "to").len().sort("from", "to")
    columns = {}
    for end in ("from", "to"):
        columns[f"{end}_bin"] = bins = cells[end].to_numpy()
        columns[f"{end}_low"] = bin_edge(bins, width)
        columns[f"{end}_high"] = bin_edge(bins + 1, width)
    return pl.DataFrame({**columns, "count": cells["len"].cast(pl.Int64)})


class _History:
    """The values of the reversals, and the statistics from which defaults are taken."""

    def __init__(self, x: Any, gate: float, missing: Missing) -> None:
        samples = as_samples(x)
        self._points = reversals(rainflow(samples, gate=gate, missing=missing))
        self.values = self._points.values.astype(np.float64)
        known = samples[np.isfinite(samples)] if self._points.size else np.zeros(1)
        self.minimum, self.maximum = float(known.min()), float(known.max())
        self._mean = float(known.mean(dtype=np.float64))

    def centre(self, reference: float | None) -> float:
        if reference is not None and not math.isfinite(reference):
            raise UsageError(f"The reference must be a finite number, not {reference}.")
        return self._mean if reference is None else reference

    def steps(self) -> tuple[NDArray, NDArray]:
        """Where each step from one reversal to the next starts, and where it stops."""
        values = neighbours(self._points).values
        return values[::2], values[1::2]

    def count_levels(
        self, start: NDArray, stop: NDArray, width: float | None, reference: float | None
    ) -> pl.DataFrame:
        """The rises that reach each level from the reference up, and falls that reach the rest."""
        width, centre = choose_width(width, self.minimum, self.maximum), self.centre(reference)
        upper, rises = levels_reached(start, stop, width)
        mirrored, falls = levels_reached(-start, -stop, width)
        lower = 0.0 - mirrored  # never −0.0
        table = pl.DataFrame({"level": np.r_[lower, upper], "count": np.r_[falls, rises]})
        return table.filter(np.r_[lower < centre, upper >= centre]).sort("level")
