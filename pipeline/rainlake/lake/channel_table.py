"""Each channel's settings as a table, which is how SQL learns the config."""

from collections.abc import Iterable
from typing import Any

import pyarrow as pa

from rainlake.config.schema import Config
from rainlake.lake.schemas import TABLES
from rainlake.life.stress.curves import segments_of
from rainlake.life.stress.damage import DamageRule


def channel_table(config: Config, channels: Iterable[tuple[str, str]]) -> pa.Table:
    """One row for each (asset, channel)."""
    rows = [_row(config, asset, channel) for asset, channel in channels]
    return pa.Table.from_pylist(rows, TABLES["channels"])


def _row(config: Config, asset: str, channel: str) -> dict[str, Any]:
    settings = config.channel(asset, channel)
    assessment = settings.assessment
    curve, rule = assessment.curve, DamageRule(assessment)
    return dict(assessment) | {
        "asset": asset,
        "channel": channel,
        "unit": settings.unit,
        "models": list(settings.models),
        "limits": dict(settings.limits),
        "residue": settings.residue,
        "unrecorded": settings.unrecorded,
        "inputs": config.interpolated_inputs(asset, channel),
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
