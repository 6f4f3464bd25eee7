"""The settings of one channel."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from rainlake.conditioning.reach import FILTER_REACH, SPIKE_REACH
from rainlake.config.limits import Limits
from rainlake.counting.treatment import Treatment
from rainlake.errors import UsageError, usage_errors_at
from rainlake.life.reliability.keys import ReliabilityKeys
from rainlake.life.spectral.welch import Spectral
from rainlake.life.stress.assessment import Assessment
from rainlake.life.stress.keys import DamageKeys
from rainlake.parameters import NonNegative, Number, Parameters, Positive


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


# A filter for a lower frequency would reach further than ten minutes.
_Notches = Annotated[
    tuple[Annotated[Number, Field(ge=0.2)], ...], Field(max_length=10), BeforeValidator(_as_list)
]


class Conditioning(Parameters):
    """The settings that affect the cycle table. After a change, the channel is counted again.

    Args:
        gate: Cycles with a smaller range are not stored. It is in the signal's unit.
        max_gap_seconds: The history is split at any longer gap between samples, in seconds.
        valid_range: The lowest and highest valid value, in the signal's unit. Other samples are
            rejected.
        spike_threshold: A sample is rejected if it is further than this from the median of the
            samples around it. It is in the signal's unit.
        low_pass_hz: The cut-off frequency of a low-pass filter, in Hz.
        notch_hz: The frequencies that notch filters remove, in Hz.
        upsample: The factor by which the sample rate is raised, to find peaks between samples.
        spectral: The settings of the power spectral density.
    """

    gate: NonNegative = 0.0
    max_gap_seconds: Positive | None = None
    valid_range: tuple[Number, Number] | None = None
    spike_threshold: Positive | None = None
    low_pass_hz: Annotated[Number, Field(ge=0.01)] | None = None
    notch_hz: _Notches = ()
    upsample: Annotated[int, Field(strict=True, ge=1, le=32)] = 1
    spectral: Spectral | None = None

    @property
    def frequencies(self) -> list[tuple[str, float]]:
        """The frequencies of the filters, each with its config key."""
        low_pass = [("low_pass_hz", self.low_pass_hz)] if self.low_pass_hz else []
        return low_pass + [("notch_hz", each) for each in self.notch_hz]

    @property
    def reach(self) -> int:
        """How far before or after a time a sample can affect it, rounded up to whole windows."""
        # Upsampling counts twice, since a step may end in a later window.
        filters = bool(self.frequencies) + 2 * (self.upsample > 1)
        return SPIKE_REACH * bool(self.spike_threshold) + FILTER_REACH * filters

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.valid_range and self.valid_range[0] >= self.valid_range[1]:
            raise ValueError("valid_range must be [lowest, highest], in this order")
        return self


class Channel(Parameters):
    """All settings of one channel, after the rules of the config have been combined.

    Args:
        conditioning: The settings that affect the cycle table.
        assessment: The S-N curve and its factors.
        curve_name: The name of the S-N curve in the config.
        residue: The residue treatment.
        unit: The signal's unit, for display.
        unrecorded: Whether the time without a live signal did "typical" damage or was "idle".
        limits: The limits that `rainlake check` tests.
        reliability: The uncertainties, for the probability of failure.
        has_conditions: Whether operating conditions are configured for the asset.
        models: The keys of each configured sequence model, by section.
        details: The settings of each detail on this gauge, by name.
    """

    conditioning: Conditioning
    assessment: Assessment
    curve_name: str | None = None
    residue: Treatment = "half"
    unit: str | None = None
    unrecorded: Literal["typical", "idle"] = "typical"
    limits: Limits = Limits()
    reliability: ReliabilityKeys | None = None
    has_conditions: bool = False
    models: dict[str, dict[str, Any]] = {}
    details: dict[str, "Channel"] = {}

    def model_settings(self, section: str) -> list[Any]:
        """All settings that affect the model's results, given the stored cycles."""
        return [self.models.get(section), self.assessment.scale, self.assessment.offset]

    def damage_settings(self) -> dict[str, Any]:
        """The settings that affect the damage of a stored cycle."""
        return self.assessment.model_dump(
            include=set(DamageKeys.model_fields), exclude_defaults=True
        )


def reliability_from(keys: Any) -> ReliabilityKeys:
    if not isinstance(keys, dict):
        raise UsageError("reliability is a table: write [channels.reliability] above its keys")
    with usage_errors_at("reliability"):
        return ReliabilityKeys(**keys)
