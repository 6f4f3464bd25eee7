"""The result of a count."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from rainlake.counting.points import NO_POINTS, Points, gated, join, means, ranges
from rainlake.errors import UsageError

if TYPE_CHECKING:
    import polars as pl


class Cycles:
    """The result of a count, such as `rainflow`: NumPy arrays with one entry for each cycle.

    The cycles are in no particular order. `len` gives the number of entries, and `+` joins two
    results.

    Example:

        >>> rainlake.rainflow([0, 10, 4, 6, 0])
        <Cycles: 1 whole, 2 half>
    """

    _extremes = NO_POINTS.values

    def __init__(self, pairs: Points, whole: int, extremes: NDArray = NO_POINTS.values) -> None:
        self._pairs = pairs
        self._whole = whole  # this many whole cycles come first, then the halves
        # Pairs of values that the history reached, which a gate or a treatment may leave in no row.
        self._extremes = extremes
        self._columns: tuple[NDArray, ...] = ()

    @property
    def from_value(self) -> NDArray:
        """The value at which each cycle starts, in the unit and float type of the history.

        Example:

            >>> rainlake.rainflow([2, 10]).from_value.tolist()
            [2.0]
        """
        return self._pairs.values[::2]

    @property
    def to_value(self) -> NDArray:
        """The value at which each cycle reverses, in the unit and float type of the history.

        Example:

            >>> rainlake.rainflow([2, 10]).to_value.tolist()
            [10.0]
        """
        return self._pairs.values[1::2]

    @property
    def range(self) -> NDArray:
        """Peak minus valley, which is twice the amplitude, in the signal's unit as float64.

        Example:

            >>> rainlake.rainflow([2, 10]).range.tolist()
            [8.0]
        """
        return (self._columns or self._describe())[0]

    @property
    def mean(self) -> NDArray:
        """The mean of peak and valley, in the signal's unit as float64.

        Example:

            >>> rainlake.rainflow([2, 10]).mean.tolist()
            [6.0]
        """
        return (self._columns or self._describe())[1]

    @property
    def count(self) -> NDArray:
        """1.0 for a full cycle, and 0.5 for a half cycle.

        Example:

            >>> rainlake.rainflow([2, 10]).count.tolist()
            [0.5]
        """
        return (self._columns or self._describe())[2]

    @cached_property
    def start(self) -> NDArray:
        """The sample index of `from_value`, counted from 0.

        Example:

            >>> rainlake.rainflow([2, 5, 10]).start.tolist()
            [0]
        """
        return self._pairs.keys[::2].astype(np.int64)

    @cached_property
    def end(self) -> NDArray:
        """The sample index of `to_value`, counted from 0.

        Example:

            >>> rainlake.rainflow([2, 5, 10]).end.tolist()
            [2]
        """
        return self._pairs.keys[1::2].astype(np.int64)

    def to_polars(self) -> "pl.DataFrame":
        """The cycles as a table, ordered by `start` and then by `end`.

        Returns the columns `from_value`, `to_value`, `range`, `mean`, `count`, `start` and `end`.

        Example:

            >>> rainlake.rainflow([2, 5, 10]).to_polars().rows()
            [(2.0, 10.0, 8.0, 6.0, 0.5, 0, 2)]
        """
        import polars as pl

        names = ("from_value", "to_value", "range", "mean", "count", "start", "end")
        return pl.DataFrame({name: getattr(self, name) for name in names}).sort("start", "end")

    def __len__(self) -> int:
        return self._pairs.size // 2

    def __repr__(self) -> str:
        return f"<Cycles: {self._whole} whole, {len(self) - self._whole} half>"

    def __add__(self, other: "Cycles") -> "Cycles":
        """The rows of both tables."""
        if not isinstance(other, Cycles):
            return NotImplemented
        whole, halves = zip(self._parts(), other._parts(), strict=True)
        both = cycles_of(join(whole), join(halves))
        both._extremes = np.concatenate([self._extremes, other._extremes])
        return both

    def _describe(self) -> tuple[NDArray, ...]:
        table = np.empty((3, len(self._pairs.values) // 2))
        self._columns = table[0], table[1], table[2]
        _describing_kernel()(self._pairs.values, self._whole, *self._columns)
        return self._columns

    def _parts(self) -> tuple[Points, Points]:
        cut = 2 * self._whole
        return self._pairs.take(slice(cut)), self._pairs.take(slice(cut, None))


@cache
def _describing_kernel() -> Callable[..., None]:
    """A query imports this module with the config, and must not load Numba."""
    from rainlake.kernels.rainflow import describe_pairs

    return describe_pairs


def cycles_of(whole: Points, halves: Points, gate: float = 0.0) -> Cycles:
    whole = gated(whole, gate)
    return Cycles(join([whole, gated(halves, gate)]), whole.size // 2)


def with_extremes(cycles: Cycles, history: NDArray, *, split: bool = False) -> Cycles:
    """The same rows, with the lowest and highest value of each stretch between splits."""
    present = np.isfinite(history)
    values = history[present]
    if not len(values):
        return cycles
    starts = np.flatnonzero((present & ~np.r_[False, present[:-1]])[present]) if split else [0]
    pairs = np.c_[np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)]
    return Cycles(cycles._pairs, cycles._whole, pairs.ravel().astype(np.float64))  # noqa: SLF001


def with_uncounted(cycles: Cycles) -> tuple[NDArray, NDArray]:
    """The ranges and means of the rows, and then of the swings between the history's extremes."""
    extremes = cycles._extremes  # noqa: SLF001
    return np.r_[cycles.range, ranges(extremes)], np.r_[cycles.mean, means(extremes)]


def require_cycles(cycles: object) -> None:
    """Raise a clear error if a history was passed instead of counted cycles."""
    if not isinstance(cycles, Cycles):
        raise UsageError(
            "This takes counted cycles, not a history: pass rainlake.rainflow(history)."
        )
