"""[[conditions]]: the channels by which ten-minute windows are sorted into bins."""

from typing import Literal, Self

from pydantic import model_validator

from rainlake.parameters import Parameters, Positive


class Condition(Parameters):
    """A [[conditions]] entry: an operating condition by which damage is binned.

    Args:
        channel: The channel that measures the condition, such as the wind speed.
        width: The bin width, in the unit of the statistic. Bins start at 0. Without a width, each
            value is a separate state.
        statistic: The ten-minute statistic that is binned: "mean", "std" or "turbulence" (the
            standard deviation divided by the mean).
        assets: A pattern that selects the assets to which this entry applies.
        optional: If True, it is not an error if this entry matches no data.
    """

    channel: str
    width: Positive | None = None
    statistic: Literal["mean", "std", "turbulence"] = "mean"
    assets: str = "*"
    optional: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.statistic != "mean" and not self.width:
            raise ValueError(f'statistic = "{self.statistic}" needs a width')
        return self
