"""Symmetric filters with a finite response. They shift no phase.

Each is a sinc under a Kaiser window. Frequencies are shares of the sampling rate.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rainlake.kernels.filters import filter_directly

ATTENUATION_DB = 70
LOW_PASS_TRANSITION = 0.5
"""The gain falls from 1 to 0 over this share of the cut-off, and is 0.5 at the cut-off."""
NOTCH_WIDTH, NOTCH_TRANSITION = 0.06, 0.04
"""A notch removes 1 % to each side of its frequency, and leaves all beyond 5 %."""
UPSAMPLING_REACH = 16
"""The samples on each side from which a new one is made."""

_BETA = 0.1102 * (ATTENUATION_DB - 8.7)
_HALF_LENGTH = (ATTENUATION_DB - 7.95) / (2.285 * 2 * np.pi) / 2  # by Kaiser's formulas
_FFT_PAYS = 100_000
"""Samples times taps, above which a stretch is worth the fixed cost of an FFT."""


@lru_cache(maxsize=64)
def filter_taps(low_pass: float | None, notches: tuple[float, ...]) -> NDArray:
    """One filter that does all of these. What lies above half the rate is left out."""
    taps = np.ones(1)
    if low_pass and low_pass < 0.5:
        taps = _low_pass(low_pass, _half_length(LOW_PASS_TRANSITION * low_pass))
    for centre in (each for each in notches if each < 0.5):
        half = _half_length(NOTCH_TRANSITION * centre)
        low, high = (min(0.5, centre * (1 + side * NOTCH_WIDTH / 2)) for side in (-1, 1))
        notch = _low_pass(low, half) - _low_pass(high, half)
        notch[half] += 1
        size = len(taps) + len(notch) - 1
        taps = np.fft.irfft(np.fft.rfft(taps, size) * np.fft.rfft(notch, size), size)
    return taps


def reach_seconds(low_pass_hz: float | None, notches_hz: Sequence[float]) -> float:
    """At least half the length of the filter, at any rate."""
    transitions = [NOTCH_TRANSITION * each for each in notches_hz]
    transitions += [LOW_PASS_TRANSITION * low_pass_hz] if low_pass_hz else []
    return sum(1.2 * _HALF_LENGTH / each for each in transitions)


@lru_cache(maxsize=64)
def delay_taps(fraction: float) -> NDArray:
    """The filter that gives the signal this fraction of a step after each sample."""
    at = np.arange(-UPSAMPLING_REACH, UPSAMPLING_REACH + 1) - fraction
    taps = np.sinc(at) * np.i0(_BETA * np.sqrt(1 - (at / (UPSAMPLING_REACH + 1)) ** 2))
    return taps / taps.sum()


def filtered(x: NDArray, bounds: NDArray, taps: NDArray) -> NDArray:
    """Filter each stretch x[bounds[k]:bounds[k + 1]] by itself, mirrored at its ends."""
    result, starts, stops = np.empty(len(x)), bounds[:-1], bounds[1:]
    is_long = (stops - starts) * len(taps) > _FFT_PAYS
    if not is_long.all():
        filter_directly(x.astype(np.float64), starts[~is_long], stops[~is_long], taps, result)
    for start, stop in zip(starts[is_long], stops[is_long], strict=True):
        _filter_by_fft(x[start:stop], taps, result[start:stop])
    return result


def _half_length(transition: float) -> int:
    return int(np.ceil(_HALF_LENGTH / transition))


def _low_pass(cutoff: float, half: int) -> NDArray:
    taps = np.sinc(2 * cutoff * np.arange(-half, half + 1)) * np.kaiser(2 * half + 1, _BETA)
    return taps / taps.sum()


def _filter_by_fft(x: NDArray, taps: NDArray, result: NDArray) -> None:
    """By overlap-save, a few blocks at a time so that they stay in the processor's cache."""
    overlap, offset = len(taps) - 1, np.float64(x[0])  # without it, a flat line stays exactly flat
    size = 1 << max(10, (min(8 * overlap, len(x) + overlap) - 1).bit_length())
    hop = size - overlap
    padded = np.zeros(-(-len(x) // hop) * hop + overlap)
    np.subtract(np.pad(x, overlap // 2, "reflect"), offset, out=padded[: len(x) + overlap])
    blocks, response = sliding_window_view(padded, size)[::hop], np.fft.rfft(taps[::-1], size)
    for first in range(0, len(blocks), at_once := max(1, 2**16 // size)):
        spectra = np.fft.rfft(blocks[first : first + at_once])
        spectra *= response
        part = result[first * hop : (first + at_once) * hop]
        np.add(np.fft.irfft(spectra, size)[:, overlap:].ravel()[: len(part)], offset, out=part)
