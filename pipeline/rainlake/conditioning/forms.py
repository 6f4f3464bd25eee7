"""Ready forms for derived channels. They work in any consistent units.

Each public function here is also a function of expressions. Angles are in degrees.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rainlake.conditioning.weights import weighted_sum
from rainlake.errors import UsageError

Numbers = Sequence[float]
"""In an expression, a list of constants."""
Gauges = Sequence[ArrayLike]
"""In an expression, a list of channels or formulas."""

_TIE = 1e-7
"""Principal stresses in closed form are exact to about this share of the von Mises stress."""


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


def rosette_45_x(
    a: ArrayLike, b: ArrayLike, c: ArrayLike, modulus: ArrayLike, poisson: ArrayLike
) -> NDArray:
    """σx, the stress along gauge a, in the unit of the modulus times that of the strains.

    a, b and c are strains at 0°, 45° and 90°. Source: Hooke's law in plane stress.

        >>> print(rosette_45_x(600, 500, -200, modulus=0.21, poisson=0.3).round(3))
        124.615
    """
    return plane_stress(_floats(a), _floats(c), _floats(modulus), _poisson(poisson))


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
    return hooke_shear(2 * _floats(b) - _floats(a) - _floats(c), modulus, poisson)


def shear_beam(
    force: ArrayLike, first_moment: ArrayLike, inertia: ArrayLike, width: ArrayLike
) -> NDArray:
    """The transverse shear stress V·Q/(I·b) at a cut through a beam, in MPa for N and mm.

    Source: Zhuravskii's formula of elementary beam theory. It gives the average over the width.

    Args:
        force: The shear force V.
        first_moment: Q, the first moment about the neutral axis of the area beyond the cut.
        inertia: I, the second moment of area of the whole section.
        width: b, the width of the section at the cut.

    Returns the shear stress at each sample, in MPa if the force is in N and lengths are in mm.

    Example, at the neutral axis of a rectangle 20 mm wide and 60 mm high:

        >>> shear_beam([8000, -4000], first_moment=9000, inertia=360_000, width=20).tolist()
        [10.0, -5.0]
    """
    section = _positive("inertia", inertia) * _positive("width", width)
    return _floats(force) * _floats(first_moment) / section


def hooke_stress(
    strain: ArrayLike,
    cross_strain_1: ArrayLike,
    cross_strain_2: ArrayLike,
    modulus: ArrayLike,
    poisson: ArrayLike,
) -> NDArray:
    """The normal stress along `strain`, by Hooke's law for an isotropic solid in three dimensions.

    σx = E·[(1 − ν)·εx + ν·(εy + εz)] / [(1 + ν)(1 − 2ν)]. Exchange the strains for σy and σz. On a
    free surface εz is not 0, so use the form `plane_stress` there.

    Args:
        strain: εx, in m/m.
        cross_strain_1: εy, at a right angle to it.
        cross_strain_2: εz, at a right angle to both.
        modulus: E, in the unit of the result. For MPa from µm/m, steel has 0.21.
        poisson: ν, above −1 and below 0.5.

    Returns the stress σx at each sample, in the unit of `modulus`.

    Example, for a bar in simple tension:

        >>> print(hooke_stress(1e-3, -3e-4, -3e-4, modulus=210_000, poisson=0.3).round(6))
        210.0
    """
    nu, across = _poisson(poisson), _floats(cross_strain_1) + _floats(cross_strain_2)
    stiffness = _positive("modulus", modulus) / ((1 + nu) * (1 - 2 * nu))
    return stiffness * ((1 - nu) * _floats(strain) + nu * across)


def hooke_strain(
    stress: ArrayLike,
    cross_stress_1: ArrayLike,
    cross_stress_2: ArrayLike,
    modulus: ArrayLike,
    poisson: ArrayLike,
) -> NDArray:
    """The normal strain along `stress`, by Hooke's law for an isotropic solid in three dimensions.

    εx = [σx − ν·(σy + σz)] / E, in m/m. It is the inverse of `hooke_stress`.

    Args:
        stress: σx, in MPa.
        cross_stress_1: σy, at a right angle to it.
        cross_stress_2: σz, at a right angle to both.
        modulus: E, in MPa. For a result in µm/m, steel has 0.21.
        poisson: ν, above −1 and below 0.5.

    Returns the strain εx at each sample.

    Example, across a bar in simple tension:

        >>> print(hooke_strain(0, 210, 0, modulus=210_000, poisson=0.3).round(9))
        -0.0003
    """
    across = _floats(cross_stress_1) + _floats(cross_stress_2)
    return (_floats(stress) - _poisson(poisson) * across) / _positive("modulus", modulus)


def hooke_shear(shear_strain: ArrayLike, modulus: ArrayLike, poisson: ArrayLike) -> NDArray:
    """The shear stress G·γ by Hooke's law, with G = E/(2 + 2ν), in the unit of the modulus E.

    `shear_strain` is the engineering shear strain γ in m/m, which is twice the tensor's component.

        >>> print(hooke_shear(1e-3, modulus=208_000, poisson=0.3).round(6))
        80.0
    """
    return _positive("modulus", modulus) / (2 + 2 * _poisson(poisson)) * _floats(shear_strain)


def calibrated(load: ArrayLike, loads: Numbers, strains: Numbers) -> NDArray:
    """The strain at each load, by linear interpolation in a calibration table.

    Outside the table, the line through its first two or last two points goes on. To hold the last
    value instead would hide the largest cycles. Beyond yield, the true strain is larger than this.

    Args:
        load: The signal, in the unit of `loads`. A missing sample stays missing.
        loads: The table's loads: two or more, each above the one before.
        strains: The strain, or any other quantity, at each of them. The result has its unit.

    Returns an array with the strain at each sample, in the unit of `strains`.

    Example:

        >>> calibrated([-10, 5, 15, 30], [0, 10, 20], [0, 95, 205]).tolist()
        [-95.0, 47.5, 150.0, 315.0]
    """
    x, y, load = _table("loads", loads), _table("strains", strains), _floats(load)
    if len(x) != len(y) or len(x) < 2:
        raise UsageError(
            "a calibration table needs two or more loads and one strain for each, "
            f"not {len(x)} and {len(y)}"
        )
    if not (np.diff(x) > 0).all():
        raise UsageError("each load of a calibration table must be above the one before")
    row = x[1:-1].searchsorted(load, "right")
    return y[row] + (load - x[row]) * (np.diff(y) / np.diff(x))[row]


def signed_von_mises_trace(
    sx: ArrayLike,
    sy: ArrayLike,
    txy: ArrayLike,
    sz: ArrayLike = 0.0,
    tyz: ArrayLike = 0.0,
    txz: ArrayLike = 0.0,
) -> NDArray:
    """The von Mises stress with the sign of σx + σy + σz, where zero counts as positive.

    The arguments are the normal and shear stresses, and the result has their unit. Reversed shear
    does not change the sign, so it loses half of its range. Source of the sign rule: pyLife.

        >>> print(signed_von_mises_trace(-100, 60, 0, sz=60).round(6))
        160.0
    """
    sx, sy, txy, sz, tyz, txz = map(_floats, (sx, sy, txy, sz, tyz, txz))
    return np.where(sx + sy + sz < 0, -1, 1) * _von_mises(sx, sy, txy, sz, tyz, txz)


def signed_von_mises_principal(
    sx: ArrayLike,
    sy: ArrayLike,
    txy: ArrayLike,
    sz: ArrayLike = 0.0,
    tyz: ArrayLike = 0.0,
    txz: ArrayLike = 0.0,
) -> NDArray:
    """The von Mises stress with the sign of the principal stress of the largest magnitude.

    A tie counts as tension. Arguments, limits and source are those of `signed_von_mises_trace`,
    and in plane stress so is the result.

        >>> print(signed_von_mises_principal(-100, 60, 0, sz=60).round(6))
        -160.0
    """
    sx, sy, txy, sz, tyz, txz = map(_floats, (sx, sy, txy, sz, tyz, txz))
    size, mean = _von_mises(sx, sy, txy, sz, tyz, txz), (sx + sy + sz) / 3
    scale = np.where(size > 0, size, 1)
    x, y, z, xy, yz, xz = (s / scale for s in (sx - mean, sy - mean, sz - mean, txy, tyz, txz))
    determinant = x * y * z + 2 * xy * yz * xz - x * yz**2 - y * xz**2 - z * xy**2
    lode_angle = np.arcsin(np.clip(13.5 * determinant, -1, 1)) / 3
    largest_plus_smallest = 2 * mean + 2 / 3 * size * np.sin(lode_angle)
    return np.where(largest_plus_smallest < -_TIE * size, -1, 1) * size


def hot_spot(gauges: Gauges, distances: Numbers) -> NDArray:
    """The stress or strain at a weld toe, in the gauges' unit, by Lagrange extrapolation.

    Args:
        gauges: Two signals for a straight line, or three for a parabola.
        distances: Of each gauge from the toe, in mm, in plate thicknesses or in any other unit.

    Example:

        >>> print(hot_spot([120, 90], [0.4, 1.0]).round(6))
        140.0
    """
    x = _places("distances", distances, gauges)
    if len(x) not in (2, 3) or len(set(x)) < len(x) or x.min() <= 0:
        raise UsageError("hot_spot needs two or three gauges, at different distances above 0")
    others = [np.delete(x, gauge) for gauge in range(len(x))]
    weights = [np.prod(rest / (rest - own)) for own, rest in zip(x, others, strict=True)]
    return weighted_sum(list(map(_floats, gauges)), weights)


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
    theta = np.radians(_places("angles", angles, gauges))
    design = np.column_stack([np.ones(len(theta)), np.cos(theta), np.sin(theta)])
    if len(theta) < 3 or np.linalg.matrix_rank(design, tol=1e-9) < 3:
        raise UsageError("ring_bending needs gauges at three or more different angles")
    x, y = (weighted_sum(list(map(_floats, gauges)), row) for row in np.linalg.pinv(design)[1:])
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
    psi = np.radians(_floats(yaw))
    return _floats(x) * np.cos(psi) + _floats(y) * np.sin(psi)


def side_side(x: ArrayLike, y: ArrayLike, yaw: ArrayLike) -> NDArray:
    """The component across the nacelle, −x·sin ψ + y·cos ψ. The rest is as for `fore_aft`.

    >>> print(side_side(40, 34.641, yaw=30).round(3))
    10.0
    """
    return fore_aft(y, -_floats(x), yaw)


def from_compass(heading: ArrayLike, x_heading: ArrayLike) -> NDArray:
    """A compass heading as degrees from x towards y, with y anticlockwise from x seen from above.

    Args:
        heading: Degrees clockwise from north, as a turbine logs its yaw.
        x_heading: The compass heading of the x axis.

    Example, where x points east and so y north:

        >>> print(from_compass(60, x_heading=90))
        30.0
    """
    return (_floats(x_heading) - _floats(heading)) % 360


def _von_mises(
    sx: NDArray, sy: NDArray, txy: NDArray, sz: NDArray, tyz: NDArray, txz: NDArray
) -> NDArray:
    normal = ((sx - sy) ** 2 + (sy - sz) ** 2 + (sz - sx) ** 2) / 2
    return np.sqrt(normal + 3 * (txy**2 + tyz**2 + txz**2))


def _floats(values: ArrayLike) -> NDArray:
    try:
        return np.ma.filled(np.ma.asarray(values, np.float64), np.nan)
    except (TypeError, ValueError) as error:
        raise UsageError(f"the arguments must be numbers: {error}") from None


def _table(name: str, values: Numbers) -> NDArray:
    table = _floats(values)
    if table.ndim != 1 or not np.isfinite(table).all():
        raise UsageError(f"{name} must be a list of finite numbers")
    return table


def _places(name: str, values: Numbers, gauges: Gauges) -> NDArray:
    if len(places := _table(name, values)) != len(gauges):
        raise UsageError(f"there are {len(gauges)} gauges but {len(places)} {name}")
    return places


# These two check only constants: one odd sample of a channel must not stop a run.
def _positive(name: str, values: ArrayLike) -> NDArray:
    if (number := _floats(values)).ndim == 0 and not 0 < number < np.inf:
        raise UsageError(f"{name} must be a positive number, not {number:g}")
    return number


def _poisson(values: ArrayLike) -> NDArray:
    if (ratio := _floats(values)).ndim == 0 and not -1 < ratio < 0.5:
        raise UsageError(f"poisson must be above -1 and below 0.5, not {ratio:g}")
    return ratio
