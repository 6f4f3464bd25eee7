"""The time for which damage is wanted, as windows in each bin."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.counting.levels import bin_edge, bin_of
from rainlake.errors import UsageError, nearest
from rainlake.life.lifetime.grid import Grid, vector

_MAX_BINS = 10**6


class Target(Protocol):
    @property
    def grid(self) -> Grid:
        """Its first table is the record."""

    def windows(self, recorded: NDArray) -> NDArray:
        """The windows to estimate in each bin, given those that the record has there."""


@dataclass(frozen=True)
class Counted:
    """Windows whose conditions are known."""

    grid: Grid
    ids: NDArray

    def windows(self, recorded: NDArray) -> NDArray:
        return np.bincount(self.ids, minlength=len(self.grid)).astype(float)


@dataclass(frozen=True)
class LikeRecord:
    """A number of windows with the record's own shares."""

    grid: Grid
    total: float

    def windows(self, recorded: NDArray) -> NDArray:
        return recorded * (self.total / recorded.sum())


class Distributed:
    """A number of windows with a given distribution of one condition."""

    def __init__(
        self,
        record: pl.DataFrame,
        widths: Mapping[str, float],
        name: str,
        edges: Any,
        probabilities: Any,
        total: float,
    ) -> None:
        if name not in widths:
            raise UsageError(
                f"{name!r} is not a condition with a bin width. {nearest(name, widths)}"
            )
        self._numbers, shares = _probability_by_bin(edges, probabilities, widths[name])
        self._totals = shares * total
        wanted = pl.DataFrame({name: self._numbers})
        if record.width > 1:
            others = record.select(each for each in record if each.name != name).unique()
            if len(wanted) * len(others) > _MAX_BINS:
                raise UsageError("This gives over a million bins. Choose larger widths.")
            wanted = wanted.join(others, how="cross")
        self.grid = Grid([record, wanted], widths)
        self._own, self._others = self.grid.bins[name].to_numpy(), self.grid.groups([name])

    def windows(self, recorded: NDArray) -> NDArray:
        used = recorded > 0
        seen, rows = np.unique(self._own[used], return_inverse=True)
        shares = np.zeros((len(seen), self._others.max() + 1))
        shares[rows, self._others[used]] = recorded[used]
        shares /= shares.sum(axis=1, keepdims=True)
        closest = ((seen[:-1] + seen[1:]) / 2).searchsorted(self._own, side="right")
        totals = np.interp(self._own, self._numbers, self._totals, left=0, right=0)
        return totals * shares[closest, self._others]


def _probability_by_bin(edges: Any, probabilities: Any, width: float) -> tuple[NDArray, NDArray]:
    """Successive bin numbers, and the probability that falls into each by overlap."""
    edges, given = vector("edges", edges), vector("probabilities", probabilities)
    if len(edges) != len(given) + 1 or not (np.isfinite(edges).all() and all(np.diff(edges) > 0)):
        raise UsageError(
            "Give finite, rising edges, and one probability for each bin between them."
        )
    if not ((given >= 0).all() and 0 < given.sum() <= 1.01):  # printed tables are rounded
        raise UsageError(
            f"Probabilities must be 0 or more and add up to at most 1, not {given.sum():g}. Are "
            "they percent or hours?"
        )
    if np.abs(edges).max() > _MAX_BINS * width:
        raise UsageError("These edges give over a million bins. Are they in the condition's unit?")
    first, last = bin_of(edges[[0, -1]], width)
    own = bin_edge(np.arange(first, last + 2), width)
    cuts = np.union1d(edges, own[(own > edges[0]) & (own < edges[-1])])
    pieces = np.diff(cuts) * (given / np.diff(edges))[edges.searchsorted(cuts[:-1], "right") - 1]
    shares = np.bincount(own.searchsorted(cuts[:-1], "right") - 1, pieces)
    return first + np.arange(len(shares)), shares
