"""How the gauges combine into the signal of each direction. docs/directions.md has the formulas."""

import math
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from rainlake.parameters import NonNegative, Number, Parameters, Positive

_LAYOUTS = "ring", "components", "rosette"
_Gauges = Annotated[dict[str, Number], Field(max_length=24)]
_LARGEST_AMPLIFICATION = 100
"""Gauges that lie close together turn their noise into stresses on the far side."""


class Plane(NamedTuple):
    """A direction, with each gauge's weight in its signal. Angles are in degrees."""

    angle: float
    tilt: float
    """0 for a plane at right angles to the surface, or 45."""
    weights: NDArray
    normal_weights: NDArray | None = None
    """For Findley's criterion."""


class Geometry(Parameters):
    """The arrangement of the gauges, in Python and in [[directions]].

    Args:
        ring: The angle in degrees of each of three or more gauges around a tube, by name. A list of
            names means even spacing.
        components: The angles in degrees of two components of a load, by name, for a load rose. A
            list of names means 0° and 90°.
        rosette: The angles in degrees of three or more strain gauges at one point, by name. A list
            of names means 0°, 45° and 90°.
        step_degrees: The step between the directions that are assessed, from 1 to 90 degrees.
        criterion: For a rosette, what is counted on each plane: the "normal" stress, the "shear"
            stress, or the "findley" parameter.
        findley_k: The factor k on the normal stress in Findley's criterion.
        modulus: For a rosette, Young's modulus in MPa for one unit of the strain signal. Without
            it, the assessment's `scale` must be the modulus.
        poisson: For a rosette, Poisson's ratio.
    """

    ring: _Gauges | None = None
    components: _Gauges | None = None
    rosette: _Gauges | None = None
    step_degrees: Annotated[Number, Field(ge=1, le=90)] = 10.0
    criterion: Literal["normal", "shear", "findley"] = "normal"
    findley_k: NonNegative | None = None
    modulus: Positive | None = None
    poisson: Annotated[NonNegative, Field(le=0.5)] | None = None

    @property
    def gauges(self) -> dict[str, float]:
        """The angle of each gauge in degrees, by name.

        Example:

            >>> rainlake.Directions(ring=["a", "b", "c"]).gauges
            {'a': 0.0, 'b': 120.0, 'c': 240.0}
        """
        return self.ring or self.components or self.rosette or {}

    @model_validator(mode="before")
    @classmethod
    def _with_usual_angles(cls, keys: Any) -> Any:
        """Gauges may be a list: evenly around a ring, at 0° and 90°, or at 0°, 45° and 90°."""
        for layout in _LAYOUTS if isinstance(keys, dict) else ():
            if isinstance(names := keys.get(layout), list | tuple):
                step = {"ring": 360 / max(1, len(names)), "components": 90, "rosette": 45}[layout]
                keys = keys | {layout: {str(name): n * step for n, name in enumerate(names)}}
        return keys

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(bool(getattr(self, layout)) for layout in _LAYOUTS) != 1:
            raise ValueError(
                "give one of ring, components and rosette, with each gauge's angle in degrees, "
                "such as ring = { s1 = 0, s2 = 120, s3 = 240 }"
            )
        readings = _readings(self)
        needed = readings.shape[1]
        if len(readings) < needed or np.linalg.cond(readings) > _LARGEST_AMPLIFICATION:
            raise ValueError(
                f"this layout needs {needed} gauges in clearly different directions. Check the "
                "angles, which are in degrees. For two gauges at a right angle, use `components`"
            )
        if self.rosette and self.poisson is None:
            raise ValueError("a rosette needs poisson, such as 0.3 for steel")
        if not self.rosette and (self.criterion != "normal" or self.modulus or self.poisson):
            raise ValueError("criterion, modulus and poisson apply only to a rosette")
        if (self.criterion == "findley") != (self.findley_k is not None):
            raise ValueError('criterion = "findley" and findley_k must be given together')
        return self


def planes_of(geometry: Geometry) -> list[Plane]:
    """The directions that are assessed."""
    count = math.ceil((180 if geometry.rosette else 360) / geometry.step_degrees - 1e-9)
    angles = [round(n * geometry.step_degrees, 9) for n in range(count)]
    if geometry.rosette:
        return [plane for angle in angles for plane in _rosette_planes(geometry, angle)]
    fit = np.linalg.pinv(_readings(geometry))
    return [Plane(angle, 0, _shape(geometry, math.radians(angle)) @ fit) for angle in angles]


def _shape(geometry: Geometry, angle: float) -> NDArray:
    """What a gauge at this angle reads of each component of the load."""
    cos, sin = math.cos(angle), math.sin(angle)
    if geometry.rosette:
        return np.array([cos**2, sin**2, sin * cos])
    return np.array([1, cos, sin] if geometry.ring else [cos, sin])


def _readings(geometry: Geometry) -> NDArray:
    return np.array([_shape(geometry, math.radians(each)) for each in geometry.gauges.values()])


def _rosette_planes(geometry: Geometry, angle: float) -> list[Plane]:
    along_x, along_y, engineering_shear = np.linalg.pinv(_readings(geometry))
    modulus, poisson = geometry.modulus or 1.0, geometry.poisson or 0.0
    centre = modulus * (along_x + along_y) / (2 * (1 - poisson))
    half, shear = (
        modulus * each / (2 * (1 + poisson)) for each in (along_x - along_y, engineering_shear)
    )
    cos, sin = math.cos(math.radians(2 * angle)), math.sin(math.radians(2 * angle))
    normal, tangential = centre + half * cos + shear * sin, shear * cos - half * sin
    if geometry.criterion == "normal":
        return [Plane(angle, 0, normal)]
    planes = [Plane(angle, 0, tangential, normal), Plane(angle, 45, normal / 2, normal / 2)]
    return [
        p if geometry.criterion == "findley" else p._replace(normal_weights=None) for p in planes
    ]
