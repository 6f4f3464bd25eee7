"""The keys of a stress-life assessment that another model ignores, and what it takes instead."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from rainlake.life.stress.keys import AssessmentKeys

_SIGNAL = ("curve", "scale", "offset")
"""A curve asks for the stress-life damage beside the model, so it misleads nobody."""

_THICKNESS = ("thickness", "reference_thickness", "thickness_exponent")
_FACTORS = ("stress_concentration", "load_factor", "strength_factor", "surface_factor", *_THICKNESS)
_MEAN = ("mean_stress", "compression_helps", "sigma_f", "walker_gamma", "mean_sensitivity")
_IN_SCALE = "multiply scale and offset by the factor instead"

_USED = {"spectral": ("curve", "scale", *_FACTORS)}

_INSTEAD: dict[str, dict[str, str]] = {
    "strain_life": {
        **dict.fromkeys(_MEAN, "set mean_stress in that section"),
        **dict.fromkeys(["surface_factor", *_THICKNESS], "include the effect in kf"),
        **dict.fromkeys(["load_factor", "strength_factor"], _IN_SCALE),
        "stress_concentration": "set kt or kf in that section",
        "sigma_f": "set sigma_f in that section",
        "ultimate_strength": "that model takes its strength from sigma_f in that section",
        "yield_strength": "that model describes yielding with cyclic_k and cyclic_n",
        "prior_damage": "subtract it from limits.max_damage",
    },
    "crack": {
        **dict.fromkeys(_MEAN, 'set law = "walker" or "forman" in that section'),
        **dict.fromkeys(_THICKNESS, 'a "surface" geometry has its own thickness, in metres'),
        **dict.fromkeys(["load_factor", "strength_factor"], _IN_SCALE),
        "stress_concentration": "include it in geometry_factor or geometry_table",
        "surface_factor": "include the effect in c or initial_size",
        "compression_helps": "set compression in that section",
        "walker_gamma": 'set law = "walker" and walker_gamma in that section',
        "ultimate_strength": "that model uses toughness as its failure criterion",
        "yield_strength": "an interaction model has its own yield_strength in that section",
        "prior_damage": "set initial_size to the size of the crack when monitoring began",
        "design_life_years": "set limits.min_years_to_critical",
        "required_fatigue_safety": "set inspection_safety_factor in that section",
    },
    "spectral": dict.fromkeys(
        ["offset", *_MEAN, "ultimate_strength", "yield_strength"],
        "a PSD has no mean or peak, so allow for them in strength_factor or use rainflow_damage",
    ),
}

_OWN_NAMES = {"stress_concentration": ("kt", "kf")}


def ignored_keys(assessment: AssessmentKeys, section: str, own: Mapping[str, Any]) -> str:
    """Lists the keys that are set and that a section's model ignores, each with advice.

    A key is left out if the section's `own` keys repeat its value. The text may be empty.
    """
    groups = defaultdict(list)
    for key, value in assessment.model_dump(exclude_defaults=True).items():
        repeated = value in map(own.get, _OWN_NAMES.get(key, (key,)))
        if key not in _USED.get(section, _SIGNAL) and not repeated:
            advice = _INSTEAD.get(section, {}).get(
                key, "used only for the S-N damage and its checks"
            )
            groups[advice].append(key)
    return "; ".join(f"{', '.join(keys)} ({advice})" for advice, keys in groups.items())
