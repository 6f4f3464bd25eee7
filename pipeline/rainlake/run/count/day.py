"""Counts one day of one asset. Tasks of this kind share nothing and run in parallel."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import day_number
from rainlake.conditioning.series import NO_SAMPLES, Batch, Series
from rainlake.config.channel import Channel, Conditioning
from rainlake.config.recipe import Recipe
from rainlake.errors import DataError
from rainlake.lake import schemas
from rainlake.lake.bundle import BundleWriter, open_bundle, writing_bundle
from rainlake.lake.conditioned import conditioned
from rainlake.lake.cycle_files import cycle_writer
from rainlake.lake.merge import ConflictingValues, Merge, Unsorted
from rainlake.lake.origins import Origins
from rainlake.lake.signal_file import SignalReader, errors_for_file
from rainlake.lake.tables import writing
from rainlake.life.stress.assessment import Assessment
from rainlake.run.count import checkpoint
from rainlake.run.count.channel import ChannelCount
from rainlake.run.count.direction import DirectionCount
from rainlake.run.count.output import Output
from rainlake.run.rollups.registry import settings_digests
from rainlake.run.tasks import Checkpoint, DayTask, Part, Staged
from rainlake.storage.store import Store, checksum

CHANNELS_AT_ONCE = 32
"""A Parquet reader holds some megabytes for each open column, so wide files take several passes."""


def count_day(task: DayTask) -> dict[str, Part]:
    """Write the day's results to the asset's work folder. Raises DataError for bad signals."""
    parts, earlier = {}, task.earlier
    for name, span in task.spans.items():
        counting = _SpanCount(task, name, span, earlier)
        part = parts[name] = (task.interrupted and counting.finished_before()) or counting.run()
        cycles = [*(earlier.cycles if earlier else ()), part.cycles.source]
        earlier = Checkpoint(part.bundle.source, cycles)
    return parts


def load_kernels(value_type: str) -> None:
    """Count a few samples, so that the kernels are compiled before the workers start."""
    settings = Channel(conditioning=Conditioning(), assessment=Assessment())
    count = ChannelCount(settings, lambda _: None, lambda _: None)
    count.add(Series(np.arange(4), np.array([0, 2, 1, 3], value_type)))
    count.tally.rows()


class _SpanCount:
    def __init__(
        self, task: DayTask, name: str, span: tuple[int, int], earlier: Checkpoint | None
    ) -> None:
        self._task, self._lake, self._span, self._earlier = task, task.signals.lake, span, earlier
        self._cycles, self._bundle = f"{task.folder}/{name}.parquet", f"{task.folder}/{name}.zip"
        self._settings = {n: task.config.channel(task.asset, n, task.day) for n in task.channels}
        self._unsorted: frozenset[str] = frozenset()
        start, stop = span[0] - task.recipe.margin, span[1] + task.recipe.margin
        self._files = {
            path: file
            for path, file in task.files.items()
            if file.last_time >= start and file.first_time < stop
        }

    def finished_before(self) -> Part | None:
        """The result that an interrupted run left, if it is complete."""
        with suppress(OSError, BadZipFile), open_bundle(self._lake, self._bundle) as bundle:
            notes = bundle.notes()
            if bundle.is_intact() and _staged(self._lake, self._cycles) == Staged(*notes["cycles"]):
                own = _staged(self._lake, self._bundle)
                return Part(Staged(*notes["cycles"]), own, notes["samples"], notes["infinite"])
        return None

    def run(self) -> Part:
        while True:
            try:
                return self._count()
            except Unsorted as found:
                self._unsorted |= set(found.args)
            except ConflictingValues as conflict:
                origins, place = (
                    Origins(self._lake, self._task.asset),
                    (conflict.time, conflict.channel),
                )
                values = [(value, origins.name(path, *place)) for value, path in conflict.values]
                raise DataError(
                    str(ConflictingValues(conflict.channel, conflict.time, values))
                ) from None

    def _count(self) -> Part:
        task, names, size = self._task, list(self._settings), self._channels_at_once()
        totals = np.zeros(2, int)
        is_checkpoint = self._span[1] == task.count.checkpoint
        with writing_bundle(self._lake, self._bundle, is_kept=is_checkpoint) as bundle:
            with (
                writing(self._lake, self._cycles, schemas.cycles(task.value_type)) as table,
                cycle_writer(table, in_background=task.has_spare_core) as writer,
            ):
                output = Output(task.asset, day_number(task.day), writer, bundle)
                for at in range(0, len(names), size):
                    totals += self._count_channels(names[at : at + size], output, bundle)
                for name in task.directions:
                    self._count_direction(name, output)
            for path, file in self._files.items():
                if task.signals.stamp(path) != file.stamp:
                    raise DataError(
                        f"{path} changed while it was read. The next run will count it."
                    )
            cycles, (samples, infinite) = Staged.of(self._cycles, table.draft), totals.tolist()
            notes = {"cycles": cycles, "samples": samples, "infinite": infinite}
            bundle.write_notes(notes | {"settings": settings_digests(self._settings)})
        return Part(cycles, Staged.of(self._bundle, bundle.draft), samples, infinite)

    def _channels_at_once(self) -> int:
        """More for a file in long format, which has few columns and is decoded in every pass."""
        widths = {path: len(file.channels) for path, file in self._files.items()}
        if max(widths.values(), default=0) <= CHANNELS_AT_ONCE:
            return CHANNELS_AT_ONCE
        path = max(widths, key=widths.__getitem__)
        signals, stamp = self._task.signals, self._files[path].stamp
        with errors_for_file(path), closing(SignalReader(signals, path, stamp)) as reader:
            return 4 * CHANNELS_AT_ONCE if reader.is_long else CHANNELS_AT_ONCE

    def _count_channels(
        self, names: list[str], output: Output, bundle: BundleWriter
    ) -> tuple[int, int]:
        """Returns how many samples were counted, and how many were infinite."""
        task, (start, stop) = self._task, self._span
        counts = {
            name: ChannelCount(
                self._settings[name],
                partial(output.add_cycles, name),
                partial(output.add_residue, name),
                task.recipe.splits.get(name, ()),
            )
            for name in names
        }
        if self._earlier:
            checkpoint.restore(self._lake, self._earlier, counts, self._settings)

        def rejected(name: str, times: NDArray) -> None:
            if name in counts:
                counts[name].rejected += int(np.count_nonzero((times >= start) & (times < stop)))

        recipe = task.recipe.needed_for(names)
        for batch in self._batches(recipe, rejected):
            for name in filter(batch.__contains__, names):
                counts[name].add(batch[name].between(start, stop))

        counts = {name: count for name, count in counts.items() if count.has_rows}
        if stop == task.count.checkpoint:
            checkpoint.save(bundle, counts)
        columns = dict.fromkeys((file.channels, file.units) for file in task.files.values())
        units = {n: unit for each in columns for n, unit in zip(*each, strict=True) if unit}
        for name in units.keys() & recipe.corrections.keys():
            units = {each.rename or name: units[name] for each in recipe.corrections[name]} | units
        output.finish(counts, units)
        return sum(c.samples for c in counts.values()), sum(c.infinite for c in counts.values())

    def _count_direction(self, name: str, output: Output) -> None:
        recipe = self._task.recipe.needed_for([name])
        residue = partial(output.add_residue, table="direction_residues")
        count = DirectionCount(recipe.directions[name], residue, recipe.splits.get(name, ()))
        if self._earlier:
            checkpoint.restore_direction(self._lake, self._earlier, count)
        for batch in self._batches(recipe, lambda *_: None):
            count.add(batch.get(name, NO_SAMPLES).between(*self._span))
        output.finish_direction(count)

    def _batches(self, recipe: Recipe, rejected: Callable[[str, NDArray], None]) -> Iterator[Batch]:
        task, (start, stop) = self._task, self._span
        reach, omissions = (start - recipe.margin, stop + recipe.margin), task.count.omissions
        merge = Merge(task.signals, self._files, recipe.stored, reach, self._unsorted, omissions)
        batches = conditioned(merge, recipe, task.value_type, rejected)
        for batch in _read_ahead(batches) if task.has_spare_core else batches:
            task.check_stop()
            yield batch


def _read_ahead(batches: Iterator[Batch]) -> Iterator[Batch]:
    """Read the next batch on another thread while this one is counted."""
    with ThreadPoolExecutor(1) as thread:
        batch = next(batches, None)
        while batch is not None:
            ahead = thread.submit(lambda: next(batches, None))
            yield batch
            batch = ahead.result()


def _staged(lake: Store, path: str) -> Staged:
    with lake.open(path) as file:
        return Staged(path, file.size(), checksum(file))
