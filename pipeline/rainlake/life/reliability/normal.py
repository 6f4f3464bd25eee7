"""The normal distribution far into its tails, and quadrature, without SciPy."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

REACH = 37.5
"""Beyond this many standard deviations a probability is too small for a float."""

_erfc = np.frompyfunc(math.erfc, 1, 1)
_quantile = np.frompyfunc(NormalDist().inv_cdf, 1, 1)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


def density(z: NDArray) -> NDArray:
    return np.exp(-z * z / 2) / math.sqrt(2 * math.pi)


def between(low: NDArray, high: NDArray) -> NDArray:
    """Φ(high) − Φ(low), from the nearer tail, so that no digits cancel."""
    a, b = (_erfc(np.abs(z) / math.sqrt(2)).astype(float) / 2 for z in (low, high))
    return np.where(low > 0, a - b, np.where(high < 0, b - a, 1 - a - b))


def index(failing: NDArray, surviving: NDArray) -> NDArray:
    """β = −Φ⁻¹(failing). The two add up to 1, and the smaller has the digits."""
    tail = np.minimum(failing, surviving)
    size = np.full(len(tail), np.inf)
    size[tail > 0] = -_quantile(tail[tail > 0]).astype(float)
    return np.where(failing <= surviving, size, -size)


def panels(edges: NDArray) -> tuple[NDArray, NDArray]:
    """Gauss-Legendre nodes and weights, a row for each two successive edges."""
    half = np.diff(edges)[:, None] / 2
    return edges[:-1, None] + half * (1 + _NODES), half * _WEIGHTS
