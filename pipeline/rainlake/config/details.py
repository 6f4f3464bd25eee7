"""[[details]]: further assessments of a gauge's cycles."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rainlake.config.channel import Channel, reliability_from
from rainlake.config.limits import Limits
from rainlake.errors import UsageError, require_known_keys, usage_errors_at
from rainlake.life.stress.assessment import Assessment
from rainlake.life.stress.curves import Curve, find_curve
from rainlake.life.stress.keys import AssessmentKeys

LIMIT_KEYS = ("max_damage", "min_remaining_years")
ASSESSMENT_KEYS = (*LIMIT_KEYS, "limits", "reliability", *Assessment.model_fields)
KEYS = ("name", "match", "optional", "origin", *ASSESSMENT_KEYS)


class Overrides(NamedTuple):
    """The keys in which a detail or a direction differs from its gauge."""

    curve_name: str | None
    assessment: dict[str, Any]
    limits: dict[str, Any]
    reliability: dict[str, Any]

    def applied_to(self, gauge: Channel) -> Channel:
        given = gauge.assessment.model_fields_set - {"prior_damage"}
        assessment = Assessment(
            **{key: getattr(gauge.assessment, key) for key in given} | self.assessment
        )
        if assessment.curve is None:
            raise UsageError(
                "neither this detail nor its gauge has a curve. Add a curve to one of them"
            )
        # An inspection of the gauge's own place says nothing about this one.
        usual = (
            gauge.reliability.model_dump(exclude={"clean_inspections"}) if gauge.reliability else {}
        )
        changes = {
            "assessment": assessment,
            "curve_name": self.curve_name or gauge.curve_name,
            "limits": gauge.limits.model_copy(update=self.limits),
            "reliability": reliability_from(usual | self.reliability)
            if usual or self.reliability
            else None,
        }
        return gauge.model_copy(update=changes)


class Detail(NamedTuple):
    name: str
    match: str
    optional: bool
    place: str
    """Where it was written, for messages."""
    overrides: Overrides


def parse_overrides(entry: Mapping[str, Any], curves: Mapping[str, Curve]) -> Overrides:
    assessment = {key: entry[key] for key in entry.keys() & Assessment.model_fields.keys()}
    if (curve := entry.get("curve")) is not None:
        assessment["curve"] = find_curve(str(curve), curves)
    limits, reliability = entry.get("limits", {}), entry.get("reliability", {})
    if not (isinstance(limits, dict) and isinstance(reliability, dict)):
        raise UsageError("limits and reliability are tables, such as limits = { max_damage = 0.5 }")
    limits = limits | {key: entry[key] for key in LIMIT_KEYS if key in entry}
    AssessmentKeys(**assessment)
    Limits(**limits)
    return Overrides(curve, assessment, limits, reliability)


def with_details(gauge: Channel, details: Sequence[Detail]) -> Channel:
    found: dict[str, Channel] = {}
    for each in details:
        with usage_errors_at(f"{each.place}: {each.name!r}"):
            if each.name in found:
                raise UsageError("this gauge has a detail of that name already. Rename one")
            found[each.name] = each.overrides.applied_to(gauge)
    return gauge.model_copy(update={"details": found}) if found else gauge


def parse_details(
    entries: Sequence[Mapping[str, Any]], curves: Mapping[str, Curve], has_rows: bool
) -> list[Detail]:
    """An entry that names a file stands for its rows, which loading the config has added."""
    if not has_rows and any("file" in each for each in entries):
        raise UsageError(
            "the details are in a spreadsheet, which is read only if the config is given with "
            "--config. Add that option."
        )
    numbered = enumerate(entries, start=1)
    return [_parse(each, number, curves) for number, each in numbered if "file" not in each]


def _parse(entry: Mapping[str, Any], number: int, curves: Mapping[str, Curve]) -> Detail:
    """`origin` is the file and line of an entry that came from a spreadsheet."""
    place = str(entry.get("origin", f"[[details]] no. {number}"))
    with usage_errors_at(place):
        require_known_keys(entry, KEYS)
        for key, example in {"name": "flange weld", "match": "*/strain_1"}.items():
            if not (isinstance(entry.get(key), str) and entry[key]):
                raise UsageError(f'this entry needs a {key}, such as {key} = "{example}".')
        overrides = parse_overrides(entry, curves)
    optional = bool(entry.get("optional"))
    return Detail(entry["name"], entry["match"], optional, place, overrides)
