"""The keys of a stress-life assessment."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from rainlake.life.stress.curves import Curve
from rainlake.life.stress.mean_stress import Rule
from rainlake.parameters import Fraction, NonNegative, Number, Parameters, Positive

_Curve = Annotated[Curve, BeforeValidator(lambda c: Curve.named(c) if isinstance(c, str) else c)]


class DamageKeys(Parameters):
    """What decides the damage of a cycle."""

    curve: _Curve | None = None
    scale: Number = 1.0
    offset: Number = 0.0
    stress_concentration: Positive = 1.0
    load_factor: Positive = 1.0
    strength_factor: Positive = 1.0
    surface_factor: Positive = 1.0
    thickness: Positive | None = None
    reference_thickness: Positive | None = None
    thickness_exponent: NonNegative | None = None
    mean_stress: Rule = "none"
    compression_helps: Annotated[bool, Field(strict=True)] | None = None
    ultimate_strength: Positive | None = None
    yield_strength: Positive | None = None
    sigma_f: Positive | None = None
    walker_gamma: Fraction | None = None
    mean_sensitivity: Annotated[NonNegative, Field(lt=1)] | None = None

    @model_validator(mode="after")
    def _check_scale(self) -> Self:
        if self.scale == 0:
            raise ValueError("a scale of 0 would hide all damage")
        return self


class AssessmentKeys(DamageKeys):
    """With what the damage is held against. Any subset of these is valid in one config rule."""

    prior_damage: NonNegative = 0.0
    design_life_years: Positive | None = None
    design_cycles: Positive | None = None
    required_fatigue_safety: Positive = 1.0
    required_static_safety: Positive = 1.0
