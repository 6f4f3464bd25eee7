"""Welch's estimate of one channel's power spectral density, gathered batch by batch."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from pydantic import Field

from rainlake.life.spectral.moments import ORDERS, spectral_moments
from rainlake.parameters import Parameters

JITTER = 0.5
"""A step that differs from its segment's mean step by this share makes the segment uneven."""

CLASS_WIDTH = 0.01
"""Segments are summed by their mean step, in classes of this relative width."""

CLASS_REACH = 2
"""Classes this near are one sampling rate, since jitter moves the mean step too."""

MAX_SEGMENT = 1 << 20
SAMPLES_AT_ONCE = 1 << 17


class Spectral(Parameters):
    """The keys of [channels.spectral].

    Args:
        segment_samples: The number of samples in a segment of Welch's method. It must be even and
            at least 64.
    """

    segment_samples: Annotated[int, Field(strict=True, ge=64, le=MAX_SEGMENT, multiple_of=2)] = 1024


class Welch:
    """Takes finite samples in time order. The result does not depend on the batches.

    Segments overlap by half, lose their mean and get a Hann window. Only those that are evenly
    sampled, at the rate that covers the most time, enter the result.
    """

    def __init__(self, settings: Spectral) -> None:
        self._size = settings.segment_samples
        self._hop = self._size // 2
        self._window = np.hanning(self._size + 1)[:-1]
        self._times: NDArray = np.empty(0, np.int64)
        self._samples: NDArray = np.empty(0)
        self._steps = [np.empty(0)]  # of each segment, in seconds; NaN if it is uneven
        self._power: dict[float, NDArray] = defaultdict(lambda: np.zeros(self._hop + 1))

    def add(self, times: NDArray, samples: NDArray) -> None:
        for start in range(0, len(times), SAMPLES_AT_ONCE):
            part = slice(start, start + SAMPLES_AT_ONCE)
            self._times = np.concatenate([self._times, times[part]])
            self._samples = np.concatenate([self._samples, samples[part]])
            if len(self._times) >= self._size:
                self._take_segments()

    def state(self) -> dict[str, NDArray]:
        """All that `restore` needs to go on from here, as vectors."""
        return {
            "times": self._times,
            "samples": self._samples,
            "steps": np.concatenate(self._steps),
            "classes": np.array(list(self._power), float),
            "power": np.array(list(self._power.values()), float).ravel(),
        }

    def restore(self, state: Mapping[str, NDArray]) -> None:
        self._times, self._samples, self._steps = state["times"], state["samples"], [state["steps"]]
        power = state["power"].reshape(-1, self._hop + 1)
        self._power.update(zip(state["classes"], power, strict=True))

    def row(self) -> dict[str, Any]:
        """The one-sided PSD and its moments, or a status that says why there is none."""
        steps = np.concatenate(self._steps)
        if not self._power:
            absent = dict.fromkeys(["frequency_step", "psd", *(f"m{n}" for n in ORDERS)])
            status = "uneven sampling" if len(steps) else "too short"
            return {"status": status, "seconds": 0.0, **absent}
        main = _main_class(steps)
        used = abs(_classes(steps) - main) <= CLASS_REACH
        step = steps[used].mean()
        power = np.sum([p for each, p in self._power.items() if abs(each - main) <= CLASS_REACH], 0)
        psd = power * step / (used.sum() * (self._window**2).sum())
        psd[1:-1] *= 2  # 0 Hz and the Nyquist frequency have no negative twin
        new_halves = np.where(np.append(False, used[:-1]), 1, 2)
        frequency_step = float(1 / (self._size * step))
        return {
            "status": "ok",
            "seconds": float((steps * new_halves)[used].sum() * self._hop),
            "frequency_step": frequency_step,
            "psd": psd,
            **spectral_moments(np.arange(len(psd)) * frequency_step, psd),
        }

    def _take_segments(self) -> None:
        """Sum the whole segments in hand, and keep what the next one starts with."""
        steps = _even_steps(sliding_window_view(np.diff(self._times), self._size - 1)[:: self._hop])
        segments = sliding_window_view(self._samples, self._size)[:: self._hop]
        classes = _classes(steps)
        for each in np.unique(classes[~np.isnan(classes)]):
            self._power[each] += self._summed_power(segments[classes == each])
        self._steps.append(steps)
        done = len(steps) * self._hop
        self._times, self._samples = self._times[done:], self._samples[done:]

    def _summed_power(self, segments: NDArray) -> NDArray:
        centred = segments - segments[:, :1]  # so that a flat segment has exactly no power
        centred -= centred.mean(axis=1, keepdims=True)
        lines = np.fft.rfft(centred * self._window)
        return (lines.real**2 + lines.imag**2).sum(axis=0)


def _even_steps(nanoseconds: NDArray) -> NDArray:
    """The mean of each row of steps in seconds, or NaN where they are uneven."""
    mean = nanoseconds.sum(axis=1) / nanoseconds.shape[1]
    furthest = np.maximum(nanoseconds.max(axis=1) - mean, mean - nanoseconds.min(axis=1))
    return np.where(furthest < JITTER * mean, mean / 1e9, np.nan)


def _classes(steps: NDArray) -> NDArray:
    return np.rint(np.log(steps) / CLASS_WIDTH)


def _main_class(steps: NDArray) -> float:
    """The class that, with those in its reach, covers the most time."""
    steps = steps[~np.isnan(steps)]
    classes, members = np.unique(_classes(steps), return_inverse=True)
    near = abs(classes[:, None] - classes) <= CLASS_REACH
    return classes[(near @ np.bincount(members, steps)).argmax()]
