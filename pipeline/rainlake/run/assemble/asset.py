"""Makes an asset's next set of results from the published ones and the newly counted days."""

import math
import uuid
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pyarrow as pa

from rainlake.clock import day_name, day_number
from rainlake.config.channel import Channel
from rainlake.counting.points import Points
from rainlake.lake import paths, schemas
from rainlake.lake.channel_table import channel_table
from rainlake.lake.cycle_files import cycle_writer, read_cycles
from rainlake.lake.ledger import digest
from rainlake.lake.schemas import TABLES
from rainlake.lake.tables import (
    TableWriter,
    numbers,
    read_batches,
    read_table,
    writing,
)
from rainlake.run.assemble.models import ModelRun, open_model_runs, replay
from rainlake.run.assemble.stitch import Stitch
from rainlake.run.publish import Move, Publication
from rainlake.run.rollups.tallies import Bins, Damage
from rainlake.run.tasks import AssetTask


def assemble_asset(task: AssetTask) -> Publication:
    """Writes only to the work folder. Publishing is left to the holder of the lock."""
    return _Assembly(task).run()


class _Assembly:
    def __init__(self, task: AssetTask) -> None:
        self.task, self.asset, self.lake = task, task.asset, task.signals.lake
        self.new_days = sorted(task.counted)
        self.kept_days = sorted(task.ledger.days.keys() - set(task.replaced))
        self.moves = {
            path: Move(self._counted(day, name), counted.checksums[name])
            for day, (_, counted) in task.counted.items()
            for name, path in paths.day_files(self.asset, day).items()
        }

    def run(self) -> Publication:
        task = self.task
        days = self._merged("days")
        days = days.take(numbers(days["date"]).argsort(kind="stable"))
        settings = {
            name: task.config.channel(self.asset, name)
            for name in sorted(days["channel"].unique().to_pylist())
        }
        digests = {name: [digest(s.damage_settings()), digest(s)] for name, s in settings.items()}
        stitch = self._stitch(days)
        runs = self._models(settings)
        models = [TABLES["models"].empty_table(), *(run.table() for run in runs)]
        problems = [
            {"asset": self.asset, "date": day and day_number(day), "message": message}
            for day, message in task.problems
        ]
        for name, table in {
            "days": days,
            "spectra": self._merged("spectra"),
            "models": pa.concat_tables(models),
            "damage": pa.concat_tables([self._damage(digests), stitch.damage.table()]),
            "channels": channel_table(task.config, [(self.asset, name) for name in settings]),
            "problems": pa.Table.from_pylist(problems, TABLES["problems"]),
        }.items():
            with self._staging(paths.table(name, self.asset), TABLES[name]) as writer:
                writer.write(table)
        with self._staging(paths.table("bins", self.asset), TABLES["bins"]) as writer:
            self._bins().move_to(writer)
            stitch.bins.move_to(writer)
        if task.value_type != task.ledger.value_type:
            self._widen()

        counted = {day: task.ledger.days[day] for day in self.kept_days}
        counted |= {day: inputs for day, (inputs, _) in task.counted.items()}
        ledger = replace(
            task.ledger,
            value_type=task.value_type,
            days=dict(sorted(counted.items())),
            channels=digests,
            problems=task.problems,
            model_errors=[run.error for run in runs if run.error],
        )
        return Publication(ledger, self.moves)

    def _stitch(self, days: pa.Table) -> Stitch:
        task, asset = self.task, self.asset
        with (
            self._staging(paths.table("residues", asset), TABLES["residues"]) as residues,
            self._staging(paths.table("treatments", asset), TABLES["treatments"]) as treatments,
            self._staging(paths.stitched_cycles(asset), schemas.cycles(task.value_type)) as cycles,
            cycle_writer(treatments) as treated,
            cycle_writer(cycles) as stitched,
        ):

            def copied() -> Iterator[pa.RecordBatch]:
                for batch in _gathered(self._residues()):
                    task.check_stop()
                    residues.write(batch)
                    yield batch

            stitch = Stitch(task.config, asset, stitched, treated)
            stitch.run(days, copied())
        return stitch

    def _residues(self) -> Iterator[pa.RecordBatch]:
        """The residues of all days in order. They are streamed: a test rig's can be huge."""
        schema, waiting = TABLES["residues"], deque(self.new_days)
        path = paths.table("residues", self.asset)
        for stored in read_batches(self.lake, path, schema) if self._sound(path) else ():
            batch = stored.filter(self._on_kept_days(stored))
            while waiting and len(batch) and day_number(waiting[0]) < numbers(batch["date"])[-1]:
                cut = numbers(batch["date"]).searchsorted(day_number(waiting[0]))
                yield batch[:cut]
                yield from read_batches(
                    self.lake, self._counted(waiting.popleft(), "residues"), schema
                )
                batch = batch[cut:]
            yield batch
        for day in waiting:
            yield from read_batches(self.lake, self._counted(day, "residues"), schema)

    def _models(self, settings: dict[str, Channel]) -> list[ModelRun]:
        first_change = min(map(day_number, [*self.new_days, *self.task.drop]), default=math.inf)
        runs = open_model_runs(self.asset, settings, lambda: self._stored("models"), first_change)

        def cycles(number: int) -> Iterator[tuple[str, Points]]:
            self.task.check_stop()
            if (day := day_name(number)) in self.task.counted:
                yield from read_cycles(self.lake, self._counted(day, "cycles"))
            elif self._sound(self._cycle_file(day)):
                yield from read_cycles(self.lake, self._cycle_file(day))

        if runs:
            residues = self.moves[paths.table("residues", self.asset)].source
            replay(runs, read_batches(self.lake, residues, TABLES["residues"]), cycles)
        return runs

    def _damage(self, digests: dict[str, list[str]]) -> pa.Table:
        """The damage of the cycles that close within days. A changed curve reads them again."""
        before = self.task.ledger.channels
        changed = {n for n in digests.keys() & before.keys() if digests[n][0] != before[n][0]}
        if not self._sound(paths.table("damage", self.asset)):
            changed = set(before)
        damage = Damage(self.task.config, self.asset, stitched=False)
        for day, channel, pairs in self._stored_cycles(self.kept_days if changed else []):
            if channel in changed:
                damage.add(channel, pairs, 1.0, day_number(day))
        kept = self._stored("damage")
        outdated = np.isin(kept["channel"].to_numpy(), list(changed)) if changed else False
        kept = kept.filter(self._on_kept_days(kept) & ~(numbers(kept["stitched"]) | outdated))
        return pa.concat_tables([kept, damage.table(), *self._new("damage")]).combine_chunks()

    def _bins(self) -> Bins:
        """The histograms of the cycles that close within days: old less replaced plus new."""
        bins, replaced = Bins(self.asset, stitched=False), self.task.replaced
        needed = [paths.table("bins", self.asset), *map(self._cycle_file, replaced)]
        if all(map(self._sound, needed)):
            for rows in read_batches(self.lake, needed[0], TABLES["bins"]):
                bins.add_stored(rows.filter(~numbers(rows["stitched"])))
            days, count = replaced, -1.0
        else:
            days, count = self.kept_days, 1.0
        for _, channel, pairs in self._stored_cycles(days):
            bins.add(channel, pairs, count)
        for day in self.new_days:
            for rows in read_batches(self.lake, self._counted(day, "bins"), TABLES["bins"]):
                bins.add_stored(rows)
        return bins

    def _widen(self) -> None:
        """All cycle files of a lake have one value type, or other readers could not join them."""
        schema = schemas.cycles(self.task.value_type)
        for path in filter(self._sound, map(self._cycle_file, self.kept_days)):
            self.task.check_stop()
            with self._staging(path, schema) as writer:
                for batch in read_batches(self.lake, path, schema):
                    writer.write(batch)

    def _merged(self, name: str) -> pa.Table:
        stored = self._stored(name)
        return pa.concat_tables([stored.filter(self._on_kept_days(stored)), *self._new(name)])

    def _stored(self, name: str) -> pa.Table:
        path, schema = paths.table(name, self.asset), TABLES[name]
        return read_table(self.lake, path, schema) if self._sound(path) else schema.empty_table()

    def _new(self, name: str) -> Iterator[pa.Table]:
        for day in self.new_days:
            self.task.check_stop()
            if name != "spectra" or self.task.counted[day][1].has_spectra:
                yield read_table(self.lake, self._counted(day, name), TABLES[name])

    def _stored_cycles(self, days: list[str]) -> Iterator[tuple[str, str, Points]]:
        for day in days:
            if self._sound(path := self._cycle_file(day)):
                for channel, pairs in read_cycles(self.lake, path):
                    self.task.check_stop()
                    yield day, channel, pairs

    def _on_kept_days(self, rows: pa.Table | pa.RecordBatch) -> np.ndarray:
        return ~np.isin(numbers(rows["date"]), [day_number(day) for day in self.task.replaced])

    def _sound(self, path: str) -> bool:
        return path in self.task.ledger.results

    def _cycle_file(self, day: str) -> str:
        return paths.day_cycles(self.asset, day)

    def _counted(self, day: str, name: str) -> str:
        return f"{self.task.counted[day][1].folder}/{name}"

    @contextmanager
    def _staging(self, path: str, schema: pa.Schema) -> Iterator[TableWriter]:
        staged = f"{paths.work(self.asset)}/{uuid.uuid4().hex}"
        with writing(self.lake, staged, schema) as writer:
            yield writer
        self.moves[path] = Move(staged, writer.draft.checksum)


def _gathered(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Join small batches, since each has a fixed cost for every channel."""
    waiting, rows = [], 0
    for batch in batches:
        waiting.append(batch)
        rows += len(batch)
        if rows >= 2**16:
            yield pa.concat_batches(waiting)
            waiting, rows = [], 0
    if rows:
        yield pa.concat_batches(waiting)
