"""Joins residues and counts them, without reading a sample.

Residues merge in any grouping with one result. So the days of each month are joined, then the
months, and last the open day; and a run repeats only the steps whose input has changed.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.clock import DAY, EARLIEST, SECOND, day_number
from rainlake.counting.points import Points, ranges
from rainlake.counting.residue import Residue, close_rest
from rainlake.counting.stream import Stack
from rainlake.lake import schemas
from rainlake.lake.cycle_files import cycle_writer
from rainlake.lake.paths import CLOSED, MERGED_RESIDUE, OPEN, Key, stitched_cycles
from rainlake.lake.tables import batch_of, columns_by_channel, gathered
from rainlake.run.assemble.calendar import Calendar
from rainlake.run.assemble.results import Results
from rainlake.run.tasks import AssetTask

STITCHED = "stitched"
_Setting = tuple[int, float, float]
"""A time, and the gate and the longest bridged step that hold from then on."""


class _Piece(NamedTuple):
    """Points of a channel's residue, and the first and last sample of each span they come from."""

    channel: str
    points: Points
    firsts: NDArray
    lasts: NDArray


def stitch(task: AssetTask, calendar: Calendar, results: Results, *, everything: bool) -> None:
    lost = {key.period for key in task.lost if key.table in (STITCHED, MERGED_RESIDUE)}

    def is_due(period: str) -> bool:
        changed = period in calendar.changed_periods or period in lost
        return everything or changed or stitched_cycles(period) in task.lost

    def join(period: str, pieces: Iterable[_Piece]) -> None:
        with ExitStack() as stack:
            _Join(task, results, period, stack).run(pieces)

    months = [month for month in calendar.months if calendar.days[month]]
    for month in filter(is_due, months):
        join(month, _of_days(results, month))
    for period in {*calendar.months, CLOSED} - {*months, *([CLOSED] if months else [])}:
        for key in (Key(STITCHED, period), Key(MERGED_RESIDUE, period), stitched_cycles(period)):
            results.drop(key)
    if months and any(map(is_due, [*calendar.months, CLOSED])):
        join(CLOSED, (piece for month in months for piece in _merged(results, month)))
    if not calendar.after.days:
        results.drop(Key(STITCHED, OPEN))
        results.drop(stitched_cycles(OPEN))
    elif any(map(is_due, [*calendar.periods, CLOSED])):
        pieces = (_merged(results, CLOSED), _of_days(results, OPEN))
        join(OPEN, (piece for each in pieces for piece in each))


def joining_settings(task: AssetTask, channel: str) -> tuple[list[_Setting], list[int]]:
    """The gates and the longest bridged steps, and the times at which periods split the history."""
    settings = [
        (
            day_number(day) * DAY if day else EARLIEST,
            each.gate,
            np.rint((each.max_gap_seconds or np.inf) * SECOND),
        )
        for day, each in task.config.conditioning_history(task.asset, channel).items()
    ]
    return settings, task.config.lineage.splits(task.asset, channel)


def _of_days(results: Results, period: str) -> Iterator[_Piece]:
    schema = pa.schema(map(schemas.TABLES["days"].field, ["channel", "first_time", "last_time"]))
    days = [batch.drop_null() for batch in results.read(Key("days", period), schema)]
    spans = dict(columns_by_channel(pa.concat_batches(days))) if days else {}
    for batch in gathered(results.read(Key("residues", period), schemas.TABLES["residues"])):
        for channel, rows in columns_by_channel(batch):
            if span := spans.get(channel):
                points = Points(rows["value"], rows["time"])
                yield _Piece(channel, points, span["first_time"], span["last_time"])


def _merged(results: Results, period: str) -> Iterator[_Piece]:
    for batch in results.read(Key(MERGED_RESIDUE, period), schemas.MERGED_RESIDUE):
        for channel, rows in columns_by_channel(batch):
            points = Points(rows["value"], rows["time"])
            yield _Piece(channel, points, rows["first_time"][:1], rows["last_time"][-1:])


class _Join:
    """Writes the cycles that close, and what stays open: a merged residue, or its last cycles."""

    def __init__(self, task: AssetTask, results: Results, period: str, files: ExitStack) -> None:
        self._task, self._is_last = task, period == OPEN
        plain = results.writing(stitched_cycles(period), schemas.cycles(task.value_type))
        published = results.writing(Key(STITCHED, period), schemas.TABLES[STITCHED])
        self._plain = files.enter_context(cycle_writer(files.enter_context(plain)))
        self._published = files.enter_context(cycle_writer(files.enter_context(published)))
        if not self._is_last:
            merged = results.writing(Key(MERGED_RESIDUE, period), schemas.MERGED_RESIDUE)
            self._merged = files.enter_context(merged)

    def run(self, pieces: Iterable[_Piece]) -> None:
        channels: dict[str, _Channel] = {}
        for piece in pieces:
            if (name := piece.channel) not in channels:
                channels[name] = _Channel(name, *joining_settings(self._task, name))
            closed, settled = channels[name].add(piece)
            self._emit(channels[name], "closed", closed)
            self._leave_open(channels[name], settled)
        for channel in channels.values():
            self._leave_open(channel, channel.stack.open_points)
            for treatment in ("full", "repeat") if self._is_last else ():
                self._emit(channel, treatment, close_rest(channel.ties.held, treatment))

    def _leave_open(self, channel: "_Channel", points: Points) -> None:
        if self._is_last:
            self._emit(channel, "half", channel.halves.add(points))
            self._emit(channel, "tie", channel.ties.add(points))
        elif points.size:
            columns = {"channel": channel.name, "time": points.keys, "value": points.values}
            span = {"first_time": channel.first_time, "last_time": channel.last_time}
            self._merged.write(batch_of(schemas.MERGED_RESIDUE, points.size, **columns, **span))

    def _emit(self, channel: "_Channel", kind: str, pairs: Points) -> None:
        """Each residue treatment's cycles are published, so that a query can choose."""
        pairs, count = channel.gated(pairs), 0.5 if kind == "half" else 1.0
        if pairs.size:
            names = {"asset": self._task.asset, "channel": channel.name}
            self._published.write(pairs, count, treatment=kind, **names)
            if kind in ("closed", "half"):
                self._plain.write(pairs, count, channel=channel.name)


class _Channel:
    def __init__(self, name: str, settings: list[_Setting], splits: list[int]) -> None:
        self.name, self._splits = name, np.array(splits, np.int64)
        self._starts, self._gates, self._steps = map(np.array, zip(*settings, strict=True))
        self.stack, self.halves, self.ties = Stack(), Residue("half"), Residue("discard")
        self.first_time: int | None = None
        self.last_time: int | None = None

    def gated(self, pairs: Points) -> Points:
        if not self._gates.any():
            return pairs
        gates = self._gates[self._in_force(pairs.keys[1::2])]
        return pairs.take((ranges(pairs.values) >= gates).repeat(2))

    def add(self, piece: _Piece) -> tuple[Points, Points]:
        """Returns the pairs that close and the points that settle."""
        points, reached = piece.points, piece.firsts <= piece.points.keys[-1]
        firsts, lasts = piece.firsts[reached], piece.lasts[reached]
        if self.last_time is None:
            self.first_time = self.last_time = int(firsts[0])
        # A span's count has seen its own gaps, but not the one before its first sample.
        if np.isfinite(self._steps).any() or len(self._splits):
            before = np.maximum(np.r_[self.last_time, lasts[:-1]], self.last_time)
            is_gap = firsts - before > self._steps[self._in_force(firsts)]
            passed, then = (self._splits.searchsorted(each, "right") for each in (firsts, before))
            times = firsts[is_gap | (passed > then)]
            at = points.keys.searchsorted(times)
            points = Points(np.insert(points.values, at, np.nan), np.insert(points.keys, at, times))
        self.last_time = int(lasts[-1])
        return self.stack.push(points)

    def _in_force(self, times: NDArray) -> NDArray:
        return self._starts.searchsorted(times, "right") - 1
