"""The mean damage to assume in a bin where nothing was measured."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import UsageError, nearest
from rainlake.life.lifetime.grid import Grid

Fill = Literal["largest", "interpolate", "coarser"]
_RULES = get_args(Fill)


def bin_means(
    grid: Grid, damage: NDArray, windows: NDArray, needed: NDArray, fill: Fill
) -> NDArray:
    """From each bin's measured damage and windows. An empty bin that is not needed gets 0."""
    if fill not in _RULES:
        raise UsageError(f"There is no fill rule {fill!r}. {nearest(str(fill), _RULES)}")
    measured = windows > 0
    means = np.divide(damage, windows, out=np.zeros(len(grid)), where=measured)
    empty = needed & ~measured
    for state in set(grid.states[empty].tolist()):
        alike = grid.states == state
        known, wanted = np.flatnonzero(alike & measured), np.flatnonzero(alike & empty)
        if not len(known):
            means[wanted] = means[measured].max()
            continue
        for rows in np.array_split(wanted, 1 + len(wanted) * len(known) // 10**6):
            means[rows] = _filled(
                grid.numbers[rows, None], grid.numbers[known], means[known], windows[known], fill
            )
    return means


def _filled(
    empty: NDArray, known: NDArray, means: NDArray, windows: NDArray, fill: Fill
) -> NDArray:
    """The axes are the empty bins, the measured bins and the numeric conditions."""
    steps = known - empty
    distance = np.abs(steps).sum(axis=2).astype(float)

    def closest(allowed: NDArray) -> tuple[NDArray, NDArray]:
        """The largest mean of the nearest allowed bins, and how far they are: infinite for none."""
        far = np.where(allowed, distance, np.inf)
        least = far.min(axis=1)
        return np.where(far == least[:, None], means, 0).max(axis=1), least

    above, up = closest((steps >= 0).all(axis=2))
    around, _ = closest(distance > 0)
    result = np.where(up < np.inf, np.maximum(above, around), means.max())
    if fill == "interpolate":
        below, down = closest((steps <= 0).all(axis=2))
        both = up + down < np.inf
        result[both] = (below / down + above / up)[both] / (1 / down + 1 / up)[both]
    elif fill == "coarser":
        # Two bins merge once the highest bit in which they differ is shifted out. Those on
        # both sides of 0 never do.
        differing = np.bitwise_or.reduce(known ^ empty, axis=2)
        shifts = np.where(differing < 0, np.inf, np.frexp(differing.astype(float))[1])
        least = shifts.min(axis=1)
        weights = (shifts == least[:, None]) * windows
        result = np.where(least < np.inf, weights @ means / weights.sum(axis=1), result)
    return result
