"""What the headers in a list of structural details mean, and the units that they may state."""

import re
import unicodedata
from difflib import get_close_matches

from rainlake.readers.text.header import name_and_unit

# Each key is its own header too.
_SYNONYMS = {
    "name": "detail, detail name, structural detail, hot spot, weld",
    "gauge": "gage, strain gauge, strain gage, sensor, channel, signal",
    "asset": "turbine, wind turbine, wtg, structure, bridge, vehicle, machine",
    "match": "",
    "curve": "sn curve, sn, fatigue curve, detail category, category, detail class, fat class, fat",
    "mean_stress": "mean stress correction, mean stress rule, mean stress method",
    "compression_helps": "",
    "scale": "scale factor",
    "offset": "stress offset",
    "stress_concentration": "scf, kt, stress concentration factor",
    "load_factor": "gamma ff, gamma f, partial load factor",
    "strength_factor": "gamma mf, gamma m, material factor, partial material factor",
    "surface_factor": "surface finish factor",
    "thickness": "t, thk, plate thickness, wall thickness",
    "reference_thickness": "t ref, ref thickness",
    "thickness_exponent": "",
    "ultimate_strength": "uts, rm, fu, tensile strength, ultimate tensile strength",
    "yield_strength": "fy, rp02, yield, yield stress",
    "sigma_f": "fatigue strength coefficient",
    "walker_gamma": "walker exponent",
    "mean_sensitivity": "mean stress sensitivity",
    "prior_damage": "initial damage, existing damage",
    "design_life_years": "design life",
    "design_cycles": "",
    "required_fatigue_safety": "",
    "required_static_safety": "",
    "max_damage": "maximum damage, allowable damage, damage limit",
    "min_remaining_years": "min remaining life, minimum remaining life, minimum remaining years",
}
TEXT_KEYS = "name", "gauge", "asset", "match", "curve", "mean_stress"
_STAND_INS = ("id", "detailid", "detailno", "tag", "label", "location", "description")
_REMARK = re.compile(
    r"(comment|remark|note|drawing|dwg|description|location|rev(ision)?|date|author|checked(by)?"
    r"|status|source|item|pos|row|tag|label|detail(?=no|id))?s?(no|nr|number|ref|id)?"
)
_FACTOR = re.compile(r"factor|gamma|scf|dff|fdf|safety|^k[a-z]?$")

_MPA = {"mpa": 1.0, "n/mm2": 1.0, "gpa": 1e3, "kpa": 1e-3, "pa": 1e-6, "ksi": 6.894757293168361}
_MM = {"mm": 1.0, "cm": 10.0, "m": 1e3, "in": 25.4, "inch": 25.4}
_YEARS = dict.fromkeys(["years", "year", "yrs", "yr", "y", "a"], 1.0)
_UNITS = {
    **dict.fromkeys(["thickness", "reference_thickness"], _MM),
    **dict.fromkeys(["offset", "ultimate_strength", "yield_strength", "sigma_f"], _MPA),
    **dict.fromkeys(["design_life_years", "min_remaining_years"], _YEARS),
    "prior_damage": {"%": 0.01},
    "max_damage": {"%": 0.01},
    "design_cycles": {"cycles": 1.0},
}


def _folded(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"[\W_]", "", re.sub("[γɣ]", "gamma", text).replace("σ", "sigma"))


_KEYS = {
    _folded(header): key
    for key, synonyms in _SYNONYMS.items()
    for header in filter(None, [key, *synonyms.split(",")])
}
_KEYS |= {
    header + ending: key
    for header, key in _KEYS.items()
    for ending in ("name", "id", "no")
    if key in ("gauge", "asset")
}


def key_and_unit(title: str) -> tuple[str | None, str]:
    """The key is None for a header that is not known."""
    name, unit = name_and_unit(" ".join(title.split()))
    if key := _KEYS.get(_folded(name)):
        return key, "" if _KEYS.get(_folded(unit)) == key else unit  # as in "Thickness (t)"
    if (key := _KEYS.get(_folded(unit))) and _FACTOR.search(_folded(unit)):
        return key, ""  # as in "Partial factor (γMf)"
    for gap in re.finditer(r" in |[ _,/]+", name):  # as in "thickness_mm" and "Load factor γFf"
        key, rest = _KEYS.get(_folded(name[: gap.start()])), name[gap.end() :]
        if key and _KEYS.get(_folded(rest)) == key:
            return key, unit
        if key and not unit and _unit(rest) in _UNITS.get(key, ()):
            return key, rest
    return None, unit


def unit_factor(key: str, unit: str) -> float | None:
    """What brings a value to the key's own unit, or None if this is no unit of it."""
    unit = _unit(unit)
    if unit in ("", "-", "–", "1") or (key == "scale" and re.match(r"(mpa|n/mm2)(/|per)", unit)):
        return 1.0
    return _UNITS.get(key, {}).get(unit)


def own_unit(key: str) -> str:
    names = {"mpa": "MPa", "mm": "mm", "years": "years"}
    unit = names.get(next(iter(_UNITS.get(key, {})), ""))
    return "MPa for each unit of the signal" if key == "scale" else unit or "a plain number"


def can_name(title: str) -> bool:
    """Whether the column may give the names, in a list that has no column of names."""
    return _folded(title) in _STAND_INS


def is_remark(title: str) -> bool:
    return bool(title) and bool(_REMARK.fullmatch(_folded(name_and_unit(title)[0])))


def resembled_key(title: str) -> str | None:
    close = get_close_matches(_folded(name_and_unit(title)[0]), _KEYS, n=1, cutoff=0.8)
    return _KEYS[close[0]] if close else None


def names_a_factor(title: str) -> bool:
    return bool(_FACTOR.search(_folded(name_and_unit(title)[0])))


def _unit(text: str) -> str:
    return re.sub(r"[\s^]", "", unicodedata.normalize("NFKC", text).lower())
