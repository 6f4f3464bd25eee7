"""Turns whatever a user passes as a history into the array that the kernels take."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import DataError

_EXACT_INTEGERS = 2**53
_FLOATS = np.dtype(np.float64), np.dtype(np.float32)


def as_samples(x: Any) -> NDArray:
    """A contiguous, read-only float32 or float64 vector, with NaN for every null."""
    if type(x) is not np.ndarray:
        x = _to_numpy(x)
    if x.ndim != 1:
        raise DataError(
            f"A history must have one dimension, not the shape {x.shape}. Pass one channel."
        )
    if x.dtype not in _FLOATS:
        x = _widen(x)
    return read_only(x if x.flags.carray else np.require(x, requirements=("C", "A")))


def read_only(array: NDArray) -> NDArray:
    """Numba compiles for read-only and writable arrays apart, so inputs are all made one kind."""
    view = array.view()
    view.setflags(write=False)
    return view


def present(samples: NDArray) -> NDArray:
    """Which samples are not missing. Infinite ones are missing too, and cause a warning."""
    if infinite := np.count_nonzero(np.isinf(samples)):
        message = f"{infinite} infinite samples are treated as missing."
        warnings.warn(message, RuntimeWarning, stacklevel=4)
    return np.isfinite(samples)


def _to_numpy(x: Any) -> NDArray:
    if isinstance(x, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(x), np.nan, as_samples(x.data.ravel()).reshape(x.shape))
    if hasattr(x, "__next__"):
        x = list(x)
    array = np.asarray(x)
    if array.dtype == object and hasattr(x, "isna"):  # pandas' NA does not convert to a float
        return np.where(x.isna(), np.nan, array)
    return array


def _widen(x: NDArray) -> NDArray:
    if x.dtype.kind in "iu" and len(x) and max(int(x.max()), -int(x.min())) > _EXACT_INTEGERS:
        raise DataError("Integers beyond ±2^53 lose digits as floats. Subtract an offset first.")
    if x.dtype.kind not in "iufbO":
        raise DataError(f"A history must hold real numbers, not {x.dtype}. Convert it first.")
    try:
        return x.astype(np.float32 if x.dtype.kind == "f" and x.itemsize <= 4 else np.float64)
    except (TypeError, ValueError) as error:
        raise DataError(f"A history must hold real numbers: {error}.") from None
