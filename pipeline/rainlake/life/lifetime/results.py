"""What an extrapolation by operating condition returns."""

from dataclasses import dataclass, field

import polars as pl

from rainlake.life.lifetime.fill import Fill
from rainlake.life.lifetime.targets import Target


@dataclass(frozen=True, eq=False)
class Estimate:
    """The damage of a period, from `ConditionBins.estimate` or `ConditionBins.project`."""

    measured_damage: float
    """The part that the gauge measured. It is 0 for another asset and for a projection."""
    estimated_damage: float
    """The whole: the measured part, and the other windows at the mean of their bins."""
    filled_share: float
    """The share of `estimated_damage` that comes from empty bins, from 0 to 1."""
    unknown_windows: int
    """How many windows lack a condition. Their damage is in none of these numbers."""
    bins: pl.DataFrame = field(repr=False)
    """The part that was not measured, by bin: `windows`, `mean_damage`, `damage` and `filled`."""
    _origin: tuple[object, Target, Fill] = field(repr=False)


@dataclass(frozen=True)
class SamplingInterval:
    """The sampling error of an estimated damage, and no other error.

    It leaves out the change from year to year, which is commonly larger, the difference between
    assets, and the uncertainty of the gauge, the S-N curve and the rule for empty bins.
    """

    low: float
    high: float
    level: float
    """The nominal confidence. Blocks that are too short cover the truth less often."""
