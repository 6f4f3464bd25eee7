"""A power spectral density, and the fatigue damage of a Gaussian signal that has it."""

import math
import warnings
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rainlake.counting.cycles import Cycles
from rainlake.errors import DataError, UsageError, nearest
from rainlake.life.spectral.moments import spectral_moments
from rainlake.life.spectral.resolution import resolution
from rainlake.life.spectral.welch import Spectral, Welch
from rainlake.life.stress.assessment import Assessment
from rainlake.life.stress.curves import Curve, segments_of
from rainlake.life.stress.damage import DamageRule
from rainlake.life.stress.segments import Segment

NARROW = 1 - 1e-6
"""Above this α2 the wide-band formulas near 0/0, and their limit is the narrow band."""


class _Record(NamedTuple):
    """What is kept of the samples, to judge the length of the segments once a curve is known."""

    samples: int
    seconds: float
    variance: float
    cycles: Cycles


class Psd:
    """A one-sided power spectral density (PSD), interpolated linearly between its points.

    Args:
        frequencies: Two or more frequencies in Hz, in ascending order.
        densities: The density at each frequency, in the signal's unit squared per Hz.

    Attributes:
        m0: The zeroth spectral moment, which is the variance. `m1`, `m2` and `m4` are the higher
            moments, with frequencies in Hz.
        seconds: The duration of the samples that `from_samples` used, or None for a table.

    Example:

        >>> rainlake.Psd([10, 50], [10, 10]).rms
        20.0
    """

    def __init__(self, frequencies: ArrayLike, densities: ArrayLike) -> None:
        self.frequencies, self.densities = _checked_table(frequencies, densities)
        self.m0, self.m1, self.m2, self.m4 = spectral_moments(
            self.frequencies, self.densities
        ).values()
        self.seconds: float | None = None
        self._record: _Record | None = None

    @classmethod
    def from_samples(cls, samples: ArrayLike, *, rate: float, segment_samples: int = 1024) -> Self:
        """Estimate the PSD of a history by Welch's method, with a Hann window.

        Args:
            samples: The evenly spaced samples. NaN, infinite and masked samples are gaps, and
                segments with a gap are left out.
            rate: The sample rate in Hz.
            segment_samples: The number of samples in a segment. A segment must be longer than the
                slowest cycles that do damage.

        Returns a `Psd` from 0 Hz to half the sample rate.

        Example:

            >>> import numpy as np
            >>> sine = 10 * np.sin(2 * np.pi * 5 * np.arange(4096) / 100)
            >>> round(rainlake.Psd.from_samples(sine, rate=100).rms, 2)
            7.07
        """
        from rainlake.counting.arrays import rainflow

        values = np.ma.filled(np.ma.asarray(samples, np.float64), np.nan)
        if values.ndim != 1:
            raise UsageError(f"Samples must have one dimension, not the shape {values.shape}.")
        if not 0 < rate < math.inf:
            raise UsageError(f"rate is in Hz and must be positive, not {rate}.")
        present = np.flatnonzero(np.isfinite(values))
        welch = Welch(Spectral(segment_samples=segment_samples))
        # A clock of 1 Hz, rescaled below, since few rates have a step of whole nanoseconds.
        welch.add(present * 10**9, values[present])
        row = welch.row()
        if row["status"] != "ok" or not math.isclose(row["frequency_step"] * segment_samples, 1):
            reason = "is too short" if len(values) < segment_samples else "has too many gaps"
            raise DataError(f"The signal {reason} for segments of {segment_samples} samples.")
        psd = cls(np.fft.rfftfreq(segment_samples, 1 / rate), row["psd"] / rate)
        psd.seconds = row["seconds"] / rate
        values = values[present]
        psd._record = _Record(len(values), len(values) / rate, values.var(), rainflow(values))
        return psd

    @property
    def rms(self) -> float:
        """The root mean square about the mean, √m0, in the signal's unit.

        Example:

            >>> rainlake.Psd([10, 50], [10, 10]).rms
            20.0
        """
        return math.sqrt(self.m0)

    @property
    def crossing_rate(self) -> float:
        """The rate of upward crossings of the mean, ν0 = √(m2/m0), in Hz.

        Example:

            >>> round(rainlake.Psd([10, 50], [10, 10]).crossing_rate, 1)
            32.1
        """
        return math.sqrt(self.m2 / self.m0)

    @property
    def peak_rate(self) -> float:
        """The rate of peaks, νp = √(m4/m2), in Hz.

        Example:

            >>> round(rainlake.Psd([10, 50], [10, 10]).peak_rate, 1)
            38.9
        """
        return math.sqrt(self.m4 / self.m2)

    @property
    def alpha1(self) -> float:
        """The bandwidth parameter m1/√(m0·m2).

        Example:

            >>> round(rainlake.Psd([10, 50], [10, 10]).alpha1, 2)
            0.93
        """
        return self.m1 / math.sqrt(self.m0 * self.m2)

    @property
    def alpha2(self) -> float:
        """The irregularity factor ν0/νp, which is 1 for a narrow band.

        Example:

            >>> round(rainlake.Psd([10, 50], [10, 10]).alpha2, 2)
            0.83
        """
        return self.m2 / math.sqrt(self.m0 * self.m4)

    def band_rms(self, low_hz: float, high_hz: float = math.inf) -> float:
        """The root mean square of a frequency band, without the mean.

        By Parseval's theorem it is the square root of the area under the PSD. A PSD from
        `from_samples` gives a warning if its segments are too short for the band, or if `high_hz`
        is finite and above half the sample rate.

        Args:
            low_hz: The lower limit of the band, in Hz.
            high_hz: The upper limit of the band, in Hz.

        Returns the RMS in the signal's unit.

        Example:

            >>> round(rainlake.Psd([10, 50], [10, 10]).band_rms(20, 30), 9)
            10.0
        """
        if not 0 <= low_hz < high_hz:
            raise UsageError(f"A band must rise from 0 Hz or more, not from {low_hz} to {high_hz}.")
        hertz = np.unique(self.frequencies.clip(low_hz, high_hz))
        power = spectral_moments(hertz, np.interp(hertz, self.frequencies, self.densities))["m0"]
        if problem := self._band_problem(low_hz, high_hz, power):
            warnings.warn(f"The RMS of this band may be too low. {problem}", RuntimeWarning, 2)
        return math.sqrt(power)

    def damage(
        self, assessment: Assessment | Curve, *, seconds: float, method: str = "dirlik"
    ) -> float:
        """The expected Miner sum of a stationary Gaussian signal with this PSD.

        The slope of the curve above its knee is used for all ranges, with no cut-off limit. A PSD
        from `from_samples` gives a warning if its segments are too short for the cycles that do the
        damage.

        Args:
            assessment: A `Curve`, or an `Assessment`. Its scale and factors are applied, but its
                mean-stress correction and static strength are not.
            seconds: The duration of the loading, in seconds.
            method: "dirlik", "tovo_benasciutti" (their formula of 2005) or "narrow_band".

        Returns the damage, where 1 means failure.

        Example:

            >>> psd, curve = rainlake.Psd([10, 50], [10, 10]), rainlake.Curve(m=3, log_c=12)
            >>> round(psd.damage(curve, seconds=3600, method="narrow_band"), 3)
            0.028
        """
        if method not in _CORRECTIONS:
            raise UsageError(f"Unknown method {method!r}. {nearest(method, _CORRECTIONS)}")
        if not 0 <= seconds < math.inf:
            raise UsageError(f"seconds must be 0 or more, and finite, not {seconds}.")
        if isinstance(assessment, Curve):
            assessment = Assessment(curve=assessment)
        line = _single_slope(assessment.curve)
        typical = DamageRule(assessment).effective_ranges(np.array([math.sqrt(8 * self.m0)]), None)
        narrow_band = self.crossing_rate * math.gamma(1 + line.m / 2) * line.damage(typical).item()
        self._check_segments(assessment, line.m, narrow_band * self._correction("dirlik", line.m))
        return seconds * narrow_band * self._correction(method, line.m)

    def _band_problem(self, low_hz: float, high_hz: float, power: float) -> str | None:
        if self._record is None:
            return None
        step, highest = self.frequencies[[1, -1]]
        if low_hz >= highest or highest * (1 + 1e-9) < high_hz < math.inf:
            return f"The samples hold nothing above {highest:g} Hz, which is half their rate."
        # A Hann window spreads a sine over four lines, and each segment loses its own mean.
        if high_hz - low_hz < 4 * step:
            return (
                f"The band is narrower than four frequency lines of {step:g} Hz. Raise "
                "segment_samples."
            )
        if low_hz < 2 * step and self._record.variance - self.m0 > 0.1 * power:
            return "The segments miss the slowest cycles. Raise segment_samples, or low_hz."
        return None

    def _correction(self, method: str, m: float) -> float:
        return _CORRECTIONS[method](self.alpha1, self.alpha2, m) if self.alpha2 < NARROW else 1.0

    def _check_segments(self, assessment: Assessment, m: float, dirlik_rate: float) -> None:
        if (record := self._record) is None:
            return
        lost = (record.variance - self.m0) / self.frequencies[1]
        found = resolution(self.densities, lost, m, record.samples)
        if found.is_too_short(dirlik_rate * record.seconds, assessment.damage(record.cycles)):
            advice = (
                f"Use segment_samples={found.suggested_samples}."
                if found.suggested_samples
                else "No segment is long enough, so use the rainflow damage."
            )
            message = "The segments are too short for the slow cycles, so the damage is too low."
            warnings.warn(f"{message} {advice}", RuntimeWarning, stacklevel=3)


def _dirlik(alpha1: float, alpha2: float, m: float) -> float:
    d1 = max(0.0, 2 * alpha2 * (alpha1 - alpha2) / (1 + alpha2**2))
    rest = 1 - alpha2 - d1 + d1**2
    r = (alpha2 - alpha1 * alpha2 - d1**2) / rest
    d2 = rest / (1 - r)
    q = 1.25 * d1  # what Dirlik's quotient for Q reduces to
    exponential = d1 * (q / math.sqrt(2)) ** m * math.gamma(1 + m) / math.gamma(1 + m / 2)
    return (exponential + d2 * abs(r) ** m + 1 - d1 - d2) / alpha2


def _tovo_benasciutti(alpha1: float, alpha2: float, m: float) -> float:
    spread = alpha1 - alpha2
    fitted = 1.112 * (1 - alpha1) * (1 - alpha2) * math.exp(2.11 * alpha2)
    b = spread * (fitted + spread) / (1 - alpha2) ** 2
    return b + (1 - b) * alpha2 ** (m - 1)


_CORRECTIONS: dict[str, Callable[[float, float, float], float]] = {
    "dirlik": _dirlik,
    "narrow_band": lambda *_: 1.0,
    "tovo_benasciutti": _tovo_benasciutti,
}
"""Each method's damage divided by that of the narrow band, from α1, α2 and the slope."""


def _single_slope(curve: Curve | None) -> Segment:
    if curve is None:
        raise UsageError("Damage needs a curve, and this assessment has none.")
    line = segments_of(curve)[-1]
    if line.k:
        raise UsageError("Spectral damage needs a slope m, which a log-linear curve does not have.")
    if any(each.m < line.m * (1 - 1e-9) for each in segments_of(curve)):
        raise UsageError(
            "Spectral damage uses the slope of the largest ranges for all ranges, which would "
            "understate the damage on this concave curve. Give a curve of one slope."
        )
    return line


def _checked_table(frequencies: ArrayLike, densities: ArrayLike) -> tuple[NDArray, NDArray]:
    hertz, power = np.array(frequencies, np.float64), np.array(densities, np.float64)
    if hertz.ndim != 1 or hertz.shape != power.shape or len(hertz) < 2:
        raise DataError("A PSD needs two or more frequencies, and one density for each.")
    if not (np.isfinite(hertz).all() and hertz[0] >= 0 and (np.diff(hertz) > 0).all()):
        raise DataError("The frequencies of a PSD must be finite, and rise from 0 Hz or more.")
    if not (np.isfinite(power) & (power >= 0)).all():
        raise DataError("The densities of a PSD must be finite, and 0 or more. Are they in dB?")
    if not power.any():
        raise DataError("The PSD is 0 everywhere. Is the signal dead (constant or missing)?")
    hertz.flags.writeable = power.flags.writeable = False  # the moments are computed once
    return hertz, power
