"""The probability of failure over the years."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rainlake.errors import UsageError
from rainlake.life.reliability import normal
from rainlake.life.reliability.keys import UncertaintyKeys
from rainlake.life.reliability.lives import InspectedLives, Lives

if TYPE_CHECKING:
    import polars as pl

_HORIZON_YEARS = 1e9


class Forecast:
    """The probability of fatigue failure over the years, from `Reliability.forecast`.

    Years count from the start of service, or from the time of the prior damage if there is one.
    The index β is −Φ⁻¹ of a probability. Beyond about ±37 it is given as infinite.
    The formulas are derived from the limit state that `Reliability` describes.

    Example:

        >>> model = rainlake.Reliability(miner_cov=0.3, stress_cov=0.2, log_life_std=0.2)
        >>> forecast = model.forecast(1 / 60, m=3)
        >>> forecast.beta([10, 20]).round(1).tolist()
        [3.4, 2.5]
    """

    def __init__(
        self,
        keys: UncertaintyKeys,
        lives: Lives,
        prior_years: float = 0.0,
        inspections: tuple[float, ...] = (),
    ) -> None:
        self._keys, self._uninspected = keys, lives
        self._prior_years, self._inspections = prior_years, inspections
        ages = tuple(prior_years + year for year in inspections)
        self._lives = InspectedLives(lives, keys, ages) if ages else lives

    def probability(self, years: ArrayLike) -> Any:
        """The accumulated probability of failure, P(t).

        Args:
            years: The time t in years, as a number or an array.

        Returns a number or an array of the same shape. It is 0 up to the last clean inspection.

        Example:

            >>> from rainlake import Reliability
            >>> model = Reliability(miner_cov=0.3, stress_cov=0.2, log_life_std=0.2)
            >>> print(f"{model.forecast(1 / 60, m=3).probability(20):.3e}")
            5.831e-03
        """
        return _shaped(years, lambda t: self._probabilities(t, math.inf)[0])

    def beta(self, years: ArrayLike) -> Any:
        """The accumulated reliability index, −Φ⁻¹(P(t)).

        Args:
            years: The time t in years, as a number or an array.

        Returns a number or an array of the same shape.

        Example:

            >>> from rainlake import Reliability
            >>> model = Reliability(miner_cov=0.3, stress_cov=0.2, log_life_std=0.2)
            >>> print(f"{model.forecast(1 / 60, m=3).beta(20):.4f}")
            2.5222
        """
        return _shaped(years, lambda t: normal.index(*self._probabilities(t, math.inf)))

    def annual_probability(self, years: ArrayLike) -> Any:
        """The probability of failure in the year that ends at t, given survival to its start.

        Args:
            years: The time t in years, as a number or an array.

        Returns p(t) = [P(t) − P(t − 1)] / [1 − P(t − 1)], in the shape of `years`.

        Example:

            >>> from rainlake import Reliability
            >>> model = Reliability(miner_cov=0.3, stress_cov=0.2, log_life_std=0.2)
            >>> print(f"{model.forecast(1 / 60, m=3).annual_probability(20):.3e}")
            9.777e-04
        """
        return _shaped(years, lambda t: self._probabilities(t, 1)[0])

    def annual_beta(self, years: ArrayLike) -> Any:
        """The annual reliability index, −Φ⁻¹(p(t)), for which standards give targets.

        Args:
            years: The time t in years at which the year ends, as a number or an array.

        Returns a number or an array of the same shape.

        Example:

            >>> from rainlake import Reliability
            >>> model = Reliability(miner_cov=0.3, stress_cov=0.2, log_life_std=0.2)
            >>> print(f"{model.forecast(1 / 60, m=3).annual_beta(20):.2f}")
            3.10
        """
        return _shaped(years, lambda t: normal.index(*self._probabilities(t, 1)))

    def years_to_target(self) -> float:
        """When the annual index first falls to `target_annual_beta`.

        Returns the time in years on the same axis as `years`, not from the last inspection.
        It is infinite if the index stays above the target for a billion years.

        Example:

            >>> from rainlake import Reliability
            >>> model = Reliability(
            ...     miner_cov=0.3, stress_cov=0.2, log_life_std=0.2, target_annual_beta=3.3
            ... )
            >>> round(model.forecast(1 / 60, m=3).years_to_target(), 2)
            15.04
        """
        if (target := self._keys.target_annual_beta) is None:
            raise UsageError("years_to_target needs target_annual_beta, such as 3.3.")
        start, std = max(self._inspections, default=0.0), self._uninspected.std
        # A lognormal life fails at less than 40/(σ·t) a year while any survive.
        allowed = math.erfc(target / math.sqrt(2)) / 2
        horizon = 2 + 40 / max(std * allowed, 40 / _HORIZON_YEARS)
        steps = np.arange(-8, math.log(horizon) + 0.2, np.clip(std / 3, 0.01, 0.2))
        times = start + np.union1d([0, 1], np.exp(steps))
        if len(late := np.flatnonzero(self.annual_beta(times[::16]) <= target)):
            times = times[: 16 * late[0] + 1]  # a coarse look saves the fine one most of its way
        return _first_zero(lambda t: self.annual_beta(t) - target, times)

    def table(self, years: ArrayLike) -> "pl.DataFrame":
        """Both probabilities and both indices, year by year.

        Args:
            years: The times in years. A single number stands for each year from 1 up to it.

        Returns the columns `year`, `failure_probability`, `beta`, `annual_probability` and
        `annual_beta`.

        Example:

            >>> from rainlake import Reliability
            >>> model = Reliability(miner_cov=0.3, stress_cov=0.2, log_life_std=0.2)
            >>> model.forecast(1 / 60, m=3).table(3)["beta"].round(1).to_list()
            [6.2, 5.4, 4.9]
        """
        import polars as pl

        times = _times(years)
        times = times.ravel() if times.ndim else np.append(np.arange(1.0, float(times)), times)
        total, annual = self._probabilities(times, math.inf), self._probabilities(times, 1)
        return pl.DataFrame(
            {
                "year": times,
                "failure_probability": total[0],
                "beta": normal.index(*total),
                "annual_probability": annual[0],
                "annual_beta": normal.index(*annual),
            }
        )

    def after_clean_inspection(self, year: float) -> "Forecast":
        """The forecast given that the detail stood at an inspection, and no crack was found.

        Each life T is weighted by the chance of missing its crack, 1/(1 + (a/X0)^b). The depth
        is a = [a0^−½ − (t/T)·(a0^−½ − ac^−½)]^−2, from `initial_depth_mm` to `critical_depth_mm`.
        This is a simplified growth law, derived and not from a standard. Inspections miss a
        crack independently of each other.

        Args:
            year: The time t of the inspection, in years.

        Returns a new forecast, on which this can be called again.

        Example:

            >>> from rainlake import Reliability
            >>> model = Reliability(
            ...     miner_cov=0.3, stress_cov=0.2, log_life_std=0.2,
            ...     detection="normal", initial_depth_mm=0.15, critical_depth_mm=25,
            ... )
            >>> inspected = model.forecast(1 / 60, m=3).after_clean_inspection(20)
            >>> print(f"{inspected.probability(30):.3e}")
            5.013e-03
        """
        if self._keys.detection is None:
            raise UsageError(
                "An inspection needs detection, initial_depth_mm and critical_depth_mm."
            )
        if (time := _times(year)).ndim:
            raise UsageError("Give the year of one inspection, and call this again for the next.")
        if self._prior_years + time == 0:  # all cracks have one depth then, so nothing is learnt
            return self
        inspections = (*self._inspections, float(time))
        after = Forecast(self._keys, self._uninspected, self._prior_years, inspections)
        if after.probability(max(inspections)) == 1:
            raise UsageError(
                f"At this damage nothing survives to year {year}, so the inspection contradicts "
                "the assessment. Check the curve and the unit of the stress."
            )
        return after

    def _probabilities(self, years: NDArray, period: float) -> tuple[NDArray, NDArray]:
        """The probabilities of failure and survival in each period, given survival before it."""
        ages = self._prior_years + years
        since, until = np.r_[np.maximum(ages - period, 0), ages], np.r_[ages, ages + np.inf]
        failing, surviving = np.split(np.maximum(self._lives.between(since, until), 0), 2)
        surviving = surviving + self._lives.endless
        alive = failing + surviving
        return (
            np.divide(failing, alive, out=np.ones(len(ages)), where=alive > 0),
            np.divide(surviving, alive, out=np.zeros(len(ages)), where=alive > 0),
        )


def _times(years: ArrayLike) -> NDArray:
    times = np.asarray(years)
    if times.dtype.kind not in "iuf" or not (np.isfinite(times) & (times >= 0)).all():
        raise UsageError("Give times as numbers of years, 0 or more.")
    return times.astype(float)


def _shaped(years: ArrayLike, function: Callable[[NDArray], NDArray]) -> Any:
    times = _times(years)
    values = function(times.ravel()).reshape(times.shape)
    return values if times.ndim else float(values)


def _first_zero(margin: Callable[[NDArray], NDArray], times: NDArray) -> float:
    """The first time with no margin left. It looks closer at a crossing, and at each near miss."""
    values = margin(times)
    crossed = np.flatnonzero(values <= 0)
    first = crossed[0] if len(crossed) else len(times)
    if first == 0:
        return float(times[0])
    width = times[-1] - times[0]
    if width <= 1e-9 * max(times[-1], 1e-3):
        return float(times[first]) if len(crossed) else math.inf
    before, here, after = values[:-2], values[1:-1], values[2:]
    with np.errstate(invalid="ignore"):
        dips = (here < before) & (here <= after) & (2 * here < np.maximum(before, after))
    for i in np.flatnonzero(dips[: first - 1]):
        if (found := _first_zero(margin, np.linspace(times[i], times[i + 2], 12))) < math.inf:
            return found
    if not len(crossed):
        return math.inf
    closer = _first_zero(margin, np.linspace(times[first - 1], times[first], 12))
    return min(closer, float(times[first]))
