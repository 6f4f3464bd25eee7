"""What an extrapolation by operating condition returns."""

from dataclasses import dataclass, field

import polars as pl

from rainlake.life.lifetime.fill import Fill
from rainlake.life.lifetime.targets import Target


@dataclass(frozen=True, eq=False)
class Estimate:
    """The damage of a period, from `ConditionBins.estimate` or `ConditionBins.project`.

    Attributes:
        measured_damage: The damage that the gauge measured. It is 0 for another asset and for a
            projection.
        estimated_damage: The total: the measured damage, plus the mean damage of its bin for every
            other window.
        filled_share: The fraction of `estimated_damage` that comes from bins without measurements.
        unknown_windows: The number of windows with a missing condition. Their damage is not
            included in any of these numbers.
        bins: The damage that was not measured, by bin, with the columns `windows`, `mean_damage`,
            `damage` and `filled`.

    Example:

        >>> bins = rainlake.ConditionBins([2, float("nan")], {"wind": [5.0, 5.5]}, {"wind": 2})
        >>> estimate = bins.estimate()
        >>> estimate.measured_damage, estimate.estimated_damage
        (2.0, 4.0)
    """

    measured_damage: float
    estimated_damage: float
    filled_share: float
    unknown_windows: int
    bins: pl.DataFrame = field(repr=False)
    _origin: tuple[object, Target, Fill] = field(repr=False)


@dataclass(frozen=True)
class SamplingInterval:
    """The confidence interval of an estimated damage, from `ConditionBins.interval`.

    The interval covers only the sampling error. It does not cover the variation from year to year,
    which is usually larger, the differences between assets, or the uncertainty of the gauge, the
    S-N curve and the rule for empty bins.

    Attributes:
        low: The lower limit of the estimated damage.
        high: The upper limit of the estimated damage.
        level: The nominal confidence level. The true level is lower if the blocks are too short.

    Example:

        >>> bins = rainlake.ConditionBins([1, 3, 2, 4], {"state": ["run"] * 4})
        >>> bins.interval(block=1, resamples=20, level=0.8).level
        0.8
    """

    low: float
    high: float
    level: float
