"""All roll-ups together: their schemas, their settings, and one pass that fills them."""

from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from importlib import import_module

import numpy as np
import pyarrow as pa

from rainlake.config.channel import Channel
from rainlake.counting.points import Points, join
from rainlake.lake import schemas
from rainlake.lake.ledger import digest
from rainlake.lake.tables import batch_by_channel
from rainlake.life.stress.damage import DamageRule
from rainlake.life.stress.many_curves import ManyCurves
from rainlake.query.library import rollup_names
from rainlake.run.rollups.base import Columns, CycleBatch, RollUp

BATCH_POINTS = 2**16
"""Enough that the cost of a call is small, and few enough to stay in the processor's cache."""

Digests = dict[str, dict[str, str]]
"""For each table, a digest of each channel's settings."""


@cache
def rollups() -> dict[str, type[RollUp]]:
    return {name: import_module(f"{__package__}.{name}").ROLLUP for name in rollup_names()}


@cache
def schema_of(table: str) -> pa.Schema:
    if table in schemas.TABLES:
        return schemas.TABLES[table]
    rollup = rollups()[table]
    return (schemas.daily if rollup.daily else schemas.total)(**rollup.columns)


def settings_digests(channels: Mapping[str, Channel]) -> Digests:
    distinct = {id(each): each for each in channels.values()}  # most channels share their settings
    digests = {}
    for name, rollup in rollups().items():
        found = {n: digest(list(rollup.columns), rollup.settings(c)) for n, c in distinct.items()}
        digests[name] = {channel: found[id(each)] for channel, each in channels.items()}
    return digests


def outdated(before: Digests, now: Digests) -> set[str]:
    """The tables that were never made, or were made under other settings."""
    return {
        table
        for table, digests in now.items()
        if table not in before or any(digests.get(c, d) != d for c, d in before[table].items())
    }


class Tally:
    """Fills some roll-ups with the cycles of one channel."""

    def __init__(self, settings: Channel, names: Iterable[str]) -> None:
        self._rule, self._settings = DamageRule(settings.assessment), settings
        self._names = [name for name in names if rollups()[name].is_needed(settings)]
        self._filled: dict[str, RollUp] = {}
        self._waiting: list[Points] = []
        self._size = 0

    def add(self, pairs: Points) -> None:
        self._waiting.append(pairs)
        self._size += pairs.size
        if self._size >= BATCH_POINTS:
            self._flush()

    def merge(self, name: str, rows: Columns) -> None:
        self._rollup(name).merge(rows)

    def rows(self) -> dict[str, Columns]:
        self._flush()
        with np.errstate(over="ignore"):
            return {name: rollup.rows() for name, rollup in self._filled.items()}

    @cached_property
    def _details(self) -> ManyCurves:
        return ManyCurves([each.assessment for each in self._settings.details.values()])

    def _flush(self) -> None:
        if self._size:
            batch = CycleBatch(join(self._waiting), self._rule, self._details)
            with np.errstate(over="ignore"):
                for name in self._names:
                    self._rollup(name).add(batch)
        self._waiting, self._size = [], 0

    def _rollup(self, name: str) -> RollUp:
        if name not in self._filled:
            self._filled[name] = rollups()[name]()
        return self._filled[name]


def batches_of(
    asset: str, day: int, channels: Mapping[str, Mapping[str, Columns]]
) -> dict[str, pa.RecordBatch]:
    """Each channel's rows by table, as one batch a table."""
    tables: dict[str, dict[str, Columns]] = {}
    for channel, rows in sorted(channels.items()):
        for table, columns in rows.items():
            tables.setdefault(table, {})[channel] = columns
    return {
        table: batch_by_channel(schema_of(table), rows, asset=asset, date=day)
        for table, rows in tables.items()
    }
