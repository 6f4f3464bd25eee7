"""Interpolation in a calibration table."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rainlake.conditioning.forms.arguments import Numbers, finite_list, float_array
from rainlake.errors import UsageError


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
    x, y, load = finite_list("loads", loads), finite_list("strains", strains), float_array(load)
    if len(x) != len(y) or len(x) < 2:
        raise UsageError(
            "a calibration table needs two or more loads and one strain for each, "
            f"not {len(x)} and {len(y)}"
        )
    if not (np.diff(x) > 0).all():
        raise UsageError("each load of a calibration table must be above the one before")
    row = x[1:-1].searchsorted(load, "right")
    return y[row] + (load - x[row]) * (np.diff(y) / np.diff(x))[row]
