"""S-N curves, in the spellings that books and standards use."""

import math
from collections.abc import Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from rainlake.errors import UsageError, nearest
from rainlake.life.stress import segments
from rainlake.life.stress.catalogue import catalogue
from rainlake.life.stress.segments import Segment, above, through
from rainlake.parameters import Fraction, Negative, NonNegative, Number, Parameters, Positive

_FORMS = (
    ("m", "log_c"),
    ("m", "c"),
    ("m", "reference_stress", "reference_cycles"),
    ("a", "b"),
    ("intercept", "slope"),
    ("points",),
    ("ultimate_strength", "endurance_ratio", "strength_fraction"),
)
_EXCLUSIVE = (
    ("knee_cycles", "endurance_limit", "ultimate_strength"),
    ("m2", "miner"),
    ("cutoff_cycles", "cutoff_stress"),
    ("fatigue_limit_cycles", "fatigue_limit"),
)


class Curve(Parameters):
    """Cycles to failure N against stress S in MPa. docs/curves.md has the forms.

    `stress` says whether S, in every key, is a range or an amplitude. Only `m` with `log_c` may
    leave it out, and then means range. The methods always take and give ranges.
    """

    stress: Literal["range", "amplitude"] | None = None

    m: Positive | None = None
    log_c: Number | None = None
    c: Positive | None = None
    reference_stress: Positive | None = None
    reference_cycles: Positive | None = None
    a: Positive | None = None
    b: Negative | None = None
    intercept: Positive | None = None
    slope: Negative | None = None
    points: tuple[tuple[Positive, Positive], ...] | None = None
    ultimate_strength: Positive | None = None
    endurance_ratio: Fraction | None = None
    strength_fraction: Fraction | None = None

    knee_cycles: Positive | None = None
    endurance_limit: Positive | None = None
    miner: Literal["original", "elementary", "haibach"] | None = None
    m2: Positive | None = None
    log_c2: Number | None = None
    cutoff_cycles: Positive | None = None
    cutoff_stress: Positive | None = None

    fatigue_limit: Positive | None = None
    fatigue_limit_cycles: Positive | None = None
    reference_thickness: Positive | None = None
    thickness_exponent: NonNegative | None = None

    @staticmethod
    def named(name: str) -> "Curve":
        """A curve of the catalogue, such as "EN1993-1-9:71". `rainlake curves` lists them."""
        return find_curve(name, {})

    def life(self, stress_range: ArrayLike) -> Any:
        """Cycles to failure at each range; infinite below a cut-off, 0 at static failure."""
        ranges = np.asarray(stress_range, np.float64)
        if not (ranges >= 0).all():
            raise UsageError("A stress range must be 0 or more.")
        with np.errstate(divide="ignore"):
            lives = 1 / segments.damage(segments_of(self), ranges.ravel())
        return lives.reshape(ranges.shape)[()]

    def range_at(self, cycles: float) -> float:
        """The largest range that lasts this many cycles."""
        if not cycles > 0:
            raise UsageError(f"A number of cycles must be positive, not {cycles}.")
        return segments.range_at(segments_of(self), cycles)

    @property
    def limit_range(self) -> float | None:
        """The constant-amplitude fatigue limit as a range, if the curve has one."""
        if self.fatigue_limit_cycles:
            return self.range_at(self.fatigue_limit_cycles)
        limit = self.fatigue_limit or _endurance_limit(self)
        return _as_range(self, limit) if limit else segments_of(self)[0].lower or None

    def __repr_args__(self) -> Any:
        return self.model_dump(exclude_none=True).items()

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = self.model_dump(exclude_none=True).keys()
        form = given & {key for keys in _FORMS for key in keys}
        if form not in map(set, _FORMS):
            forms = "; ".join(", ".join(keys) for keys in _FORMS)
            raise ValueError(f"a curve needs exactly one of these sets of keys: {forms}")
        if self.stress is None and form != {"m", "log_c"}:
            raise ValueError('say what its stresses are: stress = "range" or "amplitude"')
        if self.ultimate_strength and self.stress != "amplitude":
            raise ValueError('the estimate from tensile strength has stress = "amplitude"')
        for keys in _EXCLUSIVE:
            if len(both := sorted(given & set(keys))) > 1:
                raise ValueError(f"{both[0]} and {both[1]} exclude each other")
        if given & {"m2", "miner"} and not given & set(_EXCLUSIVE[0]):
            raise ValueError("m2 and miner need a knee: knee_cycles or endurance_limit")
        if self.knee_cycles and not given & {"m2", "miner"}:
            raise ValueError("say how the curve goes on after knee_cycles: m2 or miner")
        if self.log_c2 is not None and not self.m2:
            raise ValueError("log_c2 needs m2")
        if max(abs(self.log_c or 0), abs(self.log_c2 or 0)) > 300:
            raise ValueError("log_c is the logarithm of C. For C itself the key is c")
        segments_of(self)  # so that an impossible curve fails here
        return self


def find_curve(name: str, own: Mapping[str, Curve]) -> Curve:
    """One of the user's own curves, or else one of the catalogue."""
    if name in own:
        return own[name]
    if name not in catalogue():
        hint = nearest(name, [*own, *catalogue()])
        raise UsageError(
            f"there is no curve {name!r}. {hint} `rainlake curves` lists the catalogue"
        )
    return Curve(**catalogue()[name].keys)


@lru_cache(maxsize=256)
def segments_of(curve: Curve) -> list[Segment]:
    """The curve as lines, in rising order of range."""
    lines = _with_knee(curve, _lines(curve))
    if curve.cutoff_cycles:
        lines = above(lines, segments.range_at(lines, curve.cutoff_cycles))
    else:
        lines = above(lines, _as_range(curve, curve.cutoff_stress or 0))
    if curve.ultimate_strength:
        lines[-1] = lines[-1]._replace(upper=_as_range(curve, curve.ultimate_strength))
    return lines


def _lines(curve: Curve) -> list[Segment]:
    """The curve without knee and cut-off."""
    if curve.intercept and curve.slope:
        k = -1 / _as_range(curve, curve.slope)
        return [Segment(0.0, math.inf, 0.0, -curve.intercept / curve.slope, k)]
    if curve.m:
        cycles = curve.reference_cycles or curve.c or 10 ** (curve.log_c or 0)
        return [through(_as_range(curve, curve.reference_stress or 1), cycles, curve.m)]
    if curve.a and curve.b:
        return [through(_as_range(curve, curve.a), 1, -1 / curve.b)]
    points = list(curve.points or ())
    if curve.ultimate_strength and curve.strength_fraction and (limit := _endurance_limit(curve)):
        points = [(curve.strength_fraction * curve.ultimate_strength, 1e3)]
        points.append((limit, 1e6))
    return _joining(sorted((_as_range(curve, stress), cycles) for stress, cycles in points))


def _with_knee(curve: Curve, lines: list[Segment]) -> list[Segment]:
    if curve.knee_cycles:
        knee = segments.range_at(lines, curve.knee_cycles)
    elif limit := _endurance_limit(curve):
        knee = _as_range(curve, limit)
    else:
        return lines
    lines = above(lines, knee)
    if curve.miner == "elementary":
        return [lines[0]._replace(lower=0.0), *lines[1:]]
    m2 = 2 * lines[0].m - 1 if curve.miner == "haibach" else curve.m2
    if m2 is None:
        return lines
    if m2 <= 0 or knee <= 0:
        raise ValueError("this curve cannot go on below its knee in that way. Give m2")
    lower = through(knee, 10 ** lines[0].log_life(knee), m2)
    if curve.log_c2 is not None:
        lower = through(_as_range(curve, 1), 10**curve.log_c2, m2)
    return [lower._replace(upper=knee), *lines]


def _endurance_limit(curve: Curve) -> float | None:
    if curve.ultimate_strength and curve.endurance_ratio:
        return curve.endurance_ratio * curve.ultimate_strength
    return curve.endurance_limit


def _as_range(curve: Curve, stress: float) -> float:
    return 2.0 * stress if curve.stress == "amplitude" else float(stress)


def _joining(points: list[tuple[float, float]]) -> list[Segment]:
    """Lines through (range, cycles) in rising order of range, which go on beyond both ends."""
    steps = list(pairwise(points))
    if not steps or not all(s0 < s1 and n0 > n1 for (s0, n0), (s1, n1) in steps):
        raise ValueError(
            "a curve needs two or more [stress, cycles], with life falling as stress rises"
        )
    lines = [
        through(s0, n0, math.log(n0 / n1) / math.log(s1 / s0))._replace(lower=s0, upper=s1)
        for (s0, n0), (s1, n1) in steps
    ]
    lines[0] = lines[0]._replace(lower=0.0)
    lines[-1] = lines[-1]._replace(upper=math.inf)
    return lines
