"""The constants of a crack, and the checks that they fit together and are in MPa and metres."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from rainlake.parameters import Fraction, NonNegative, Number, Parameters, Positive

RUNAWAY_SIZE = 1000.0
"""Where growth ends under a constant factor, which has no range of validity of its own."""

_ZONE = ("yield_strength", "plastic_zone_factor")
_NEEDS: dict[str, dict[str, tuple[str, ...]]] = {
    "law": {"walker": ("walker_gamma",), "forman": ("toughness",)},
    "geometry": {
        "constant": ("geometry_factor",),
        "centre": ("width",),
        "edge": ("width",),
        "surface": ("width", "thickness", "aspect_ratio"),
        "table": ("geometry_table",),
    },
    "interaction": {
        "wheeler": (*_ZONE, "wheeler_exponent"),
        "willenborg": (*_ZONE, "shut_off_ratio"),
        "closure": (*_ZONE, "constraint_factor", "flow_stress_ratio"),
    },
}
_PLAUSIBLE = {
    "initial_size": (1e-6, 0.099, "m"),
    "detectable_size": (1e-6, 0.49, "m"),
    "width": (1e-3, 19.0, "m"),
    "thickness": (1e-4, 0.49, "m"),
    "toughness": (1.0, 500.0, "MPa√m"),
    "threshold": (0.0, 20.0, "MPa√m"),
    "yield_strength": (10.0, 5000.0, "MPa"),
}
_PLAUSIBLE_RATE = 7e-10, 3e-6  # metres a cycle at ΔK = 10 MPa√m; steel has about 1e-8
_OVERRIDE = "Convert the value, or set check_units to false if the value is correct"


class CrackKeys(Parameters):
    """The keys of a crack, in Python and in [channels.crack].

    Args:
        c: The coefficient of the growth law, for da/dN in metres per cycle and ΔK in MPa√m.
        m: The exponent of the growth law, from 1 to 20.
        initial_size: The crack size a at the start, in metres.
        toughness: The fracture toughness Kc, in MPa√m. Without it, the crack is critical only where
            its geometry factor is no longer valid.
        law: The growth law. "paris" is c·ΔK^m, "walker" is c·[ΔK/(1 − R)^(1−γ)]^m, and "forman" is
            c·ΔK^m/[(1 − R)·Kc − ΔK].
        walker_gamma: The exponent γ of "walker", above 0 and at most 1.
        threshold: The threshold of ΔK, in MPa√m. A smaller ΔK causes no growth.
        compression: "full" uses the whole stress range, which is conservative for welds. "ignore"
            uses only its tensile part.
        geometry: How the geometry factor Y is found: "constant", "centre" (a is half the crack's
            length), "edge", "surface" (Newman-Raju, a is the depth) or "table". The ranges of
            validity of the formulas are unconfirmed.
        geometry_factor: The value of Y, for "constant".
        width: The plate width in metres, for "centre", "edge" and "surface".
        thickness: The plate thickness in metres, for "surface".
        aspect_ratio: The crack's depth divided by half its length, a/c, for "surface".
        geometry_table: Pairs of [a in metres, Y], for "table". They are interpolated on log-log
            axes.
        interaction: The model of retardation after an overload: "none", "wheeler", "willenborg" or
            "closure". Two rules are unconfirmed: how a compressive valley shrinks the plastic zone,
            and how closure decreases across that zone.
        yield_strength: The yield strength σy in MPa, for every interaction model.
        plastic_zone_factor: β in the plastic zone size (Kmax/σy)²/(βπ), for every interaction
            model. It is 2 in plane stress and 6 in plane strain.
        wheeler_exponent: The retardation exponent, for "wheeler".
        shut_off_ratio: The overload ratio that stops growth, for "willenborg". The original model
            has 2.
        constraint_factor: Newman's constraint factor α, from 1 to 3, for "closure".
        flow_stress_ratio: The maximum stress divided by the flow stress, for "closure".
        detectable_size: The smallest crack that an inspection finds, in metres.
        inspection_safety_factor: The time from the detectable to the critical size is divided by
            this factor to give the inspection interval.
        check_units: Set this to False to allow values that are implausible in MPa and metres.
    """

    c: Positive
    m: Annotated[Number, Field(ge=1, le=20)]
    initial_size: Positive
    toughness: Positive | None = None
    law: Literal["paris", "walker", "forman"] = "paris"
    walker_gamma: Fraction | None = None
    threshold: NonNegative = 0.0
    compression: Literal["full", "ignore"] = "full"
    geometry: Literal["constant", "centre", "edge", "surface", "table"] = "constant"
    geometry_factor: Positive | None = None
    width: Positive | None = None
    thickness: Positive | None = None
    aspect_ratio: Annotated[Positive, Field(le=2)] | None = None
    geometry_table: tuple[tuple[Positive, Positive], ...] | None = None
    interaction: Literal["none", "wheeler", "willenborg", "closure"] = "none"
    yield_strength: Positive | None = None
    plastic_zone_factor: Annotated[Number, Field(ge=1, le=6)] | None = None
    wheeler_exponent: Positive | None = None
    shut_off_ratio: Annotated[Number, Field(gt=1)] | None = None
    constraint_factor: Annotated[Number, Field(ge=1, le=3)] | None = None
    flow_stress_ratio: Annotated[Positive, Field(lt=1)] | None = None
    detectable_size: Positive | None = None
    inspection_safety_factor: Annotated[Number, Field(ge=1)] = 2.0
    check_units: Annotated[bool, Field(strict=True)] = True

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        for choice, options in _NEEDS.items():
            chosen = getattr(self, choice)
            needed = options.get(chosen, ())
            for key in dict.fromkeys(key for keys in options.values() for key in keys):
                given = getattr(self, key) is not None
                if key in needed and not given:
                    raise ValueError(f'{choice} = "{chosen}" needs {key}')
                if given and key not in (*needed, "toughness"):
                    raise ValueError(f'{key} has no effect with {choice} = "{chosen}"')
        if self.interaction == "closure" and self.law != "paris":
            raise ValueError('closure accounts for the stress ratio, so it needs law = "paris"')
        if self.threshold >= (self.toughness or math.inf):
            raise ValueError("threshold must be below toughness")
        return self

    @model_validator(mode="after")
    def _check_units(self) -> Self:
        if not self.check_units:
            return self
        for key, (low, high, unit) in _PLAUSIBLE.items():
            if (value := getattr(self, key)) is not None and not low <= value <= high:
                raise ValueError(f"{key} = {value:g} is implausible in {unit}. {_OVERRIDE}")
        rate = self.c * 10**self.m / (required(self.toughness) if self.law == "forman" else 1)
        if not _PLAUSIBLE_RATE[0] <= rate <= _PLAUSIBLE_RATE[1]:
            raise ValueError(
                f"c = {self.c:g} gives {rate:.1e} m per cycle at 10 MPa√m, which is implausible "
                f"for a metal. Is the value meant for mm or Pa? {_OVERRIDE}"
            )
        return self

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        smallest = 0.0
        if self.geometry_table is not None:
            sizes, factors = np.reshape(self.geometry_table, (-1, 2)).T
            if len(sizes) < 2 or (np.diff([sizes, factors * np.sqrt(sizes)]) <= 0).any():
                raise ValueError(
                    "geometry_table needs two rows or more, with rising values of both the size "
                    "a and Y·√a"
                )
            smallest = sizes[0]
        largest = largest_size(self)
        for key in ("initial_size", "detectable_size"):
            if (size := getattr(self, key)) and not smallest <= size < largest:
                raise ValueError(
                    f"{key} is outside the geometry factor's range, {smallest:g} to {largest:g} m"
                )
        return self


def required(value: float | None) -> float:
    """The value of a key that the chosen models need. `CrackKeys` has checked that it is set."""
    assert value is not None
    return value


def largest_size(crack: CrackKeys) -> float:
    """The end of the factor's range of validity. The fractions are unconfirmed."""
    match crack.geometry:
        case "centre":
            return 0.4 * required(crack.width)
        case "edge":
            return 0.6 * required(crack.width)
        case "surface":
            return min(
                0.8 * required(crack.thickness),
                0.25 * required(crack.width) * required(crack.aspect_ratio),
            )
    return crack.geometry_table[-1][0] if crack.geometry_table else RUNAWAY_SIZE
