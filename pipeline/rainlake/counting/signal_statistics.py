"""The statistics of one array. The view `channel_stats` is its twin."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rainlake.counting.samples import as_samples, present
from rainlake.errors import DataError


@dataclass(frozen=True)
class SignalStatistics:
    """What `signal_statistics` returns."""

    samples: int
    minimum: float
    maximum: float
    mean: float
    rms: float
    std: float
    crest_factor: float | None
    kurtosis: float | None
    peak: float
    peak_to_peak: float
    variance: float


def signal_statistics(x: Any) -> SignalStatistics:
    """The statistics of a history, defined as in the view `channel_stats`.

    Args:
        x: A vector, as for `rainflow`. Missing samples are left out.

    The result has these attributes, in the signal's unit where they have one:

    - `samples`, `minimum`, `maximum`, `mean` and `peak_to_peak`.
    - `peak`, the largest magnitude, and `rms`. Both are measured from 0, and not from the mean.
    - `variance`, in the unit squared, and `std`. Both divide by the number of samples.
    - `crest_factor`, which is peak / rms. It is None if all samples are 0.
    - `kurtosis`: 1.5 for a sine, 3 for Gaussian noise, and None for a constant.

    Example:

        >>> found = rainlake.signal_statistics([1, -3, 1, -3])
        >>> found.peak, found.peak_to_peak, found.variance
        (3.0, 4.0, 4.0)
    """
    samples = as_samples(x)
    values = samples[present(samples)].astype(np.float64, copy=False)
    if not len(values):
        raise DataError("This history has no samples, or every one is missing.")
    minimum, maximum = float(values.min()), float(values.max())
    peak = max(abs(minimum), abs(maximum))
    scale = math.ldexp(0.5, math.frexp(peak)[1])  # a power of two, so that no power overflows
    values /= scale
    mean = float(values.mean().clip(values.min(), values.max()))
    squares = (values - mean) ** 2
    variance = float(squares.mean())
    std = scale * math.sqrt(variance)
    rms = math.hypot(scale * mean, std)
    return SignalStatistics(
        samples=len(values),
        minimum=minimum,
        maximum=maximum,
        mean=scale * mean,
        rms=rms,
        std=std,
        crest_factor=peak / rms if rms else None,
        kurtosis=float((squares**2).mean()) / variance**2 if variance else None,
        peak=peak,
        peak_to_peak=maximum - minimum,
        variance=variance * scale * scale,
    )
