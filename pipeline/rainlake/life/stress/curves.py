"""S-N curves, in the forms that books and standards use."""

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
    """An S-N curve: the number of cycles to failure N against the stress S in MPa.

    Give the keys of exactly one of these forms. The knee, cut-off and fatigue limit are optional.

    - `m` and `log_c`: N = 10^log_c · S^−m.
    - `m` and `c`: N = c · S^−m.
    - `m`, `reference_stress` and `reference_cycles`: the slope m through one point.
    - `a` and `b`: S = a · N^b.
    - `intercept` and `slope`: S = intercept + slope · log10 N.
    - `points`: straight lines between points, on log-log axes.
    - `ultimate_strength`, `endurance_ratio` and `strength_fraction`: an estimate from the tensile
      strength.

    The methods always take and return ranges, even if the curve is given in amplitudes.

    Args:
        stress: Whether S, in every key, is a "range" or an "amplitude". It is required, except for
            `m` with `log_c`, where the default is "range".
        m: The slope of the curve above the knee, such as 3 for welds.
        log_c: The base-10 logarithm of the constant C, for S in MPa.
        c: The constant C, for S in MPa.
        reference_stress: The stress of one point on the curve, in MPa.
        reference_cycles: The cycles to failure at `reference_stress`.
        a: The stress at one cycle, in MPa.
        b: The exponent of N, which is negative.
        intercept: The stress of a log-linear curve at one cycle, in MPa.
        slope: The change in stress for ten times the cycles, in MPa. It is negative.
        points: Two or more pairs of [S in MPa, N]. The lines continue beyond both ends.
        ultimate_strength: The tensile strength in MPa.
        endurance_ratio: The stress amplitude at 1e6 cycles, which is the endurance limit, divided
            by `ultimate_strength`.
        strength_fraction: The stress amplitude at 1e3 cycles, divided by `ultimate_strength`.
        knee_cycles: The cycles at the knee. Also give `m2` or `miner`.
        endurance_limit: The stress at the knee, in MPa. Smaller stresses do no damage, unless `m2`
            or `miner` is given.
        miner: The curve below the knee: "original" (no damage), "elementary" (slope m) or "haibach"
            (slope 2m − 1).
        m2: The slope below the knee.
        log_c2: The value of log_c below the knee, if the standard gives one.
        cutoff_cycles: The cycles at the cut-off limit. Smaller stresses do no damage.
        cutoff_stress: The stress at the cut-off limit, in MPa.
        fatigue_limit: The constant-amplitude fatigue limit in MPa. It is used for the infinite life
            check, and does not change the damage.
        fatigue_limit_cycles: The cycles at the constant-amplitude fatigue limit.
        reference_thickness: The reference thickness of the thickness correction, in mm.
        thickness_exponent: The exponent of the thickness correction.

    Example:

        >>> curve = rainlake.Curve(m=3, log_c=12, knee_cycles=1e7, m2=5)
        >>> round(curve.life(100))
        1000000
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
        """Look up a curve in the catalogue.

        The catalogue comes from secondary sources and is partly unconfirmed. `rainlake curves`
        lists each curve with its standard and its source.

        Args:
            name: The name of the curve, such as "EN1993-1-9:71" or "DNV-RP-C203-2016:D:air".

        Returns the `Curve`, which takes stress ranges in MPa.

        Example:

            >>> round(rainlake.Curve.named("EN1993-1-9:71").range_at(2e6))
            71
        """
        return find_curve(name, {})

    def life(self, stress_range: ArrayLike) -> Any:
        """The number of cycles to failure at constant amplitude.

        Args:
            stress_range: The stress range in MPa, as a number or an array.

        Returns the cycles in the same shape. They are infinite below a cut-off limit, and 0 at
        static failure.

        Example:

            >>> rainlake.Curve(m=3, log_c=12).life([100, 200]).round().tolist()
            [1000000.0, 125000.0]
        """
        ranges = np.asarray(stress_range, np.float64)
        if not (ranges >= 0).all():
            raise UsageError("A stress range must be 0 or more.")
        with np.errstate(divide="ignore"):
            lives = 1 / segments.damage(segments_of(self), ranges.ravel())
        return lives.reshape(ranges.shape)[()]

    def range_at(self, cycles: float) -> float:
        """The fatigue strength at a given life.

        Args:
            cycles: The number of cycles to failure.

        Returns the largest stress range, in MPa, that lasts this many cycles.

        Example:

            >>> round(rainlake.Curve(m=3, log_c=12).range_at(1e6))
            100
        """
        if not cycles > 0:
            raise UsageError(f"A number of cycles must be positive, not {cycles}.")
        return segments.range_at(segments_of(self), cycles)

    @property
    def limit_range(self) -> float | None:
        """The constant-amplitude fatigue limit as a range in MPa, or None if the curve has none.

        Example:

            >>> round(rainlake.Curve.named("EN1993-1-9:71").limit_range)
            52
        """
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
            raise ValueError(
                'say whether the curve\'s stresses are ranges or amplitudes: stress = "range" '
                'or "amplitude"'
            )
        if self.ultimate_strength and self.stress != "amplitude":
            raise ValueError('the estimate from tensile strength needs stress = "amplitude"')
        for keys in _EXCLUSIVE:
            if len(both := sorted(given & set(keys))) > 1:
                raise ValueError(f"{both[0]} and {both[1]} exclude each other")
        if given & {"m2", "miner"} and not given & set(_EXCLUSIVE[0]):
            raise ValueError("m2 and miner need a knee: knee_cycles or endurance_limit")
        if self.knee_cycles and not given & {"m2", "miner"}:
            raise ValueError("knee_cycles needs m2 or miner, to define the curve below the knee")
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
    return _lines_through(sorted((_as_range(curve, stress), cycles) for stress, cycles in points))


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
        raise ValueError("this rule cannot continue the curve below its knee. Give m2")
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


def _lines_through(points: list[tuple[float, float]]) -> list[Segment]:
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
