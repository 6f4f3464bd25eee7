"""Hooke's law for an isotropic solid."""

from numpy.typing import ArrayLike, NDArray

from rainlake.conditioning.forms.arguments import float_array, poisson_ratio, positive


def plane_stress(
    strain: NDArray, cross_strain: NDArray, modulus: NDArray, poisson: NDArray
) -> NDArray:
    """Stress along one gauge, from its strain and the strain at a right angle to it."""
    return modulus * (strain + poisson * cross_strain) / (1 - poisson**2)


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
    nu, across = poisson_ratio(poisson), float_array(cross_strain_1) + float_array(cross_strain_2)
    stiffness = positive("modulus", modulus) / ((1 + nu) * (1 - 2 * nu))
    return stiffness * ((1 - nu) * float_array(strain) + nu * across)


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
    across = float_array(cross_stress_1) + float_array(cross_stress_2)
    return (float_array(stress) - poisson_ratio(poisson) * across) / positive("modulus", modulus)


def hooke_shear(shear_strain: ArrayLike, modulus: ArrayLike, poisson: ArrayLike) -> NDArray:
    """The shear stress G·γ by Hooke's law, with G = E/(2 + 2ν), in the unit of the modulus E.

    `shear_strain` is the engineering shear strain γ in m/m, which is twice the tensor's component.

        >>> print(hooke_shear(1e-3, modulus=208_000, poisson=0.3).round(6))
        80.0
    """
    return (
        positive("modulus", modulus) / (2 + 2 * poisson_ratio(poisson)) * float_array(shear_strain)
    )
