"""A straight line with normal scatter, through values of which some are only lower bounds."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import DataError, require


class Line(NamedTuple):
    """y = intercept + slope · x, with the standard deviation of y about it."""

    intercept: float
    slope: float
    scatter: float


def regress(x: NDArray, y: NDArray, censored: NDArray) -> Line:
    """Least squares, or maximum likelihood if any y is censored.

    Either way the scatter has two degrees of freedom fewer than there are exact values, so that
    a bound far below the line changes nothing.
    """
    line = _least_squares(x[~censored], y[~censored])
    return _most_likely(x, y, censored, line) if censored.any() else line


def tolerance_factor(n: int, freedom: int, survival: float, confidence: float) -> float:
    """How many standard deviations below the mean of n values the one-sided limit lies.

    `freedom` is the degrees of freedom of that standard deviation.
    """
    stats, root = require("scipy.stats", "fit"), math.sqrt(n)
    return float(stats.nct.ppf(confidence, freedom, stats.norm.ppf(survival) * root)) / root


def _least_squares(x: NDArray, y: NDArray) -> Line:
    dx, dy = x - x.mean(), y - y.mean()
    slope = float(dx @ dy / (dx @ dx))
    scatter = math.sqrt(np.sum((dy - slope * dx) ** 2) / (len(x) - 2))
    return Line(float(y.mean() - slope * x.mean()), slope, scatter)


def _most_likely(x: NDArray, y: NDArray, censored: NDArray, start: Line) -> Line:
    optimize, normal = require("scipy.optimize", "fit"), require("scipy.stats", "fit").norm
    exact = np.count_nonzero(~censored)
    # Standardised, and as a correction to the start, so that no unit upsets the search.
    centre, spread, unit = x.mean(), x.std(), max(start.scatter, 0.01)
    u, misfit = (x - centre) / spread, (y - start.intercept - start.slope * x) / unit

    def cost(guess: NDArray) -> tuple[float, NDArray]:
        """The negative log-likelihood of a value, and its gradient."""
        shift, tilt, log_scatter = guess
        scatter = np.exp(log_scatter)
        z = (misfit - shift - tilt * u) / scatter
        log_density, log_beyond = normal.logpdf(z), normal.logsf(z)
        pull = np.where(censored, np.exp(log_density - log_beyond), z)
        total = exact * log_scatter - np.where(censored, log_beyond, log_density).sum()
        gradient = np.array([-pull.sum() / scatter, -pull @ u / scatter, exact - pull @ z])
        return total / len(z), gradient / len(z)

    with np.errstate(all="ignore"):
        best = optimize.minimize(cost, np.zeros(3), jac=True, options={"gtol": 1e-9})
    if not np.abs(best.jac).max() < 1e-6:
        raise DataError(
            "The maximum likelihood fit did not converge. Do the failures have any scatter?"
        )
    shift, tilt, log_scatter = best.x
    return Line(
        float(start.intercept + unit * (shift - tilt * centre / spread)),
        float(start.slope + unit * tilt / spread),
        unit * math.exp(log_scatter) * math.sqrt(exact / (exact - 2)),
    )
