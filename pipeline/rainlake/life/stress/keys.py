"""The keys of a stress-life assessment."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from rainlake.life.stress.curves import Curve
from rainlake.life.stress.mean_stress import Rule
from rainlake.parameters import Fraction, NonNegative, Number, Parameters, Positive

_Curve = Annotated[Curve, BeforeValidator(lambda c: Curve.named(c) if isinstance(c, str) else c)]


class DamageKeys(Parameters):
    """The keys that determine the damage of a cycle.

    Args:
        curve: The S-N curve, as a `Curve` or as a name from the catalogue, such as "EN1993-1-9:71".
        scale: The stress in MPa for one unit of the signal. For steel and µm/m it is 0.21.
        offset: The stress in MPa that is added after scaling, for a gauge that was zeroed under
            load.
        stress_concentration: The stress concentration factor. It multiplies range and mean.
        load_factor: The partial safety factor on the load, γFf. It multiplies range and mean.
        strength_factor: The partial safety factor on the fatigue strength, γMf. The curve's
            stresses are divided by this factor.
        surface_factor: The surface finish factor. The curve's stresses are multiplied by this
            factor.
        thickness: The plate thickness in mm. Above the reference thickness, the curve's stresses
            are divided by (thickness / reference_thickness)^thickness_exponent.
        reference_thickness: The reference thickness in mm. The default is that of the curve.
        thickness_exponent: The exponent of the thickness correction. The default is that of the
            curve.
        mean_stress: The mean-stress correction: "none", "goodman", "gerber", "soderberg", "morrow",
            "swt" (Smith-Watson-Topper), "walker" or "fkm" (the FKM guideline, seen in one source).
        compression_helps: Whether a compressive mean stress reduces the damage. By default it does
            with "morrow", "swt", "walker" and "fkm". With "gerber" it never does.
        ultimate_strength: The tensile strength in MPa, for "goodman" and "gerber". A nominal peak
            stress that reaches this value is a static failure.
        yield_strength: The yield strength in MPa, for "soderberg" and for the static check.
        sigma_f: The fatigue strength coefficient σf′ in MPa, for "morrow".
        walker_gamma: The exponent γ of "walker", above 0 and at most 1.
        mean_sensitivity: The mean stress sensitivity M of "fkm", from 0 to below 1.
    """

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
    """Adds the acceptance criteria. A rule of the config may give any subset of these keys.

    Args:
        prior_damage: The Miner sum from the time before monitoring began.
        design_life_years: The design life in years, for `design_life_damage` in a lake.
        design_cycles: The number of cycles at which the allowable range is read from the curve.
        required_fatigue_safety: The safety factor that the two fatigue checks must reach.
        required_static_safety: The safety factor that the static check must reach.
    """

    prior_damage: NonNegative = 0.0
    design_life_years: Positive | None = None
    design_cycles: Positive | None = None
    required_fatigue_safety: Positive = 1.0
    required_static_safety: Positive = 1.0
