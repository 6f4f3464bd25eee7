"""The von Mises stress, with a sign so that it can be counted."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rainlake.conditioning.forms.arguments import float_array

_TIE = 1e-7
"""Principal stresses in closed form are exact to about this share of the von Mises stress."""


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
    sx, sy, txy, sz, tyz, txz = map(float_array, (sx, sy, txy, sz, tyz, txz))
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
    sx, sy, txy, sz, tyz, txz = map(float_array, (sx, sy, txy, sz, tyz, txz))
    size, mean = _von_mises(sx, sy, txy, sz, tyz, txz), (sx + sy + sz) / 3
    scale = np.where(size > 0, size, 1)
    x, y, z, xy, yz, xz = (s / scale for s in (sx - mean, sy - mean, sz - mean, txy, tyz, txz))
    determinant = x * y * z + 2 * xy * yz * xz - x * yz**2 - y * xz**2 - z * xy**2
    lode_angle = np.arcsin(np.clip(13.5 * determinant, -1, 1)) / 3
    largest_plus_smallest = 2 * mean + 2 / 3 * size * np.sin(lode_angle)
    return np.where(largest_plus_smallest < -_TIE * size, -1, 1) * size


def _von_mises(
    sx: NDArray, sy: NDArray, txy: NDArray, sz: NDArray, tyz: NDArray, txz: NDArray
) -> NDArray:
    normal = ((sx - sy) ** 2 + (sy - sz) ** 2 + (sz - sx) ** 2) / 2
    return np.sqrt(normal + 3 * (txy**2 + tyz**2 + txz**2))
