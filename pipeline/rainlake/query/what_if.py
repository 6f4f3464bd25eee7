"""What another config would change, without touching the lake."""

from typing import NamedTuple

import pyarrow as pa

from rainlake.config.checks import check_patterns, check_settings
from rainlake.config.schema import Config
from rainlake.errors import UsageError
from rainlake.lake.config_tables import config_rows
from rainlake.lake.kept_config import kept_config
from rainlake.lake.ledger import config_digest, digest
from rainlake.lake.schemas import TABLES
from rainlake.query.library import definitions, rollup_names
from rainlake.query.sources.common import Sources


class WhatIfSettings(NamedTuple):
    tables: dict[str, pa.Table]
    outdated_rollups: list[str]
    models_outdated: bool


def what_if_settings(
    sources: Sources, config: Config, channels: list[tuple[str, str]]
) -> WhatIfSettings:
    """The channels' settings under `config`, and the results that are invalid for them."""
    kept = kept_config(sources.lake)
    damage_differs = models_differ = sources.config not in (None, config_digest(kept.text.encode()))
    details_differ = damage_differs
    if digest(config.derived) != digest(kept.derived):
        _refuse(config, "the derived channels")
    if _effects(config) != _effects(kept):
        _refuse(config, "the periods")
    check_patterns(config, channels)
    check_settings(config, channels)
    for asset in (
        sorted({asset for asset, _ in channels}) if config.directions or kept.directions else ()
    ):
        names = [name for own, name in channels if own == asset]
        if _directions(config, asset, names) != _directions(kept, asset, names):
            _refuse(config, f"the directions of {asset}, or their curve or factors")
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
        details_differ |= digest(after.details) != digest(before.details)
    differs = {"internal.assessed": damage_differs, "internal.assessed_by": details_differ}
    outdated = [n for n in rollup_names() if any(differs.get(macro) for macro in _macros_of(n))]
    if digest(config.conditions) != digest(kept.conditions):
        outdated.append("window_stresses")
    rows = config_rows(config, channels)
    tables = {name: pa.Table.from_pylist(each, TABLES[name]) for name, each in rows.items()}
    return WhatIfSettings(tables, outdated, models_differ)


def _directions(config: Config, asset: str, channels: list[str]) -> str:
    return digest(
        {n: each.count_settings() for n, each in config.directions_of(asset, channels).items()}
    )


def _effects(config: Config) -> list[dict[str, object]]:
    return [each.model_dump(exclude={"reason", "optional"}) for each in config.periods]


def _macros_of(rollup: str) -> list[str]:
    needs = definitions()["macro", f"internal.{rollup}_of"].needs()
    return [name for kind, name in needs if kind == "macro"]


def _refuse(config: Config, change: str) -> None:
    raise UsageError(
        f"{config.name} changes {change}, and that needs a recount, which a query cannot do. Keep "
        "the settings of the lake's config.toml, or use `rainlake run --config`."
    )
