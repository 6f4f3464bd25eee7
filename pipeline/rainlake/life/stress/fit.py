"""S-N curves from constant-amplitude tests, with life as the dependent variable."""

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from rainlake.counting.samples import as_samples
from rainlake.errors import DataError, UsageError
from rainlake.life.stress.curves import Curve
from rainlake.life.stress.regression import regress, tolerance_factor
from rainlake.wording import plural

Model = Literal["log-log", "log-linear"]
Stress = Literal["range", "amplitude"]


@dataclass(frozen=True)
class Fit:
    """The S-N curves that `fit_curve` fitted, and the statistics of the fit.

    Attributes:
        mean: The curve for 50 % survival.
        design: The mean curve, lowered by `tolerance_factor` times `scatter` in log10 N.
        scatter: The standard deviation of log10 N about the mean curve.
        tolerance_factor: The number of standard deviations between the two curves.
        survival: The probability of survival of the design curve.
        confidence: The confidence level of that probability.
        failures: The number of specimens that failed.
        run_outs: The number of tests that were stopped before failure.
        stress: Whether the stresses are a "range" or an "amplitude".
        tested: The lowest and the highest stress at which a specimen failed, in MPa.

    Example:

        >>> fit = rainlake.fit_curve(ranges=[200, 150, 100], cycles=[1.2e5, 3.1e5, 9.8e5])
        >>> fit.failures, fit.tested
        (3, (100.0, 200.0))
    """

    mean: Curve
    design: Curve
    scatter: float
    tolerance_factor: float
    survival: float
    confidence: float
    failures: int
    run_outs: int
    stress: Stress
    tested: tuple[float, float]

    def toml(self, name: str = "fitted") -> str:
        """Format both curves for the config.

        Args:
            name: The name of the design curve. The mean curve gets the name NAME_mean.

        Returns TOML text with the tables [curves.NAME] and [curves.NAME_mean].

        Example:

            >>> fit = rainlake.fit_curve(ranges=[200, 150, 100], cycles=[1.2e5, 3.1e5, 9.8e5])
            >>> "[curves.weld]" in fit.toml("weld")
            True
        """
        if not re.fullmatch(r"[A-Za-z0-9_-]+", name):
            raise UsageError(
                f"A curve's name may contain only A to Z, digits, _ and -, so {name!r} is not "
                "allowed."
            )
        method = "maximum likelihood" if self.run_outs else "least squares"
        lines = [
            f"# {self.failures} failures and {plural(self.run_outs, 'run-out')}, by {method}.",
            f"# Failures span stress {self.stress}s of {self.tested[0]:g} to {self.tested[1]:g}; "
            "beyond them the curves extrapolate.",
            f"# Standard deviation of log10 N: {self.scatter:.4g}",
            "",
            f"# {100 * self.survival:g} % survival at {100 * self.confidence:g} % confidence: "
            f"{self.tolerance_factor:.4g} standard deviations below the mean.",
            *_section(name, self.design),
            "",
            "# 50 % survival.",
            *_section(f"{name}_mean", self.mean),
        ]
        return "\n".join(lines) + "\n"


def fit_curve(
    *,
    amplitudes: Any = None,
    ranges: Any = None,
    cycles: Any,
    run_outs: Any = None,
    model: Model = "log-log",
    survival: float = 0.95,
    confidence: float = 0.95,
) -> Fit:
    """Fit a mean and a design S-N curve to constant-amplitude fatigue tests.

    Life is the dependent variable. The fit is by least squares, or by maximum likelihood if there
    are run-outs. The design curve ignores the uncertainty of the slope. This function needs the
    `fit` extra.

    Args:
        amplitudes: The stress amplitude of each test, in MPa. Give either these or `ranges`.
        ranges: The stress range of each test, in MPa.
        cycles: The number of cycles at which each test ended.
        run_outs: True for each test that was stopped before failure.
        model: "log-log" if log10 N is linear in the logarithm of the stress, or "log-linear" if it
            is linear in the stress.
        survival: The probability of survival of the design curve, from 0.5 to below 1.
        confidence: The confidence level of that probability, from 0.5 to below 1.

    Returns a `Fit` with the curves `mean` and `design`, and the `scatter` of log10 N.

    Example:

        >>> fit = rainlake.fit_curve(ranges=[200, 150, 100], cycles=[1.2e5, 3.1e5, 9.8e5])
        >>> round(fit.mean.m, 1)
        3.0
    """
    if (amplitudes is None) == (ranges is None):
        raise UsageError("Give the stresses either as amplitudes= or as ranges=.")
    if model not in ("log-log", "log-linear"):
        raise UsageError(f"model must be 'log-log' or 'log-linear', not {model!r}.")
    for name, share in {"survival": survival, "confidence": confidence}.items():
        if not 0.5 <= share < 1:
            raise UsageError(f"{name} must be at least 0.5 and below 1, such as 0.95, not {share}.")
    stress: Stress = "amplitude" if ranges is None else "range"
    levels = _positive(amplitudes if ranges is None else ranges, f"stress {stress}")
    lives = _positive(cycles, "number of cycles")
    unbroken = np.zeros(len(lives), bool) if run_outs is None else _flags(run_outs)
    _check_tests(levels, lives, unbroken)

    line = regress(np.log10(levels) if model == "log-log" else levels, np.log10(lives), unbroken)
    if line.slope >= 0 or np.ptp(lives) == 0:
        raise DataError("Life does not fall as stress rises in these tests, so no curve fits.")
    broken = levels[~unbroken]
    factor = tolerance_factor(len(broken), len(broken) - 2, survival, confidence)
    return Fit(
        mean=_curve(model, stress, line.intercept, line.slope),
        design=_curve(model, stress, line.intercept - factor * line.scatter, line.slope),
        scatter=line.scatter,
        tolerance_factor=factor,
        survival=survival,
        confidence=confidence,
        failures=len(broken),
        run_outs=len(levels) - len(broken),
        stress=stress,
        tested=(float(broken.min()), float(broken.max())),
    )


def _positive(values: Any, noun: str) -> NDArray:
    numbers = as_samples(values).astype(np.float64)
    if len(bad := np.flatnonzero(~np.isfinite(numbers) | (numbers <= 0))):
        found = "missing" if np.isnan(numbers[bad[0]]) else f"{numbers[bad[0]]:g}"
        raise DataError(f"The {noun} of test {bad[0] + 1} is {found}. It must be above 0.")
    return numbers


def _flags(run_outs: Any) -> NDArray:
    flags = np.asarray(run_outs)
    if flags.ndim != 1 or flags.dtype.kind not in "biuf" or not np.isin(flags, (0, 1)).all():
        raise DataError("run_outs takes True or False for each test.")
    return flags.astype(bool)


def _check_tests(levels: NDArray, lives: NDArray, unbroken: NDArray) -> None:
    for noun, values in {"stress level": levels, "run-out flag": unbroken}.items():
        if len(values) != len(lives):
            raise DataError(
                f"{plural(len(lives), 'test')} cannot have {plural(len(values), noun)}."
            )
    broken = levels[~unbroken]
    if len(levels) and not len(broken):
        raise DataError("Every test is a run-out. A curve needs at least 3 failures.")
    if len(broken) < 3:
        raise DataError(f"A curve and its scatter need at least 3 failures, not {len(broken)}.")
    if np.ptp(broken) == 0:
        raise DataError(f"Every failure is at the stress {broken[0]:g}. A slope needs two levels.")


def _curve(model: Model, stress: Stress, intercept: float, slope: float) -> Curve:
    """The line of log10 N on stress, in the form that is usual for that model."""
    if model == "log-linear":
        return Curve(stress=stress, intercept=-intercept / slope, slope=1 / slope)
    if stress == "range":
        return Curve(m=-slope, log_c=intercept)
    if abs(intercept / slope) > 300:  # beyond any float
        raise DataError("Life barely changes with stress in these tests, so no curve fits.")
    return Curve(stress=stress, a=10 ** (-intercept / slope), b=1 / slope)


def _section(name: str, curve: Curve) -> list[str]:
    def as_toml(value: str | float) -> str:
        return f'"{value}"' if isinstance(value, str) else repr(float(f"{value:.9g}"))

    keys = curve.model_dump(exclude_unset=True)
    return [f"[curves.{name}]", *(f"{key} = {as_toml(value)}" for key, value in keys.items())]
