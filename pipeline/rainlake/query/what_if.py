"""What another config would change, without touching the lake."""

import pyarrow as pa

from rainlake.config.schema import Config
from rainlake.errors import UsageError
from rainlake.lake.channel_table import channel_table
from rainlake.lake.kept_config import kept_config
from rainlake.lake.ledger import digest
from rainlake.lake.manifest import config_is_applied
from rainlake.storage.store import Store


def outdated_rollups(
    lake: Store, config: Config, channels: list[tuple[str, str]]
) -> tuple[pa.Table, set[str]]:
    """The channels' settings under `config`, and the roll-ups that do not hold for them."""
    kept = kept_config(lake)
    outdated = set() if config_is_applied(lake) else {"damage", "bins", "models"}
    if digest(config.derived) != digest(kept.derived):
        _refuse(config, "the derived channels")
    config.check_patterns(channels)
    for asset, name in channels:
        before, after = kept.channel(asset, name), config.channel(asset, name)
        if after.conditioning != before.conditioning:
            keys = [
                key
                for key, value in after.conditioning
                if value != getattr(before.conditioning, key)
            ]
            _refuse(config, f"{keys[0]} for {asset}/{name}")
        if after.residue != before.residue:
            outdated |= {"damage", "bins"}
        if after.damage_settings() != before.damage_settings():
            outdated.add("damage")
        if any(
            after.model_settings(m) != before.model_settings(m)
            for m in after.models | before.models
        ):
            outdated.add("models")
    return channel_table(config, channels), outdated


def _refuse(config: Config, change: str) -> None:
    raise UsageError(
        f"{config.name} changes {change}, and that needs a recount, which a query cannot do. "
        "Keep what the lake's config.toml says, or use `rainlake run --config`."
    )
