"""The signal at a place or in a direction that has no gauge. Angles are in degrees."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rainlake.conditioning.forms.arguments import Gauges, Numbers, float_array, gauge_places
from rainlake.conditioning.weights import weighted_sum
from rainlake.errors import UsageError


def hot_spot(gauges: Gauges, distances: Numbers) -> NDArray:
    """The stress or strain at a weld toe, in the gauges' unit, by Lagrange extrapolation.

    Args:
        gauges: Two signals for a straight line, or three for a parabola.
        distances: Of each gauge from the toe, in mm, in plate thicknesses or in any other unit.

    Example:

        >>> print(hot_spot([120, 90], [0.4, 1.0]).round(6))
        140.0
    """
    x = gauge_places("distances", distances, gauges)
    if len(x) not in (2, 3) or len(set(x)) < len(x) or x.min() <= 0:
        raise UsageError("hot_spot needs two or three gauges, at different distances above 0")
    others = [np.delete(x, gauge) for gauge in range(len(x))]
    weights = [np.prod(rest / (rest - own)) for own, rest in zip(x, others, strict=True)]
    return weighted_sum(list(map(float_array, gauges)), weights)


def ring_bending(gauges: Gauges, angles: Numbers, direction: ArrayLike) -> NDArray:
    """The bending stress or strain at one place on a ring of gauges, in the gauges' unit.

    It fits c₀ + c₁·cos θ + c₂·sin θ by least squares, as plane sections remain plane, and leaves
    out the axial part c₀. So the direction 0 gives c₁, and 90 gives c₂.

    Args:
        gauges: Three or more signals, from one radius.
        angles: The place of each gauge, in degrees from x towards y.
        direction: The place of the result, in the same sense.

    Example:

        >>> ring_bending([30, 0, -60], [0, 120, 240], [0, 90]).round(3).tolist()
        [40.0, 34.641]
    """
    theta = np.radians(gauge_places("angles", angles, gauges))
    design = np.column_stack([np.ones(len(theta)), np.cos(theta), np.sin(theta)])
    if len(theta) < 3 or np.linalg.matrix_rank(design, tol=1e-9) < 3:
        raise UsageError("ring_bending needs gauges at three or more different angles")
    x, y = (weighted_sum(list(map(float_array, gauges)), row) for row in np.linalg.pinv(design)[1:])
    return fore_aft(x, y, direction)


def fore_aft(x: ArrayLike, y: ArrayLike, yaw: ArrayLike) -> NDArray:
    """The component along the nacelle, x·cos ψ + y·sin ψ by a rotation of axes, in the unit of x.

    Args:
        x: The bending stress at 0° on the tower, or the x component of a force.
        y: The same at 90°.
        yaw: ψ, in degrees from x towards y. `from_compass` converts a compass heading.

    Example:

        >>> print(fore_aft(40, 34.641, yaw=30).round(3))
        51.962
    """
    psi = np.radians(float_array(yaw))
    return float_array(x) * np.cos(psi) + float_array(y) * np.sin(psi)


def side_side(x: ArrayLike, y: ArrayLike, yaw: ArrayLike) -> NDArray:
    """The component across the nacelle, −x·sin ψ + y·cos ψ. The rest is as for `fore_aft`.

    >>> print(side_side(40, 34.641, yaw=30).round(3))
    10.0
    """
    return fore_aft(y, -float_array(x), yaw)


def from_compass(heading: ArrayLike, x_heading: ArrayLike) -> NDArray:
    """A compass heading as degrees from x towards y, with y anticlockwise from x seen from above.

    Args:
        heading: Degrees clockwise from north, as a turbine logs its yaw.
        x_heading: The compass heading of the x axis.

    Example, where x points east and so y north:

        >>> print(from_compass(60, x_heading=90))
        30.0
    """
    return (float_array(x_heading) - float_array(heading)) % 360
