"""Brings the tables of each period up to date with its days."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from itertools import chain

import numpy as np
import pyarrow as pa

from rainlake.clock import day_number
from rainlake.config.channel import Channel
from rainlake.lake.bundle import Bundle, open_bundle, writing_bundle
from rainlake.lake.paths import CLOSED, OPEN, SAMPLE_TABLES, Key
from rainlake.lake.tables import columns_by_channel, numbers
from rainlake.run.assemble.calendar import Calendar
from rainlake.run.assemble.results import Results
from rainlake.run.rollups.registry import Tally, batches_of, rollups, schema_of
from rainlake.run.tasks import AssetTask


class Tables:
    """A day's rows come from its count if it is new, and else from the table that has them.

    Where a roll-up is outdated or lost, they are made again from the day's cycles.
    """

    def __init__(
        self, task: AssetTask, calendar: Calendar, results: Results, outdated: set[str]
    ) -> None:
        self._task, self._calendar, self._results = task, calendar, results
        self._published = results.before
        self._outdated = set(outdated)
        self._totals = [name for name, rollup in rollups().items() if not rollup.daily]
        self._daily = [*SAMPLE_TABLES, *(name for name in rollups() if name not in self._totals)]
        self._closed: dict[str, Tally] = {}
        """The totals of the closed days, by channel."""

    def update(self) -> None:
        calendar, before = self._calendar, self._calendar.before
        replaced = [day for day in calendar.changed & set(before.days) if day != before.open_day]
        if not all(map(self._published.cycle_files, replaced)):  # they cannot be taken out
            self._outdated |= set(self._totals)
        self._outdated |= {k.table for k in self._task.lost if k.table in self._totals}

        periods = [p for p in calendar.periods if p in calendar.changed_periods or self._redo(p)]
        for period in periods:
            self._update_period(period)
        if set(periods) - {OPEN}:
            self._update_closed(replaced)

    def _redo(self, period: str) -> set[str]:
        """The roll-ups whose stored rows do not hold for the period's days."""
        sources = {self._calendar.before.period_of(day) for day in self._calendar.days[period]}
        lost = {key.table for key in self._task.lost if key.period in sources}
        return (self._outdated | lost) & rollups().keys()

    def _update_period(self, period: str) -> None:
        days, redo = self._calendar.days[period], self._redo(period)
        with ExitStack() as stack:
            counted, rebuilt = {}, {}
            for day in days:
                if parts := self._task.counted.get(day):
                    path = self._results.bundle_of(parts[max(parts)]).source
                    counted[day] = stack.enter_context(open_bundle(self._results.lake, path))
                elif redo and self._results.cycle_files(day):
                    path = self._rebuild(day, redo)
                    rebuilt[day] = stack.enter_context(open_bundle(self._results.lake, path))
            changed = period in self._calendar.changed_periods
            for table in (*self._daily, *self._totals):
                bundles = counted | rebuilt if table in redo else counted
                if table in self._totals:
                    self._add_to_total(table, period, bundles)
                elif changed or table in redo:
                    self._results.write(Key(table, period), self._spliced(table, period, bundles))

    def _spliced(
        self, table: str, period: str, bundles: Mapping[str, Bundle]
    ) -> Iterator[pa.RecordBatch]:
        """The period's rows in order of date. They are streamed: a test rig's residue is huge."""
        kept = [day for day in self._calendar.days[period] if day not in bundles]
        sources = sorted({self._calendar.before.period_of(day) for day in kept})
        stored = (self._published.read(Key(table, each), schema_of(table)) for each in sources)
        waiting, dates = deque(sorted(bundles)), list(map(day_number, kept))
        for rows in chain.from_iterable(stored):
            batch = rows.filter(np.isin(numbers(rows["date"]), dates))
            while waiting and len(batch) and day_number(waiting[0]) < numbers(batch["date"])[-1]:
                cut = numbers(batch["date"]).searchsorted(day_number(waiting[0]))
                yield batch[:cut]
                yield from bundles[waiting.popleft()].batches(table)
                batch = batch[cut:]
            yield batch
        for day in waiting:
            yield from bundles[day].batches(table)

    def _add_to_total(self, table: str, period: str, bundles: Mapping[str, Bundle]) -> None:
        rows = chain.from_iterable(bundle.batches(table) for bundle in bundles.values())
        if period != OPEN:
            self._merge(table, rows)
        elif bundles or OPEN in self._calendar.changed_periods:
            self._results.write(Key(table, OPEN), rows)

    def _update_closed(self, replaced: list[str]) -> None:
        valid = [table for table in self._totals if table not in self._outdated]
        for table in valid:
            for period in (CLOSED, OPEN) if self._calendar.closing else (CLOSED,):
                self._merge(table, self._published.read(Key(table, period), schema_of(table)))
        for day in replaced if valid else ():
            for channel, tally in self._tally(self._published, day, valid).items():
                for table, rows in tally.rows().items():
                    self._total(channel).merge(table, rows | {"count": -rows["count"]})
        rows_by_channel = {channel: tally.rows() for channel, tally in self._closed.items()}
        batches = batches_of(self._task.asset, 0, rows_by_channel)
        for table in self._totals:
            self._results.write(Key(table, CLOSED), [batches[table]] if table in batches else [])

    def _merge(self, table: str, batches: Iterable[pa.RecordBatch]) -> None:
        for batch in batches:
            for channel, rows in columns_by_channel(batch):
                self._total(channel).merge(table, rows)

    def _total(self, channel: str) -> Tally:
        if channel not in self._closed:
            self._closed[channel] = Tally(self._settings(channel), ())
        return self._closed[channel]

    def _rebuild(self, day: str, tables: set[str]) -> str:
        """The path of a bundle with these roll-ups of a day, made from its cycles."""
        rows = {name: each.rows() for name, each in self._tally(self._results, day, tables).items()}
        with writing_bundle(self._results.lake, path := self._results.new_path()) as bundle:
            bundle.write_notes({"day": day})
            for table, batch in batches_of(self._task.asset, day_number(day), rows).items():
                bundle.write(table, batch)
        return path

    def _tally(self, results: Results, day: str, tables: Iterable[str]) -> dict[str, Tally]:
        tallies: dict[str, Tally] = {}
        for channel, pairs in results.cycles(results.cycle_files(day)):
            if channel not in tallies:
                tallies[channel] = Tally(self._settings(channel), tables)
            tallies[channel].add(pairs)
        return tallies

    def _settings(self, channel: str) -> Channel:
        return self._task.config.channel(self._task.asset, channel)
