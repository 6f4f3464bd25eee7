"""The settings of one channel."""

from typing import Any, Literal, Self

from pydantic import model_validator

from rainlake.conditioning.reach import SPIKE_REACH
from rainlake.config.limits import Limits
from rainlake.counting.treatment import Treatment
from rainlake.life.spectral.welch import Spectral
from rainlake.life.stress.assessment import Assessment
from rainlake.life.stress.keys import DamageKeys
from rainlake.parameters import NonNegative, Number, Parameters, Positive


class Conditioning(Parameters):
    """Settings that shape the cycle table. A change recounts the channel's days."""

    gate: NonNegative = 0.0
    max_gap_seconds: Positive | None = None
    valid_range: tuple[Number, Number] | None = None
    spike_threshold: Positive | None = None
    spectral: Spectral | None = None

    @property
    def reach(self) -> int:
        """How far from a time the samples lie that bear on it, as a whole number of windows."""
        return SPIKE_REACH if self.spike_threshold else 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.valid_range and self.valid_range[0] >= self.valid_range[1]:
            raise ValueError("valid_range is [lowest, highest], in this order")
        return self


class Channel(Parameters):
    conditioning: Conditioning
    assessment: Assessment
    curve_name: str | None = None
    residue: Treatment = "half"
    unit: str | None = None
    unrecorded: Literal["typical", "idle"] = "typical"
    limits: Limits = Limits()
    models: dict[str, dict[str, Any]] = {}
    """The keys of each sequence model that is asked for, by section."""

    def model_settings(self, section: str) -> list[Any]:
        """All that decides that model's results from stored cycles."""
        return [self.models.get(section), self.assessment.scale, self.assessment.offset]

    def damage_settings(self) -> dict[str, Any]:
        """Those that decide the damage of a stored cycle."""
        return self.assessment.model_dump(
            include=set(DamageKeys.model_fields), exclude_defaults=True
        )
