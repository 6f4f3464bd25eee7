"""Sums in even bins whose width follows the signal.

A width is 1 or 5 times a power of ten, so it divides every larger round width. Bins can therefore
be joined exactly: here when the signal grows, and in SQL for a longer history or a wider bin.
"""

import math
from collections.abc import Iterable
from typing import ClassVar, NamedTuple, Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.counting.levels import level_span, round_width
from rainlake.kernels.bins import add_to_cells, find_even_bins
from rainlake.run.rollups.base import FLOAT, Columns, RollUp

ONE_EACH = np.ones(1)
_LARGEST = 1e300


class _Axis(NamedTuple):
    """`size` bins of the width up / down, from the bin `first`."""

    up: float
    down: float
    first: float
    size: int

    @classmethod
    def covering(cls, low: float, high: float, bins: int) -> Self:
        """With the widest bins that divide the round width for this many."""
        low, high = (min(max(end, -_LARGEST), _LARGEST) for end in (low, high))
        width = round_width(max(level_span(low, high) / bins, 1 / _LARGEST))
        exponent = math.floor(math.log10(1.5 * width))
        digit = 5.0 if width > 3 * 10.0**exponent else 1.0
        up, down = (digit * 10.0**exponent, 1.0) if exponent >= 0 else (digit, 10.0**-exponent)
        first = math.floor(low * down / up) - 1  # a spare bin at each end allows for rounding
        return cls(up, down, float(first), math.floor(high * down / up) + 2 - first)


def even_columns(axes: Iterable[str], weights: Iterable[str]) -> dict[str, pa.DataType]:
    """An axis has a bin's centre and width, and the span from which that width followed."""
    names = [f"{axis}{end}" for axis in axes for end in ("", "_step", "_low", "_high")]
    return dict.fromkeys([*names, *weights], FLOAT)


class EvenBins(RollUp):
    bins: ClassVar[dict[str, int]]
    """For each axis, the most bins over its span that a query can ask for in any round width."""
    weights: ClassVar[tuple[str, ...]] = ("count",)

    def __init__(self) -> None:
        self._spans = dict.fromkeys(self.bins, (math.inf, -math.inf))
        self._axes: dict[str, _Axis] = {}
        self._totals = {name: np.empty(0) for name in self.weights}

    def add_rows(self, rows: Columns, **spans: tuple[float, float]) -> None:
        """`rows` has each axis and weight. The span of an axis decides its width."""
        spans = {
            name: (min(low, float(spans[name][0])), max(high, float(spans[name][1])))
            for name, (low, high) in self._spans.items()
        }
        axes = {name: _Axis.covering(*spans[name], bins) for name, bins in self.bins.items()}
        if axes != self._axes:
            before = self.rows() if self._axes else None
            size = math.prod(axis.size for axis in axes.values())
            self._axes, self._totals = axes, {name: np.zeros(size) for name in self._totals}
            if before:
                self._place(before)
        self._spans = spans
        self._place(rows)

    def merge(self, rows: Columns) -> None:
        self.add_rows(rows, **{n: (rows[f"{n}_low"][0], rows[f"{n}_high"][0]) for n in self.bins})

    def rows(self) -> Columns:
        used = np.flatnonzero(self._totals["count"])
        rows = {name: totals[used] for name, totals in self._totals.items()}
        keys = np.unravel_index(used, [axis.size for axis in self._axes.values()])
        for (name, axis), key in zip(self._axes.items(), keys, strict=True):
            width, (low, high) = axis.up / axis.down, self._spans[name]
            rows[name] = (key + (axis.first + 0.5)) * width
            for end, value in {"step": width, "low": low, "high": high}.items():
                rows[f"{name}_{end}"] = np.full(len(used), value)
        return rows

    def _place(self, rows: Columns) -> None:
        cells: NDArray = np.zeros(len(rows[next(iter(self._axes))]), np.int32)
        for name, axis in self._axes.items():
            find_even_bins(rows[name], axis.up, axis.down, axis.first, float(axis.size), cells)
        for name, totals in self._totals.items():
            add_to_cells(cells, rows[name], totals)
