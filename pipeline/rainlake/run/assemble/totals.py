"""Sums each channel's damage by period, so that a run can record it without a query."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from rainlake.config.channel import Channel
from rainlake.lake.paths import CLOSED, Key
from rainlake.lake.tables import columns_by_channel, rows_by_name
from rainlake.life.stress.damage import DamageRule
from rainlake.run.assemble.results import Results
from rainlake.run.assemble.stitch import STITCHED
from rainlake.run.rollups.registry import schema_of

Totals = dict[str, dict[str, list[Any]]]
"""For each period and channel: damage, minimum, maximum and the time of the last sample."""

_TABLES = "days", "damage", STITCHED


def period_totals(
    results: Results, periods: list[str], settings: Mapping[str, Channel], known: Totals
) -> Totals:
    """The totals in `known` are used again if the period's tables have not changed."""

    def is_unchanged_period(key: Key) -> bool:
        return key not in results.staged and (key in results) == (key in results.before)

    found = {
        period: known[period]
        if period in known and all(is_unchanged_period(Key(table, period)) for table in _TABLES)
        else _totals(results, period, settings)
        for period in (*periods, CLOSED)
    }
    return {period: totals for period, totals in found.items() if totals}


def _totals(results: Results, period: str, settings: Mapping[str, Channel]) -> dict[str, list[Any]]:
    def read(table: str, *names: str) -> Iterator[pa.RecordBatch]:
        """In batches, because a constant amplitude leaves every cycle in the stitched table."""
        schema = pa.schema(map(schema_of(table).field, ["channel", *names]))
        return (batch.drop_null() for batch in results.read(Key(table, period), schema))

    totals: dict[str, list[Any]] = {}

    def add(channel: str, damage: float) -> None:
        row = totals.setdefault(channel, [None] * 4)
        row[0] = (row[0] or 0.0) + float(damage) if settings[channel].assessment.curve else None

    days = list(read("days", "minimum", "maximum", "last_time"))
    for channel, rows in columns_by_channel(pa.concat_batches(days)) if days else ():
        low, high, own = rows["minimum"].min(), rows["maximum"].max(), settings[channel]
        totals[channel] = [None, float(low), float(high), int(rows["last_time"].max())]
        swing = np.array([high - low]), np.array([(high + low) / 2])
        rule, may_hide = (
            DamageRule(own.assessment),
            own.residue == "discard" or own.conditioning.gate,
        )
        strength = rule.ultimate_strength if may_hide else None
        add(channel, np.inf if strength and rule.nominal_peaks(*swing)[0] >= strength else 0.0)
    for batch in read("damage", "damage"):
        for channel, rows in columns_by_channel(batch):
            add(channel, rows["damage"].sum())
    for batch in read(STITCHED, "from_value", "to_value", "count", "treatment"):
        for treatment, chosen in rows_by_name(batch["treatment"]):
            for channel, rows in columns_by_channel(batch.drop_columns("treatment").take(chosen)):
                residue, rule = settings[channel].residue, DamageRule(settings[channel].assessment)
                if treatment in ("closed", residue) or (treatment == "tie" and residue != "half"):
                    start, end = rows["from_value"], rows["to_value"]
                    ranges = rule.effective_ranges(abs(end - start), (start + end) / 2)
                    add(channel, (rows["count"] * rule.damage_at(ranges)).sum())
    return totals
