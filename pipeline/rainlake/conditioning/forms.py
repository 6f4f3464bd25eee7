"""Ready forms for derived channels. They work in any consistent units."""

import numpy as np
from numpy.typing import NDArray


def axial(force: NDArray, area: NDArray) -> NDArray:
    return force / area


def bending(
    mx: NDArray, my: NDArray, ixx: NDArray, iyy: NDArray, x: NDArray, y: NDArray
) -> NDArray:
    """Normal stress at (x, y), for moments about the principal axes."""
    return mx * y / ixx - my * x / iyy


def torsion(torque: NDArray, radius: NDArray, j: NDArray) -> NDArray:
    return torque * radius / j


def shear_rectangle(force: NDArray, area: NDArray) -> NDArray:
    return 3 / 2 * force / area


def shear_circle(force: NDArray, area: NDArray) -> NDArray:
    return 4 / 3 * force / area


def shear_tube(force: NDArray, area: NDArray) -> NDArray:
    return 2 * force / area


def shear_web(force: NDArray, web_area: NDArray) -> NDArray:
    return force / web_area


def plane_stress(
    strain: NDArray, cross_strain: NDArray, modulus: NDArray, poisson: NDArray
) -> NDArray:
    """Stress along one gauge, from its strain and the strain at a right angle to it."""
    return modulus * (strain + poisson * cross_strain) / (1 - poisson**2)


def rosette_45_max(
    a: NDArray, b: NDArray, c: NDArray, modulus: NDArray, poisson: NDArray
) -> NDArray:
    """The larger principal stress, from gauges at 0°, 45° and 90°."""
    centre, radius = (a + c) / 2, np.hypot(a - b, b - c) / np.sqrt(2)
    return plane_stress(centre + radius, centre - radius, modulus, poisson)


def rosette_45_min(
    a: NDArray, b: NDArray, c: NDArray, modulus: NDArray, poisson: NDArray
) -> NDArray:
    return -rosette_45_max(-a, -b, -c, modulus, poisson)


def rosette_45_signed(
    a: NDArray, b: NDArray, c: NDArray, modulus: NDArray, poisson: NDArray
) -> NDArray:
    """The principal stress of the larger magnitude, with its sign. A tie counts as tension."""
    sign = np.where(a + c < 0, -1.0, 1.0)
    return sign * rosette_45_max(sign * a, sign * b, sign * c, modulus, poisson)


def rosette_60_max(
    a: NDArray, b: NDArray, c: NDArray, modulus: NDArray, poisson: NDArray
) -> NDArray:
    """The larger principal stress, from gauges at 0°, 60° and 120°."""
    centre = (a + b + c) / 3
    radius = np.sqrt(2 * ((a - b) ** 2 + (b - c) ** 2 + (c - a) ** 2)) / 3
    return plane_stress(centre + radius, centre - radius, modulus, poisson)


def rosette_60_min(
    a: NDArray, b: NDArray, c: NDArray, modulus: NDArray, poisson: NDArray
) -> NDArray:
    return -rosette_60_max(-a, -b, -c, modulus, poisson)


def rosette_60_signed(
    a: NDArray, b: NDArray, c: NDArray, modulus: NDArray, poisson: NDArray
) -> NDArray:
    sign = np.where(a + b + c < 0, -1.0, 1.0)
    return sign * rosette_60_max(sign * a, sign * b, sign * c, modulus, poisson)
