"""The config as tables, which is how SQL learns it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from rainlake.clock import EARLIEST, LATEST
from rainlake.config.channel import Channel
from rainlake.config.directions import Direction
from rainlake.config.schema import Config
from rainlake.lake.ledger import digest
from rainlake.life.reliability.keys import ReliabilityKeys
from rainlake.life.stress.curves import segments_of
from rainlake.life.stress.damage import DamageRule

Row = dict[str, Any]


def config_rows(config: Config, channels: Iterable[tuple[str, str]]) -> dict[str, list[Row]]:
    """The rows of `channels`, `details` and `directions`, for these pairs of asset and channel."""
    tables: dict[str, list[Row]] = {"channels": [], "details": [], "directions": []}
    names: dict[str, list[str]] = defaultdict(list)
    for asset, name in channels:
        names[asset].append(name)
        settings, key = config.channel(asset, name), {"asset": asset, "channel": name}
        tables["channels"].append(key | _settings_row(settings) | _context(config, asset, name))
        tables["details"] += (
            key | _settings_row(each) | {"detail": number, "name": detail}
            for number, (detail, each) in enumerate(settings.details.items())
        )
    for asset, own in names.items():
        for direction in config.directions_of(asset, own).values():
            tables["directions"] += ({"asset": asset} | row for row in _planes(direction))
    return tables


def channel_digest(config: Config, asset: str, channel: str) -> str:
    """A digest of all that the config says about a channel."""
    context = {key: value for key, value in _context(config, asset, channel).items() if value}
    for entry in (each for each in config.directions if channel in each.geometry.gauges):
        context[entry.place] = entry
    return digest(config.channel(asset, channel), *([context] if context else []))


def _context(config: Config, asset: str, channel: str) -> Row:
    """The columns of a channel that do not come from its own rules."""
    entry = config.asset(asset)
    return {
        "inputs": config.interpolated_inputs(asset, channel),
        "in_service_ns": entry.in_service,
        "retired_ns": entry.retired,
        "tags": entry.tags,
        "periods": list(_periods(config, asset, channel)),
        "conditions": [each.model_dump() for each in config.conditions_of(asset)],
        "excluded": [
            {"since_ns": since, "until_ns": until}
            for since, until in config.lineage.excluded(asset, channel)
        ],
    }


def _periods(config: Config, asset: str, channel: str) -> Iterator[Row]:
    for each in config.lineage.behind(asset, channel):
        yield each.model_dump(exclude={"since", "until", "optional"}) | {
            "since_ns": None if each.since == EARLIEST else each.since,
            "until_ns": None if each.until == LATEST else each.until,
        }


def _planes(direction: Direction) -> Iterator[Row]:
    name, geometry, settings = direction
    row = _settings_row(settings) | {"name": name, "gauges": list(geometry.gauges)}
    row |= {"criterion": geometry.criterion, "findley_k": geometry.findley_k}
    for key, plane in direction.planes().items():
        yield row | {"channel": key, "angle": plane.angle, "tilt": plane.tilt}


def _reliability(keys: ReliabilityKeys) -> Row:
    depth, exponent = keys.detection_curve or (None, None)
    return dict(keys) | {"detection_mm": depth, "detection_exponent": exponent}


def _settings_row(settings: Channel) -> Row:
    assessment = settings.assessment
    curve, rule = assessment.curve, DamageRule(assessment)
    return dict(assessment) | {
        "unit": settings.unit,
        "has_prior_damage": "prior_damage" in assessment.model_fields_set,
        "models": list(settings.models),
        "limits": dict(settings.limits),
        "reliability": settings.reliability and _reliability(settings.reliability),
        "residue": settings.residue,
        "unrecorded": settings.unrecorded,
        "valid_range": settings.conditioning.valid_range,
        "gate": settings.conditioning.gate,
        "curve": settings.curve_name,
        "segments": [segment._asdict() for segment in segments_of(curve)] if curve else [],
        "resistance_factor": rule.resistance_factor,
        "ultimate_strength": rule.ultimate_strength,
        "mean_constant": rule.mean_constant,
        "credits_compression": rule.credits_compression,
        "allowable_range": rule.allowable_range,
        "limit_range": rule.limit_range,
    }
