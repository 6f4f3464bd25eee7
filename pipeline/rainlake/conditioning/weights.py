"""Signals that are weighted sums of gauges."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray


def weighted_sum(gauges: Sequence[NDArray] | NDArray, weights: ArrayLike) -> NDArray:
    """Not a matrix product, whose rounding may depend on where the batches are cut."""
    terms = (samples * weight for samples, weight in zip(gauges, np.asarray(weights), strict=True))
    return sum(terms, next(terms))
