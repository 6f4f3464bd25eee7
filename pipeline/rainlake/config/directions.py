"""[[directions]]: damage all around a group of gauges."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from rainlake.config.channel import Channel, Conditioning
from rainlake.config.details import ASSESSMENT_KEYS, Overrides, parse_overrides
from rainlake.errors import UsageError, require_known_keys, usage_errors_at
from rainlake.life.directions.findley import check_shear_keys
from rainlake.life.directions.geometry import Geometry, Plane, planes_of
from rainlake.life.stress.assessment import Assessment
from rainlake.life.stress.keys import DamageKeys
from rainlake.parameters import NonNegative, Parameters


class _Keys(Parameters):
    name: str
    assets: str = "*"
    optional: bool = False
    since: date | None = None
    gate: NonNegative = 0.0


KEYS = (*_Keys.model_fields, *Geometry.model_fields, *ASSESSMENT_KEYS)


class Direction(NamedTuple):
    """An entry as it applies to one asset."""

    name: str
    geometry: Geometry
    settings: Channel

    def planes(self) -> dict[str, Plane]:
        """By their names in the lake's tables."""
        return {f"{self.name}@{p.angle:g}/{p.tilt:g}": p for p in planes_of(self.geometry)}

    def count_settings(self) -> list[Any]:
        """No cycles are stored, so a change of the curve needs the samples again."""
        return [self.geometry, self.settings.conditioning, self.settings.damage_settings()]


class DirectionEntry(NamedTuple):
    place: str
    own: _Keys
    geometry: Geometry
    overrides: Overrides

    def resolved(self, gauges: Sequence[Channel]) -> Direction:
        """Keys that the entry does not give are taken from its gauges."""
        try:
            return Direction(self.own.name, self.geometry, self._settings(gauges))
        except (UsageError, ValueError) as error:
            raise UsageError(f"{self.place}: {self.own.name!r}: {error}") from None

    def _settings(self, gauges: Sequence[Channel]) -> Channel:
        geometry, first = self.geometry, gauges[0]
        unsuited = {"scale", "offset"} if geometry.modulus else set()
        unsuited |= {"mean_stress", "offset"} if geometry.criterion != "normal" else set()
        for key in DamageKeys.model_fields.keys() - unsuited - self.overrides.assessment.keys():
            if any(getattr(g.assessment, key) != getattr(first.assessment, key) for g in gauges):
                advice = ", and correct single gauges with a period's gain" * (key == "scale")
                raise UsageError(
                    f"the gauges of this entry differ in {key}. Give the entry its own "
                    f"{key}{advice}"
                )
        kept = {
            key: getattr(first.assessment, key)
            for key in first.assessment.model_fields_set - unsuited
        }
        settings = self.overrides.applied_to(
            first.model_copy(update={"assessment": Assessment(**kept)})
        )
        if geometry.criterion != "normal":
            check_shear_keys(settings.assessment)
        if geometry.rosette and not (
            geometry.modulus or "scale" in settings.assessment.model_fields_set
        ):
            raise UsageError(
                "a rosette needs a scale, which is 0.21 for steel in µm/m, or a modulus"
            )
        gaps = (each.conditioning.max_gap_seconds for each in gauges)
        conditioning = Conditioning(
            gate=self.own.gate, max_gap_seconds=min(filter(None, gaps), default=None)
        )
        return settings.model_copy(
            update={"conditioning": conditioning, "details": {}, "models": {}}
        )


def parse_direction(
    entry: Mapping[str, Any], number: int, curves: Mapping[str, Any]
) -> DirectionEntry:
    place = f"[[directions]] no. {number}"

    def only(keys: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in entry.items() if key in keys}

    with usage_errors_at(place):
        require_known_keys(entry, KEYS)
        own, geometry = _Keys(**only(_Keys.model_fields)), Geometry(**only(Geometry.model_fields))
        return DirectionEntry(place, own, geometry, parse_overrides(entry, curves))
