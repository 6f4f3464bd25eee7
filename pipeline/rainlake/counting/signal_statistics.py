"""The statistics of one array. The view `channel_stats` computes the same in SQL."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rainlake.counting.samples import as_samples, present
from rainlake.errors import DataError


@dataclass(frozen=True)
class SignalStatistics:
    """The result of `signal_statistics`. Values are in the signal's unit, unless stated otherwise.

    Attributes:
        samples: The number of samples that are not missing.
        minimum: The smallest sample.
        maximum: The largest sample.
        mean: The mean of the samples.
        rms: The root mean square, measured from 0 and not from the mean.
        std: The standard deviation, with the number of samples as the divisor.
        crest_factor: The ratio peak / rms, or None if all samples are 0.
        kurtosis: 1.5 for a sine, 3 for Gaussian noise, and None for a constant signal.
        peak: The largest absolute value.
        peak_to_peak: The maximum minus the minimum.
        variance: The square of `std`, in the signal's unit squared.

    Example:

        >>> rainlake.signal_statistics([2, -2, 2, -2]).crest_factor
        1.0
    """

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
    """Compute the statistics of a history, with the same definitions as the view `channel_stats`.

    Args:
        x: The history, as for `rainflow`. Missing samples are left out.

    Returns `SignalStatistics`, with `samples`, `minimum`, `maximum`, `mean`, `rms`, `std`,
    `variance`, `peak`, `peak_to_peak`, `crest_factor` and `kurtosis`.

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
