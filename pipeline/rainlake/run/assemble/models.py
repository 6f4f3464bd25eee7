"""Feeds each channel's reversals to its sequence models, day by day.

A model goes on from the last day that has not changed, or from the open day's last checkpoint.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

import numpy as np
import pyarrow as pa

from rainlake.clock import day_name, day_number, minute_name, minute_time
from rainlake.config.channel import Channel
from rainlake.config.models import SECTIONS
from rainlake.counting.points import Points, join
from rainlake.lake.bundle import open_bundle
from rainlake.lake.ledger import digest
from rainlake.lake.paths import CHECKPOINT, MODEL_CHECKPOINT, OPEN, Key
from rainlake.lake.schemas import TABLES
from rainlake.lake.tables import columns_by_channel, numbers
from rainlake.run.assemble.calendar import Calendar
from rainlake.run.assemble.model_run import ModelRun, Row
from rainlake.run.assemble.results import Results
from rainlake.run.rollups.registry import Digests
from rainlake.run.tasks import AssetTask

CHANNELS_AT_ONCE = 4
"""Each holds a whole day's reversals in memory."""

_SCHEMA, _CHECKPOINTS = TABLES["models"], Key(MODEL_CHECKPOINT, OPEN)
_FIRST, _NEVER = "", "never"  # before and after every day's name

Name = tuple[str, str]
"""A channel and a model."""


def model_digests(settings: Mapping[str, Channel]) -> Digests:
    return {
        model: {
            n: digest(s.model_settings(model)) for n, s in settings.items() if model in s.models
        }
        for model in SECTIONS
    }


class Models:
    def __init__(
        self, task: AssetTask, calendar: Calendar, results: Results, settings: Mapping[str, Channel]
    ) -> None:
        self._task, self._calendar, self._results = task, calendar, results
        self._published = results.before
        self._runs = {
            (channel, model): ModelRun(task.asset, channel, model, each)
            for channel, each in settings.items()
            for model in each.models
        }
        self._errors: dict[Name, tuple[str, str]] = {}
        """The day and the message."""
        self._since = dict(self._first_days(model_digests(settings)))
        self._last: dict[Name, Row] = {}
        self._checkpoints = {
            name: row
            for name, row in self._rows(self._published, _CHECKPOINTS)
            if self._holds(name, row)
        }

    def update(self) -> list[list[str]]:
        """Returns the errors, for the ledger."""
        asked = {(c, m) for m in SECTIONS for c in self._task.ledger.settings.get(m, ())}
        first = _FIRST if asked - self._runs.keys() else min(self._since.values(), default=_NEVER)
        for period in self._calendar.periods if asked or self._runs else ():
            is_due = max(self._calendar.days[period], default=_FIRST) >= first
            if is_due or period in (OPEN, *self._calendar.changed_periods):
                self._update_period(period)
        self._write(_CHECKPOINTS, self._checkpoints.values())
        return [[*name, *error] for name, error in sorted(self._errors.items())]

    def _first_days(self, digests: Digests) -> Iterator[tuple[Name, str]]:
        """The day from which each model is replayed."""
        ledger = self._task.ledger
        lost = {key.period for key in self._task.lost if key.table == "models"}
        damaged = [day for day in ledger.days if lost and ledger.period_of(day) in lost]
        first_change = min([*self._calendar.changed, *damaged], default=_NEVER)
        failures = {(c, m): (day, message) for c, m, day, message in ledger.model_errors}
        for name, run in self._runs.items():
            same = (
                ledger.settings.get(run.name, {}).get(run.channel) == digests[run.name][run.channel]
            )
            since = first_change if same or run.channel not in ledger.channels else _FIRST
            if run.error:
                self._errors[name] = _FIRST, run.error
            elif same and name in failures and failures[name][0] < since:
                self._errors[name], since = failures[name], _NEVER
            yield name, since

    def _holds(self, name: Name, checkpoint: Row) -> bool:
        """Whether nothing before a stored checkpoint has changed."""
        day, since = day_name(checkpoint["date"]), self._since.get(name, _FIRST)
        counted_from = min(self._task.counted.get(day, [_FIRST]))
        if since == day:
            return counted_from >= minute_name(checkpoint["counted_ns"])
        return since > day and day == self._calendar.after.open_day

    def _update_period(self, period: str) -> None:
        days = set(self._calendar.days[period])
        rows = [
            row
            for source in sorted({self._calendar.before.period_of(day) for day in days})
            for name, row in self._rows(self._published, Key("models", source))
            if (day := day_name(row["date"])) in days and day < self._since.get(name, _FIRST)
        ]
        self._last |= {(row["channel"], row["model"]): row for row in rows}
        residues = self._results.read(Key("residues", period), TABLES["residues"])
        for number, batches in groupby(_by_day(residues), key=lambda part: part[0]):
            day = day_name(number)
            runs = {n: r for n, r in self._runs.items() if self._since[n] <= day}
            if runs := {name: run for name, run in runs.items() if name not in self._errors}:
                rows += self._replay(day, runs, (batch for _, batch in batches))
        if period == OPEN:
            rows += [self._runs[n].key | {"error": text} for n, (_, text) in self._errors.items()]
        self._write(Key("models", period), rows)

    def _replay(
        self, day: str, runs: dict[Name, ModelRun], residues: Iterable[pa.RecordBatch]
    ) -> list[Row]:
        residue = _points_by_channel(residues, {channel for channel, _ in runs})
        runs = {name: run for name, run in runs.items() if run.channel in residue}
        files, counted = self._results.cycle_files(day), {}
        for name in runs:
            earlier = self._checkpoints.pop(name, None)
            self._last[name] = earlier or self._last.get(name) or self._row_before(name, day)
            counted[name] = minute_name(earlier["counted_ns"]) if earlier else _FIRST
        start = min(counted.values(), default=_FIRST)
        files = [key for key in files if key.is_day_file or key.period >= start]

        saved = [key for key in self._results.keys(CHECKPOINT) if key.day == day]
        if saved and (checkpoint := saved[-1]).period >= start:
            with open_bundle(self._results.lake, self._results.path(checkpoint)) as bundle:
                then = _points_by_channel(bundle.batches("residues"), residue.keys())
            config, asset = self._task.config, self._task.asset
            gates = {name: config.channel(asset, name, day).conditioning.gate for name in residue}
            before = [key for key in files if key.period < checkpoint.period]
            self._feed(day, runs, before, {c: _final_points(p, gates[c]) for c, p in then.items()})
            for name in runs:
                if self._last[name].get("date") == day_number(day):
                    time = minute_time(checkpoint.period)
                    self._checkpoints[name] = self._last[name] | {"counted_ns": time}
            files = files[len(before) :]
        self._feed(day, runs, files, residue)
        self._errors |= {name: (day, run.error) for name, run in runs.items() if run.error}
        return [self._last[n] | {"counted_ns": None} for n, run in runs.items() if not run.error]

    def _feed(
        self, day: str, runs: dict[Name, ModelRun], files: list[Key], residue: dict[str, Points]
    ) -> None:
        """A day's reversals are the ends of its cycles and its residue. Splits are bridged."""
        channels = sorted(residue)
        for at in range(0, len(channels), CHANNELS_AT_ONCE):
            group = {name: [residue[name]] for name in channels[at : at + CHANNELS_AT_ONCE]}
            for channel, pairs in self._results.cycles(files):
                if channel in group:
                    group[channel].append(pairs)
            for channel, pieces in group.items():
                points = join(pieces)
                points = points.take(points.keys.argsort(kind="stable"))
                for name in (name for name in runs if name[0] == channel):
                    self._last[name] = runs[name].after(self._last[name], day_number(day), points)

    def _row_before(self, name: Name, day: str) -> Row:
        """From the months before the day's period, which are up to date by now."""
        period = self._calendar.after.period_of(day)
        for month in reversed([each for each in self._calendar.months if each < period]):
            found = [row for each, row in self._rows(self._results, Key("models", month), name)]
            if found:
                return found[-1]
        return {}

    def _rows(
        self, results: Results, key: Key, only: Name | None = None
    ) -> Iterator[tuple[Name, Row]]:
        """The rows without an error, in order of date."""
        for batch in results.read(key, _SCHEMA):
            names = list(zip(batch["channel"].to_pylist(), batch["model"].to_pylist(), strict=True))
            dates = batch["date"].cast(pa.int32()).to_pylist()
            for at, (name, date) in enumerate(zip(names, dates, strict=True)):
                if date is not None and only in (None, name):
                    yield name, batch.slice(at, 1).to_pylist()[0] | {"date": date}

    def _write(self, key: Key, rows: Iterable[Row]) -> None:
        self._results.write(key, [pa.Table.from_pylist(list(rows), _SCHEMA)])


def _final_points(residue: Points, gate: float) -> Points:
    """Without the last points that a later sample may still close into a cycle below the gate."""
    kept = np.flatnonzero(~(np.abs(np.diff(residue.values)) < gate))
    return residue.take(slice(kept[-1] + 2 if len(kept) else 1))


def _points_by_channel(
    residues: Iterable[pa.RecordBatch], channels: Iterable[str]
) -> dict[str, Points]:
    wanted, found = set(channels), defaultdict(list)
    for batch in residues:
        for channel, rows in columns_by_channel(batch):
            if channel in wanted:
                found[channel].append(Points(rows["value"], rows["time"]))
    return {channel: join(pieces) for channel, pieces in found.items()}


def _by_day(batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[int, pa.RecordBatch]]:
    for batch in batches:
        days, starts, sizes = np.unique(
            numbers(batch["date"]), return_index=True, return_counts=True
        )
        for day, start, size in zip(days.tolist(), starts, sizes, strict=True):
            yield day, batch.slice(start, size)
