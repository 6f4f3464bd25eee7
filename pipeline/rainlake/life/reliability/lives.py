"""The distribution of the time to failure, before and after clean inspections."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rainlake.life.reliability import normal
from rainlake.life.reliability.keys import UncertaintyKeys

_SETTLED = 20.0  # a life e^20 times the age at inspection had a crack of the initial depth


@dataclass(frozen=True)
class Lives:
    """A mixture of lognormal lives in years, one for each value of the stress factor."""

    log_medians: NDArray
    """Plus infinity for no damage, and minus infinity for static failure."""
    weights: NDArray
    std: float
    """Of the logarithm of each life."""

    @property
    def endless(self) -> float:
        return float(self.weights[self.log_medians == np.inf].sum())

    def between(self, since: NDArray, until: NDArray) -> NDArray:
        """The probability of failing between two ages. That leaves out the endless lives."""
        medians, weights = self._finite()

        def mass(low: NDArray, high: NDArray) -> NDArray:
            return normal.between((low - medians) / self.std, (high - medians) / self.std) @ weights

        at_once = self.weights[self.log_medians == -np.inf].sum() * ((since == 0) & (until > 0))
        return self._in_parts(mass, _log(since), _log(until)) + at_once

    def density(self, log_lives: NDArray) -> NDArray:
        medians, weights = self._finite()
        return self._in_parts(
            lambda x: normal.density((x - medians) / self.std) @ weights / self.std, log_lives
        )

    def span(self) -> tuple[float, float]:
        """The logarithms between which the density is not 0."""
        medians, reach = self._finite()[0], (normal.REACH + 1) * self.std
        return (medians.min() - reach, medians.max() + reach) if len(medians) else (0.0, 0.0)

    def _finite(self) -> tuple[NDArray, NDArray]:
        finite = np.isfinite(self.log_medians)
        return self.log_medians[finite], self.weights[finite]

    def _in_parts(self, function: Callable[..., NDArray], *columns: NDArray) -> NDArray:
        """Every value meets every life of the mixture, so this bounds the memory."""
        parts = 1 + len(columns[0]) * len(self.weights) // 100_000
        split = (np.array_split(column[:, None], parts) for column in columns)
        return np.concatenate([function(*part) for part in zip(*split, strict=True)])


@dataclass(frozen=True)
class InspectedLives:
    """Those lives that outlast the inspections, each weighted by the chance of finding nothing.

    The probabilities are not scaled up to add to 1.
    """

    lives: Lives
    keys: UncertaintyKeys
    ages: tuple[float, ...]

    @property
    def endless(self) -> float:
        return self.lives.endless * self._missed(np.array([np.inf]))[0]

    def between(self, since: NDArray, until: NDArray) -> NDArray:
        start = math.log(max(self.ages))
        end = start + _SETTLED
        low, high = (np.clip(_log(age), start, end) for age in (since, until))
        first, last = np.clip(self.lives.span(), start, end)
        even = np.arange(first, last, min(self.lives.std / 2, 0.5))
        graded = start + np.geomspace(1e-6, 4, 60)  # a crack near its end grows fast
        edges = np.unique(np.concatenate([[start, last, end], even, graded, low, high]))

        nodes, weights = normal.panels(edges)
        density = self.lives.density(nodes.ravel()).reshape(nodes.shape)
        masses = (density * self._missed(nodes) * weights).sum(axis=1)
        below, above = np.r_[0, masses.cumsum()], np.r_[masses[::-1].cumsum()[::-1], 0]
        i, j = edges.searchsorted(low), edges.searchsorted(high)
        near = np.where(below[j] < above[i], below[j] - below[i], above[i] - above[j])

        late = until > (settled := math.exp(end))
        far = self.lives.between(np.maximum(since[late], settled), until[late])
        near[late] += far * self._missed(np.array([np.inf]))
        return near

    def _missed(self, log_lives: NDArray) -> NDArray:
        keys = self.keys
        assert keys.detection_curve and keys.initial_depth_mm and keys.critical_depth_mm
        x0, b = keys.detection_curve
        initial, critical = keys.initial_depth_mm**-0.5, keys.critical_depth_mm**-0.5
        missed = np.ones(log_lives.shape)
        for age in self.ages:
            depth = (initial - np.exp(math.log(age) - log_lives) * (initial - critical)) ** -2
            with np.errstate(over="ignore"):
                missed /= 1 + (depth / x0) ** b
        return missed


def _log(ages: NDArray) -> NDArray:
    with np.errstate(divide="ignore"):
        return np.log(ages)
