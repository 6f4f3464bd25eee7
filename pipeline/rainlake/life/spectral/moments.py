"""The moments of a power spectral density."""

import numpy as np
from numpy.typing import NDArray

ORDERS = (0, 1, 2, 4)


def spectral_moments(frequencies: NDArray, densities: NDArray) -> dict[str, float]:
    """m0, m1, m2 and m4 in Hz, of a density that is straight between its points."""
    # Three Gauss points are exact up to f⁴ times a line, so a table of corners is enough.
    nodes, weights = np.polynomial.legendre.leggauss(3)
    along = (nodes[:, None] + 1) / 2
    widths = np.diff(frequencies)
    at = frequencies[:-1] + along * widths
    power = (densities[:-1] + along * np.diff(densities)) * widths * weights[:, None] / 2
    return {f"m{order}": float((power * at**order).sum()) for order in ORDERS}
