"""Makes the tables of sql/report/ from one array's cycles, without a lake."""

import math
from typing import Any

import polars as pl

from rainlake.config.channel import Channel as Settings
from rainlake.counting.cycles import Cycles
from rainlake.counting.histogram import sums_on_grid
from rainlake.counting.levels import bin_of, level_span, round_width
from rainlake.counting.methods import level_exceedance
from rainlake.counting.samples import as_samples, present
from rainlake.report.loops import worst_loops
from rainlake.report.model import EVENTS, MEAN_BINS, RANGE_BINS, Channel

_STEPS = 300
_MESSAGES = {
    "no data": "There are no valid samples, so the damage is unknown.",
    "no cycles": "No cycles were counted. The sensor may be dead, and the damage is unknown.",
    "no curve": "No S-N curve is configured, so cycles are counted but the damage is unknown.",
    "static failure": "A cycle reaches the static strength. Check the part and the sensor.",
}


def counted_channel(
    cycles: Cycles, settings: Settings, history: Any = None, name: str = ""
) -> Channel:
    """Levels, loops and coverage need the `history` that was counted."""
    samples = None if history is None else as_samples(history)
    coverage = None if samples is None else present(samples).sum() / max(1, len(samples))
    assessed = settings.assessment.curve is not None
    damage = settings.assessment.damage(cycles) if assessed and len(cycles) else None
    status = _status(cycles, coverage, damage)
    summary = {
        "asset": "",
        "channel": name,
        "unit": settings.unit,
        "status": status,
        "message": _MESSAGES.get(status),
        "damage": damage,
        "cycles": float(cycles.count.sum()),
        "max_range": float(cycles.range.max()) if len(cycles) else None,
        "coverage": coverage,
    }
    if not len(cycles):
        return Channel(summary, settings)
    if assessed:
        table = settings.assessment.table(cycles)
        tables = _damage_tables(table)
    else:
        table, tables = cycles.to_polars().with_columns(damage=None), {}
    tables |= _even_bins(table)
    if samples is not None:
        tables["levels"] = level_exceedance(samples, gate=settings.conditioning.gate)
        if "strain_life" in settings.models:
            tables["loops"] = worst_loops(samples, settings)
    return Channel(summary, settings, tables)


def _status(cycles: Cycles, coverage: float | None, damage: float | None) -> str:
    if not len(cycles):
        return "no data" if coverage == 0 else "no cycles"
    if damage is None:
        return "no curve"
    return "static failure" if math.isinf(damage) else "ok"


def _even_bins(table: pl.DataFrame) -> dict[str, pl.DataFrame]:
    ranges, means = table["range"].to_numpy(), table["mean"].to_numpy()
    values = table.select("from_value", "to_value").to_numpy().astype(float)
    range_width = round_width(ranges.max() / RANGE_BINS)
    mean_width = round_width(level_span(values.min(), values.max()) / MEAN_BINS)
    binned = table.with_columns(
        range_bin=bin_of(ranges, range_width),
        mean_bin=bin_of(means, mean_width),
        range_width=range_width,
        mean_width=mean_width,
    )
    count, damage = pl.col("count").sum(), pl.col("damage").cast(pl.Float64).sum()
    return {
        "cells": binned.group_by("range_width", "mean_width", "range_bin", "mean_bin").agg(count),
        "ranges": binned.group_by("range_width", "range_bin").agg(count, damage),
    }


def _damage_tables(table: pl.DataFrame) -> dict[str, pl.DataFrame]:
    damage, end = pl.col("damage"), pl.col("end")
    loaded = table.filter(pl.col("effective_range") > 0)
    *_, counts, least = sums_on_grid(
        *(loaded[name].to_numpy(writable=True) for name in ("effective_range", "count"))
    )
    return {
        "spectrum": pl.DataFrame({"effective_range": least, "count": counts}),
        "events": table.with_columns(damage_share=(damage / damage.sum()).fill_nan(None))
        .filter(damage > 0)
        .sort("damage", descending=True, maintain_order=True)
        .head(EVENTS),
        "progress": table.group_by(step=end * _STEPS // end.max())
        .agg(end.max(), damage.sum())
        .sort("end"),
    }
