"""How the channels of a partition come from those in its files."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from rainlake.clock import SECOND, WINDOW
from rainlake.conditioning.reach import LONGEST_STEP
from rainlake.config.channel import Conditioning
from rainlake.config.directions import Direction
from rainlake.config.periods import Correction
from rainlake.parameters import Parameters, Positive

if TYPE_CHECKING:
    from rainlake.conditioning.expression import Expression


ALIGNED = "aligned"
"""The key of a recipe's settings that lake format 1 does not have."""


class Derived(Parameters):
    """A [[derived]] entry: a channel that is computed from other channels of the same asset.

    Args:
        name: The name of the new channel.
        expression: The formula, with the names of the input channels.
        assets: A pattern that selects the assets to which this entry applies.
        optional: If True, it is not an error if this entry matches no data.
        since: The first UTC day for which the channel is computed.
        max_step_seconds: The longest step between two samples of an input that is bridged, in
            seconds.
    """

    name: str
    expression: str
    assets: str = "*"
    optional: bool = False
    since: date | None = None
    max_step_seconds: Annotated[Positive, Field(le=86_400)] | None = None

    @cached_property
    def formula(self) -> "Expression":
        from rainlake.conditioning.expression import Expression

        return Expression(self.expression)

    @property
    def longest_step(self) -> int | None:
        return None if self.max_step_seconds is None else round(self.max_step_seconds * SECOND)

    @property
    def reach(self) -> int:
        """How far before or after a time a sample can affect it, rounded up to whole windows."""
        if len(self.formula.inputs) == 1:
            return 0
        return max(LONGEST_STEP, -(-(self.longest_step or 0) // WINDOW) * WINDOW)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.name in self.formula.inputs or not self.name:
            raise ValueError("a derived channel needs a name of its own")
        return self


@dataclass(frozen=True)
class Recipe:
    conditioning: dict[str, Conditioning]
    """Of every channel: first the stored ones, then the derived ones in their order."""
    derived: dict[str, Derived]
    corrections: dict[str, list[Correction]]
    splits: dict[str, list[int]]
    directions: dict[str, Direction]

    def needed_for(self, names: Iterable[str]) -> "Recipe":
        """The part that makes these channels and directions."""
        needed = set(names)
        directions = {name: each for name, each in self.directions.items() if name in needed}
        needed.update(*(each.geometry.gauges for each in directions.values()))
        for name in reversed(self.derived):
            if name in needed:
                needed |= self.derived[name].formula.inputs
        for name, corrections in self.corrections.items():
            if any(each.rename in needed for each in corrections):
                needed.add(name)
        return Recipe(
            {name: each for name, each in self.conditioning.items() if name in needed},
            {name: each for name, each in self.derived.items() if name in needed},
            {name: each for name, each in self.corrections.items() if name in needed},
            self.splits,
            directions,
        )

    @property
    def stored(self) -> list[str]:
        return [name for name in self.conditioning if name not in self.derived]

    @cached_property
    def margin(self) -> int:
        """How far before and after a day a sample can affect that day, in nanoseconds."""
        margins: dict[str, int] = {}
        for name, conditioning in self.conditioning.items():
            margins[name] = conditioning.reach
            if derived := self.derived.get(name):
                margins[name] += derived.reach + max(margins[n] for n in derived.formula.inputs)
        for name, direction in self.directions.items():
            margins[name] = LONGEST_STEP + max(margins[n] for n in direction.geometry.gauges)
        return max(margins.values(), default=0)

    def settings(self) -> dict[str, object]:
        """All settings that affect the cycles, except those at their default."""
        changed = {
            n: c for n, c in self.conditioning.items() if c.model_dump(exclude_defaults=True)
        }
        derived = {name: each.expression for name, each in self.derived.items()}
        steps = {name: each.longest_step for name, each in self.derived.items() if each.reach}
        newer: dict[str, object] = {
            ALIGNED: steps,
            "corrections": self.corrections,
            "splits": self.splits,
        }
        newer["directions"] = {n: each.count_settings() for n, each in self.directions.items()}
        return {"conditioning": changed, "derived": derived} | {k: v for k, v in newer.items() if v}
