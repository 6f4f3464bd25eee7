"""The config as tables, which is how SQL learns it."""

from collections.abc import Iterable, Iterator
from typing import Any

from rainlake.clock import EARLIEST, LATEST
from rainlake.config.channel import Channel
from rainlake.config.schema import Config
from rainlake.lake.ledger import digest
from rainlake.life.stress.curves import segments_of
from rainlake.life.stress.damage import DamageRule

Row = dict[str, Any]


def config_rows(config: Config, channels: Iterable[tuple[str, str]]) -> dict[str, list[Row]]:
    """The rows of `channels` and `details`, for these pairs of asset and channel."""
    tables: dict[str, list[Row]] = {"channels": [], "details": []}
    for asset, name in channels:
        settings, key = config.channel(asset, name), {"asset": asset, "channel": name}
        tables["channels"].append(key | _settings_row(settings) | _context(config, asset, name))
        tables["details"] += (
            key | _settings_row(each) | {"detail": number, "name": detail}
            for number, (detail, each) in enumerate(settings.details.items())
        )
    return tables


def channel_digest(config: Config, asset: str, channel: str) -> str:
    """Of all that the config says about a channel."""
    context = {key: value for key, value in _context(config, asset, channel).items() if value}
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


def _settings_row(settings: Channel) -> Row:
    assessment = settings.assessment
    curve, rule = assessment.curve, DamageRule(assessment)
    return dict(assessment) | {
        "unit": settings.unit,
        "has_prior_damage": "prior_damage" in assessment.model_fields_set,
        "models": list(settings.models),
        "limits": dict(settings.limits),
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
