"""Geometry factors under remote tension: the Y of K = Y·σ·√(πa)."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import UsageError
from rainlake.life.crack.keys import CrackKeys, largest_size, required


def centre(size: NDArray, width: float) -> NDArray:
    return np.cos(np.pi * size / width) ** -0.5


def edge(size: NDArray, width: float) -> NDArray:
    return np.polyval([30.39, -21.72, 10.55, -0.231, 1.12], size / width)


def surface(size: NDArray, width: float, thickness: float, aspect: float, angle: float) -> NDArray:
    """Newman-Raju, for `aspect` = a/c. The angle is π/2 at the deepest point, 0 at the surface."""
    z, sin, cos = size / thickness, math.sin(angle), math.cos(angle)
    if aspect <= 1:
        q = aspect
        m1, m2 = 1.13 - 0.09 * q, 0.89 / (0.2 + q) - 0.54
        m3 = 0.5 - 1 / (0.65 + q) + 14 * (1 - q) ** 24
        bulge, around = 0.35, (q * cos) ** 2 + sin**2
    else:
        q = 1 / aspect
        m1, m2, m3 = math.sqrt(q) * (1 + 0.04 * q), 0.2 * q**4, -0.11 * q**4
        bulge, around = 0.35 * q, (q * sin) ** 2 + cos**2
    g = 1 + (0.1 + bulge * z**2) * (1 - sin) ** 2
    finite_width = np.cos(np.pi * size / aspect * np.sqrt(z) / width) ** -0.5
    shape = 1 + 1.464 * q**1.65
    return (m1 + m2 * z**2 + m3 * z**4) * g * around**0.25 * finite_width / math.sqrt(shape)


def intensity(crack: CrackKeys, size: NDArray) -> NDArray:
    """K per MPa."""
    return _factor(crack, size) * np.sqrt(np.pi * size)


@lru_cache(maxsize=64)
def intensity_table(crack: CrackKeys) -> tuple[NDArray, NDArray]:
    """Sizes and their K per MPa, so close that a straight line between them will do."""
    sizes = np.geomspace(crack.initial_size, largest_size(crack), 8192)
    return sizes, intensity(crack, sizes)


def critical_size(crack: CrackKeys, peak_stress: float) -> float:
    """The size at which K reaches the toughness, or the geometry factor stops being valid."""
    if not math.isfinite(peak_stress):
        raise UsageError(f"A peak stress must be a number, not {peak_stress}.")
    k = crack.toughness / peak_stress if crack.toughness and peak_stress > 0 else math.inf
    if crack.geometry_factor:
        return (k / crack.geometry_factor) ** 2 / math.pi
    sizes, intensities = intensity_table(crack)
    if k < intensities[0]:  # already critical: carry on downwards with the initial size's Y
        return float(sizes[0] * (k / intensities[0]) ** 2)
    return float(np.interp(k, intensities, sizes))


def _factor(crack: CrackKeys, size: NDArray) -> NDArray | float:
    match crack.geometry:
        case "centre":
            return centre(size, required(crack.width))
        case "edge":
            return edge(size, required(crack.width))
        case "surface":
            # The shape is held fixed, so the worse point has to stand for the whole front.
            plate = required(crack.width), required(crack.thickness), required(crack.aspect_ratio)
            return np.maximum(surface(size, *plate, math.pi / 2), surface(size, *plate, 0.0))
    if crack.geometry_table:
        return np.exp(np.interp(np.log(size), *np.log(crack.geometry_table).T))
    return required(crack.geometry_factor)
