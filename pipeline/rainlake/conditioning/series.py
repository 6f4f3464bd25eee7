"""Samples on their way to the counter."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray


class Series(NamedTuple):
    """One channel's samples in time order. Missing ones are NaN."""

    times: NDArray
    values: NDArray

    @property
    def size(self) -> int:
        return len(self.times)

    def take(self, index: slice | NDArray) -> "Series":
        return Series(self.times[index], self.values[index])

    def between(self, start: int, stop: int) -> "Series":
        if self.size and start <= self.times[0] and self.times[-1] < stop:
            return self
        return self.take(slice(*self.times.searchsorted([start, stop])))

    def known(self) -> "Series":
        """Without the missing samples."""
        finite = np.isfinite(self.values)
        return self if finite.all() else self.take(finite)


NO_SAMPLES = Series(np.empty(0, np.int64), np.empty(0, np.float32))

Batch = dict[str, Series]
"""The next samples of some channels."""


class Piece(NamedTuple):
    """The next samples of one channel. All of its samples before `until` have now passed."""

    series: Series
    until: int


class Step(Protocol):
    """A step of conditioning. It may hold samples back until it has seen later ones.

    Its result must not depend on how the samples are cut into pieces.
    """

    def push(self, piece: Piece) -> Piece: ...


def joined(parts: Iterable[Series]) -> Series:
    filled = [part for part in parts if part.size]
    if len(filled) <= 1:
        return filled[0] if filled else NO_SAMPLES
    return Series(*map(np.concatenate, zip(*filled, strict=True)))


def usual_step(times: NDArray) -> float:
    """The lower median of the steps between increasing times. Infinite if there is none."""
    if len(times) < 2:
        return np.inf
    middle = (len(times) - 2) // 2
    return float(np.partition(np.diff(times), middle)[middle])
