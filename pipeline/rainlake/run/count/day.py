"""Counts one day of one asset. Tasks of this kind share nothing and run side by side."""

import json
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.clock import DAY, SECOND, day_number
from rainlake.conditioning.series import Series
from rainlake.config.channel import Conditioning
from rainlake.counting.histogram import Histogram
from rainlake.counting.points import Points, gated
from rainlake.counting.samples import as_samples, read_only
from rainlake.counting.statistics import Statistics
from rainlake.counting.stream import Stack
from rainlake.errors import DataError
from rainlake.lake import schemas
from rainlake.lake.cycle_files import CycleWriter, cycle_writer
from rainlake.lake.merge import Merge, Unsorted
from rainlake.lake.signal_file import SignalReader, errors_for_file
from rainlake.lake.tables import TableWriter, batch_of, write_table, writing
from rainlake.life.spectral.welch import Welch
from rainlake.run.count.condition import conditioned
from rainlake.run.rollups.tallies import Bins, Damage
from rainlake.run.tasks import Counted, DayTask
from rainlake.storage.store import write

CHANNELS_AT_ONCE = 32
"""A Parquet reader holds some megabytes for each open column, so wide files take turns."""


def count_day(task: DayTask) -> Counted:
    """Write the day's results to the asset's work folder. Raises DataError for bad signals."""
    lake, marker = task.signals.lake, task.path("counted.json")
    if earlier := json.loads(lake.read(marker) or b"{}"):  # an interrupted run got this far
        if earlier["files"].items() <= lake.list(task.folder).items():
            return Counted(*earlier["counted"])
        lake.delete(marker)

    unsorted: frozenset[str] = frozenset()
    while True:
        try:
            counted = _count(task, unsorted)
            break
        except Unsorted as found:
            unsorted |= set(found.args)
    for path, file in task.files.items():
        if task.signals.stamp(path) != file.stamp:
            raise DataError(f"{path} changed while it was read. The next run will count it.")
    write(lake, marker, json.dumps({"files": lake.list(task.folder), "counted": counted}).encode())
    return counted


def load_kernels(value_type: str) -> None:
    """Count a few samples, so that the kernels are compiled before the workers start."""
    times, values = read_only(np.arange(4)), as_samples(np.array([0, 2, 1, 3], value_type))
    Statistics().add(times, values)
    for pairs in Stack().push_samples(values, times)[0]:
        Histogram().add_cycles(pairs.values, 0.5)


def _count(task: DayTask, unsorted: frozenset[str]) -> Counted:
    lake, names = task.signals.lake, list(task.recipe.conditioning)
    days: list[dict[str, Any]] = []
    with (
        writing(lake, task.path("cycles"), schemas.cycles(task.value_type)) as cycles,
        writing(lake, task.path("residues"), schemas.TABLES["residues"]) as residues,
        writing(lake, task.path("bins"), schemas.TABLES["bins"]) as bins,
        writing(lake, task.path("windows"), schemas.TABLES["windows"]) as windows,
        cycle_writer(cycles) as writer,
    ):
        output = _Output(task, writer, residues, windows)
        size = _channels_at_once(task)
        for at in range(0, len(names), size):
            days += _count_channels(task, names[at : at + size], output, unsorted)
            output.bins.move_to(bins)
    write_table(lake, task.path("days"), pa.Table.from_pylist(days, schemas.TABLES["days"]))
    write_table(lake, task.path("damage"), output.damage.table())
    if spectra := [
        {key: day[key] for key in ("asset", "channel", "date")} | day["spectrum"]
        for day in days
        if day["spectrum"]
    ]:
        write_table(
            lake, task.path("spectra"), pa.Table.from_pylist(spectra, schemas.TABLES["spectra"])
        )
    samples, infinite = (sum(day[name] for day in days) for name in ("samples", "infinite"))
    checksums = {"cycles": cycles.draft.checksum, "windows": windows.draft.checksum}
    return Counted(task.folder, samples, infinite, checksums, bool(spectra))


def _channels_at_once(task: DayTask) -> int:
    """Each turn decodes a long file whole, and holds few columns open, so it takes more."""
    path, widest = max(task.files.items(), key=lambda item: len(item[1].channels))
    if len(widest.channels) <= CHANNELS_AT_ONCE:
        return CHANNELS_AT_ONCE
    with errors_for_file(path), closing(SignalReader(task.signals, path)) as reader:
        return 4 * CHANNELS_AT_ONCE if reader.is_long else CHANNELS_AT_ONCE


def _count_channels(
    task: DayTask, names: list[str], output: "_Output", unsorted: frozenset[str]
) -> Iterator[dict[str, Any]]:
    """Yields a row of the days table for each channel that has rows on this day."""
    recipe, start = task.recipe.needed_for(names), output.day * DAY
    channels = {name: _Channel(name, recipe.conditioning[name], output) for name in names}

    def rejected(name: str, times: NDArray) -> None:
        if name in channels:
            channels[name].reject(int(np.count_nonzero(times // DAY == output.day)))

    span = start - recipe.margin, start + DAY + recipe.margin
    merge = Merge(task.signals, task.files, recipe.stored, span, unsorted)
    for batch in conditioned(merge, recipe, rejected):
        task.check_stop()
        for name in filter(batch.__contains__, names):
            channels[name].add(batch[name].between(start, start + DAY))
    units = {
        n: u for f in task.files.values() for n, u in zip(f.channels, f.units, strict=True) if u
    }
    for name, channel in channels.items():
        if "first_row" in (row := channel.finish()):
            yield row | {
                "asset": task.asset,
                "channel": name,
                "date": output.day,
                "unit": units.get(name),
            }


class _Output:
    """Where the channels of a day put their cycles and residues."""

    def __init__(
        self, task: DayTask, cycles: CycleWriter, residues: TableWriter, windows: TableWriter
    ) -> None:
        self.day = day_number(task.day)
        self.damage = Damage(task.config, task.asset, stitched=False)
        self.bins = Bins(task.asset, stitched=False)
        self._asset = task.asset
        self._cycles, self._residues, self._windows = cycles, residues, windows

    def add_cycles(self, channel: str, pairs: Points) -> None:
        self._cycles.write(pairs, 1.0, channel=channel)
        self.damage.add(channel, pairs, 1.0, self.day)
        self.bins.add(channel, pairs, 1.0)

    def add_residue(self, channel: str, points: Points) -> None:
        if points.size:
            columns = {
                "asset": self._asset,
                "channel": channel,
                "time": points.keys,
                "value": points.values,
            }
            self._residues.write(
                batch_of(self._residues.schema, points.size, date=self.day, **columns)
            )

    def add_windows(self, channel: str, columns: dict[str, NDArray]) -> None:
        size = len(columns["time"])
        self._windows.write(batch_of(self._windows.schema, size, channel=channel, **columns))


class _Channel:
    """The count of one channel in one day."""

    def __init__(self, name: str, conditioning: Conditioning, output: _Output) -> None:
        self._name, self._conditioning, self._output = name, conditioning, output
        self._stack = Stack()
        self._statistics = Statistics()
        self._welch = conditioning.spectral and Welch(conditioning.spectral)
        self._row: dict[str, Any] = {"missing": 0, "infinite": 0, "rejected": 0}

    def reject(self, samples: int) -> None:
        """This many of the missing samples were there before conditioning."""
        self._row["rejected"] += samples
        self._row["missing"] -= samples

    def add(self, series: Series) -> None:
        times, values = series
        if not len(times):
            return
        self._row.setdefault("first_row", int(times[0]))
        self._row["last_row"] = int(times[-1])
        if not (finite := np.isfinite(values)).all():
            self._row["missing"] += int(np.count_nonzero(np.isnan(values)))
            self._row["infinite"] += int(np.count_nonzero(np.isinf(values)))
            times, values = times[finite], values[finite]
            if not len(times):
                return
        times, values = read_only(times), as_samples(values)
        previous = self._statistics.last_time
        self._statistics.add(times, values)
        if self._welch:
            self._welch.add(times, values)

        if limit := self._conditioning.max_gap_seconds:
            steps = np.diff(times, prepend=times[0] if previous is None else previous)
            if len(gaps := np.flatnonzero(steps > round(limit * SECOND))):
                times = np.insert(times, gaps, times[gaps] - 1)
                values = as_samples(np.insert(values, gaps, np.nan))
        closed, settled = self._stack.push_samples(values, times)
        for pairs in closed:
            self._output.add_cycles(self._name, gated(pairs, self._conditioning.gate))
        self._output.add_residue(self._name, settled)

    def finish(self) -> dict[str, Any]:
        """Hand over the rest of the residue; return the channel's row of the days table."""
        self._output.add_residue(self._name, self._stack.open_points)
        if self._statistics.first_time is not None:
            self._output.add_windows(self._name, self._statistics.windows())
        return (
            self._row | self._statistics.summary() | {"spectrum": self._welch and self._welch.row()}
        )
