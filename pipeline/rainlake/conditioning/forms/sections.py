"""Stresses from the forces and moments in a beam's section."""

from numpy.typing import ArrayLike, NDArray

from rainlake.conditioning.forms.arguments import float_array, positive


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
    section = positive("inertia", inertia) * positive("width", width)
    return float_array(force) * float_array(first_moment) / section
