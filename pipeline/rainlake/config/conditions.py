"""[[conditions]]: the channels by which ten-minute windows are sorted into bins."""

from typing import Literal, Self

from pydantic import model_validator

from rainlake.parameters import Parameters, Positive


class Condition(Parameters):
    channel: str
    width: Positive | None = None
    """Bins start at 0. Without a width, each value is a state."""
    statistic: Literal["mean", "std", "turbulence"] = "mean"
    assets: str = "*"
    optional: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.statistic != "mean" and not self.width:
            raise ValueError(f'statistic = "{self.statistic}" needs a width')
        return self
