"""What another config would change, without touching the lake."""

from typing import NamedTuple

import pyarrow as pa

from rainlake.config.schema import Config
from rainlake.errors import UsageError
from rainlake.lake.channel_table import channel_table
from rainlake.lake.kept_config import kept_config
from rainlake.lake.ledger import config_digest, digest
from rainlake.query.library import definitions, rollup_names
from rainlake.query.sources.common import Sources


class Supposed(NamedTuple):
    channels: pa.Table
    outdated_rollups: list[str]
    models_outdated: bool


def suppose(sources: Sources, config: Config, channels: list[tuple[str, str]]) -> Supposed:
    """The channels' settings under `config`, and the results that do not hold for them."""
    kept = kept_config(sources.lake)
    damage_differs = models_differ = sources.config not in (None, config_digest(kept.text.encode()))
    if digest(config.derived) != digest(kept.derived):
        _refuse(config, "the derived channels")
    config.check_patterns(channels)
    for asset, name in channels:
        before, after = kept.channel(asset, name), config.channel(asset, name)
        for key, value in after.conditioning:
            if value != getattr(before.conditioning, key):
                _refuse(config, f"{key} for {asset}/{name}")
        damage_differs |= after.damage_settings() != before.damage_settings()
        models_differ |= any(
            after.model_settings(m) != before.model_settings(m)
            for m in after.models | before.models
        )
    outdated = [name for name in rollup_names() if damage_differs and _holds_damage(name)]
    return Supposed(channel_table(config, channels), outdated, models_differ)


def _holds_damage(rollup: str) -> bool:
    return ("macro", "internal.assessed") in definitions()["macro", f"internal.{rollup}_of"].needs()


def _refuse(config: Config, change: str) -> None:
    raise UsageError(
        f"{config.name} changes {change}, and that needs a recount, which a query cannot do. "
        "Keep what the lake's config.toml says, or use `rainlake run --config`."
    )
