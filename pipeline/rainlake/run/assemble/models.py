"""Feeds each channel's reversals to its sequence models, day by day.

Each day's row holds the model's state, so a run goes on from the last day that is still valid.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa

from rainlake.config.channel import Channel
from rainlake.config.models import sequence_model
from rainlake.counting.arrays import turning_points
from rainlake.counting.points import Points, join
from rainlake.counting.samples import read_only
from rainlake.errors import RainlakeError
from rainlake.lake.ledger import digest
from rainlake.lake.schemas import TABLES
from rainlake.lake.tables import numbers, rows_by_name

CHANNELS_AT_ONCE = 4
"""Each holds a whole day's reversals in memory."""

DayCycles = Callable[[int], Iterable[tuple[str, Points]]]
"""The cycles that close within a day, by channel."""


class ModelRun:
    """One model on one channel. `rows` are its days that are still valid, in order."""

    def __init__(self, asset: str, channel: str, name: str, settings: Channel) -> None:
        self.channel, self._name, self._settings = channel, name, settings
        self.digest = digest(settings.model_settings(name))
        self._key = {"asset": asset, "channel": channel, "model": name, "settings": self.digest}
        self.rows: list[dict[str, Any]] = []
        self.error: str | None = None
        try:
            self._model = sequence_model(name, settings.models[name])
        except RainlakeError as error:
            self._fail(error)

    def wants(self, day: int) -> bool:
        return not self.error and (not self.rows or day > self.rows[-1]["date"])

    def add_day(self, day: int, points: Points) -> None:
        """`points` hold the day's reversals in order, with its first and last sample."""
        last = self.rows[-1] if self.rows else {}
        scale, offset = self._settings.assessment.scale, self._settings.assessment.offset
        # The latest point may yet turn out to be no reversal, so it waits, behind the one before.
        held = Points(
            np.array(last.get("held", []), float), np.array(last.get("held_ns", []), np.int64)
        )
        points = join([held, Points(scale * points.values + offset, points.keys)])
        turns = points.take(turning_points(points.values))
        state = np.array(last["state"]) if last else None
        try:
            sure = turns.take(slice(int(held.size == 2), -1))
            state, failed = self._advance(state, sure, last.get("failed_ns"))
            ending, fails = self._advance(state, turns.take([-1]), failed)
            figures = self._model.figures(ending)
        except RainlakeError as error:
            self._fail(error)
            return
        memory = {"state": state, "held": turns.values[-2:], "held_ns": turns.keys[-2:]}
        times = {"date": day, "failed_ns": failed, "failure_ns": fails}
        self.rows.append(self._key | memory | times | figures)

    def table(self) -> pa.Table:
        failure = [self._key | {"error": self.error}] if self.error else []
        return pa.Table.from_pylist(self.rows + failure, TABLES["models"])

    def _advance(self, state: Any, points: Points, failed: int | None) -> tuple[Any, int | None]:
        state, at = self._model.advance(state, read_only(np.ascontiguousarray(points.values)))
        return state, int(points.keys[at]) if failed is None and at is not None else failed

    def _fail(self, error: RainlakeError) -> None:
        self.error = f"{self._name} of {self.channel!r}: {error}"


def open_model_runs(
    asset: str, settings: dict[str, Channel], stored: Callable[[], pa.Table], first_change: float
) -> list[ModelRun]:
    """A run for each model that is asked for, with its stored days before the first change."""
    runs = {
        (channel, name): ModelRun(asset, channel, name, each)
        for channel, each in settings.items()
        for name in each.models
    }
    if runs:
        table = stored()
        date = table.schema.get_field_index("date")
        for row in table.set_column(date, "date", table["date"].cast(pa.int32())).to_pylist():
            run = runs.get((row["channel"], row["model"]))
            valid = run and row["settings"] == run.digest and not row["error"]
            if run and valid and row["date"] < first_change:
                run.rows.append(row)
    return list(runs.values())


def replay(runs: list[ModelRun], residues: Iterable[pa.RecordBatch], cycles: DayCycles) -> None:
    """A day's reversals are the ends of its cycles and its residue. Splits are bridged."""
    for day, parts in groupby(_by_day(residues), key=lambda part: part[0]):
        wanted = {run.channel for run in runs if run.wants(day)}
        found: dict[str, list[Points]] = defaultdict(list)
        for _, batch in parts if wanted else ():
            points = Points(numbers(batch["value"]), numbers(batch["time"]))
            for channel, rows in rows_by_name(batch["channel"]):
                if channel in wanted:
                    found[channel].append(points.take(rows))
        names = sorted(found)
        for at in range(0, len(names), CHANNELS_AT_ONCE):
            group = {name: found.pop(name) for name in names[at : at + CHANNELS_AT_ONCE]}
            for channel, pairs in cycles(day):
                if channel in group:
                    group[channel].append(pairs)
            for channel, pieces in group.items():
                points = join(pieces)
                points = points.take(points.keys.argsort(kind="stable"))
                for run in runs:
                    if run.channel == channel and run.wants(day):
                        run.add_day(day, points)


def _by_day(batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[int, pa.RecordBatch]]:
    for batch in batches:
        days, starts, sizes = np.unique(
            numbers(batch["date"]), return_index=True, return_counts=True
        )
        for day, start, size in zip(days.tolist(), starts, sizes, strict=True):
            yield day, batch.slice(start, size)
