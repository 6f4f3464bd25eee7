"""Stresses from the three strains of a rosette."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rainlake.conditioning.forms.arguments import float_array, poisson_ratio
from rainlake.conditioning.forms.elasticity import hooke_shear, plane_stress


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


def rosette_45_x(
    a: ArrayLike, b: ArrayLike, c: ArrayLike, modulus: ArrayLike, poisson: ArrayLike
) -> NDArray:
    """σx, the stress along gauge a, in the unit of the modulus times that of the strains.

    a, b and c are strains at 0°, 45° and 90°. Source: Hooke's law in plane stress.

        >>> print(rosette_45_x(600, 500, -200, modulus=0.21, poisson=0.3).round(3))
        124.615
    """
    return plane_stress(
        float_array(a), float_array(c), float_array(modulus), poisson_ratio(poisson)
    )


def rosette_45_y(
    a: ArrayLike, b: ArrayLike, c: ArrayLike, modulus: ArrayLike, poisson: ArrayLike
) -> NDArray:
    """σy, the stress along gauge c. Arguments, unit and source are those of `rosette_45_x`.

    >>> print(rosette_45_y(600, 500, -200, modulus=0.21, poisson=0.3).round(3))
    -4.615
    """
    return rosette_45_x(c, b, a, modulus, poisson)


def rosette_45_xy(
    a: ArrayLike, b: ArrayLike, c: ArrayLike, modulus: ArrayLike, poisson: ArrayLike
) -> NDArray:
    """The shear stress G·(2b − a − c). Arguments, unit and source are those of `rosette_45_x`.

    >>> print(rosette_45_xy(600, 500, -200, modulus=0.21, poisson=0.3).round(3))
    48.462
    """
    return hooke_shear(2 * float_array(b) - float_array(a) - float_array(c), modulus, poisson)
