"""Adds what the decision views know: worst angles, places without a gauge, and their charts."""

from typing import Any

import polars as pl

from rainlake.config.schema import Config
from rainlake.report.model import Channel
from rainlake.report.scope import Period

Key = tuple[str, str]

_ESTIMATE = ("estimated_damage", "estimated_remaining_years", "basis", "source", "is_raised")
_NOT_COUNTED = dict.fromkeys(["damage", "cycles", "coverage", "unit"])


def add_places(
    pages: dict[Key, Channel], places: pl.DataFrame, config: Config, period: Period
) -> None:
    """A place that is no channel gets a page. The others get the estimate of the plan."""
    rows = list(places.iter_rows(named=True))
    details: dict[Key, dict[str, Any]] = {}
    for row in rows:
        key = row["asset"], row["channel"]
        if row["detail"] is not None and not row["is_direction"]:
            details.setdefault(key, {})[row["detail"]] = row
        elif key in pages:
            summary = pages[key].summary
            taken = (*_ESTIMATE, "status", "message") if summary["status"] == "ok" else _ESTIMATE
            summary |= {name: row[name] for name in taken}
        else:
            summary = _NOT_COUNTED | row | {"tags": config.asset(row["asset"]).tags}
            settings = config.channel(row["source"], row["channel"])
            pages[key] = Channel(summary, settings, period=period, is_counted=False)
    for key in details.keys() & pages.keys():
        pages[key].details |= details[key]


def add_directions(pages: dict[Key, Channel], directions: pl.DataFrame, config: Config) -> None:
    """Each group's angles go to its own page, and to those of its gauges."""
    for angles in directions.partition_by("asset", "channel"):
        asset, name, gauges = angles["asset", "channel", "gauges"].row(0)
        direction = config.directions_of(asset, gauges).get(name)
        if direction is None:  # no run has completed with this config
            continue
        geometry = direction.geometry
        if geometry.rosette:  # a plane has two opposite normals
            angles = pl.concat([angles, angles.with_columns(pl.col("angle") + 180)])
        marks = pl.DataFrame(list(geometry.gauges.items()), ["gauge", "angle"], orient="row")
        for page in filter(None, (pages.get((asset, each)) for each in (name, *gauges))):
            if not page.has("directions"):
                page.tables |= {"directions": angles, "gauges": marks}
        if (asset, name) in pages:
            pages[asset, name].settings = direction.settings
