"""Joins residues and counts them, without reading a sample.

Residues merge in any grouping with one result. So the days of each month are joined, then the
months, and last the open day; and a run repeats only the steps whose input has changed.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.clock import EARLIEST, SECOND, day_start
from rainlake.config.channel import Conditioning
from rainlake.counting.points import Points, ranges
from rainlake.counting.residue import Residue, close_rest
from rainlake.counting.stream import Stack
from rainlake.lake import schemas
from rainlake.lake.cycle_files import cycle_writer
from rainlake.lake.paths import (
    CLOSED,
    MERGED_DIRECTIONS,
    MERGED_RESIDUE,
    OPEN,
    Key,
    stitched_cycles,
)
from rainlake.lake.tables import batch_of, columns_by_channel, gathered
from rainlake.run.assemble.calendar import Calendar
from rainlake.run.assemble.results import Results
from rainlake.run.tasks import AssetTask

STITCHED = "stitched"
_Setting = tuple[int, float, float]
"""A time, and the gate and the longest bridged step that hold from then on."""


Joining = tuple[list[_Setting], list[int]]
"""A history's settings, and the times at which periods split it."""


class _Piece(NamedTuple):
    """Points of a channel's residue, and the first and last sample of each span they come from."""

    channel: str
    points: Points
    firsts: NDArray
    lasts: NDArray


class Histories(NamedTuple):
    """The tables of the channels' histories, or of the directions'."""

    days: str
    residues: str
    stitched: str
    merged: str

    def keys(self, period: str) -> list[Key]:
        """The files that joining a period writes. Only channels have plain cycle files."""
        own = [Key(self.stitched, period), Key(self.merged, period)]
        return own + ([stitched_cycles(period)] if self.stitched == STITCHED else [])


CHANNELS = Histories("days", "residues", STITCHED, MERGED_RESIDUE)
DIRECTIONS = Histories(
    "direction_days", "direction_residues", "direction_stitched", MERGED_DIRECTIONS
)


def stitch(
    task: AssetTask,
    calendar: Calendar,
    results: Results,
    kind: Histories,
    settings: Mapping[str, Joining],
    *,
    everything: bool,
) -> None:
    def is_due(period: str) -> bool:
        return (
            everything
            or period in calendar.changed_periods
            or not task.lost.isdisjoint(kind.keys(period))
        )

    def join(period: str, pieces: Iterable[_Piece]) -> None:
        with ExitStack() as stack:
            _Join(task, results, kind, period, stack).run(pieces, settings)

    has_days = bool(calendar.after.days if kind is CHANNELS else results.keys(kind.days))
    months = [month for month in calendar.months if has_days and calendar.days[month]]
    for month in filter(is_due, months):
        join(month, _of_days(results, kind, month))
    for period in {*calendar.months, CLOSED} - {*months, *([CLOSED] if months else [])}:
        for key in kind.keys(period):
            results.drop(key)
    # A month that had no directions when it was last joined has no merged residue, and needs none.
    if months and any(map(is_due, [*calendar.months, CLOSED])):
        join(CLOSED, (piece for month in months for piece in _merged(results, kind, month)))
    if not has_days:
        for key in kind.keys(OPEN):
            results.drop(key)
    elif any(map(is_due, [*calendar.periods, CLOSED])):
        pieces = (_merged(results, kind, CLOSED), _of_days(results, kind, OPEN))
        join(OPEN, (piece for each in pieces for piece in each))


def joining_settings(
    task: AssetTask, channels: Collection[str]
) -> dict[Histories, dict[str, Joining]]:
    config, asset = task.config, task.asset

    def steps(history: Mapping[str, Conditioning]) -> list[_Setting]:
        return [
            (
                day_start(day) if day else EARLIEST,
                each.gate,
                np.rint((each.max_gap_seconds or np.inf) * SECOND),
            )
            for day, each in history.items()
        ]

    own = {
        name: (steps(config.conditioning_history(asset, name)), config.lineage.splits(asset, name))
        for name in channels
    }
    planes: dict[str, Joining] = {}
    for each in config.directions_of(asset, channels).values():
        splits = sorted({time for gauge in each.geometry.gauges for time in own[gauge][1]})
        joining = steps({"": each.settings.conditioning}), splits
        planes |= dict.fromkeys(each.planes(), joining)
    return {CHANNELS: own, DIRECTIONS: planes}


def _of_days(results: Results, kind: Histories, period: str) -> Iterator[_Piece]:
    schema = pa.schema(map(schemas.TABLES["days"].field, ["channel", "first_time", "last_time"]))
    days = [batch.drop_null() for batch in results.read(Key(kind.days, period), schema)]
    spans = dict(columns_by_channel(pa.concat_batches(days))) if days else {}
    for batch in gathered(results.read(Key(kind.residues, period), schemas.TABLES["residues"])):
        for channel, rows in columns_by_channel(batch):
            if span := spans.get(channel):
                points = Points(rows["value"], rows["time"])
                yield _Piece(channel, points, span["first_time"], span["last_time"])


def _merged(results: Results, kind: Histories, period: str) -> Iterator[_Piece]:
    for batch in results.read(Key(kind.merged, period), schemas.MERGED_RESIDUE):
        for channel, rows in columns_by_channel(batch):
            points = Points(rows["value"], rows["time"])
            yield _Piece(channel, points, rows["first_time"][:1], rows["last_time"][-1:])


class _Join:
    """Writes the cycles that close, and what stays open: a merged residue, or its last cycles."""

    def __init__(
        self, task: AssetTask, results: Results, kind: Histories, period: str, files: ExitStack
    ) -> None:
        self._task, self._is_last = task, period == OPEN
        self._plain = None
        if kind is CHANNELS:
            plain = results.writing(stitched_cycles(period), schemas.cycles(task.value_type))
            self._plain = files.enter_context(cycle_writer(files.enter_context(plain)))
        published = results.writing(Key(kind.stitched, period), schemas.TABLES[STITCHED])
        self._published = files.enter_context(cycle_writer(files.enter_context(published)))
        if not self._is_last:
            merged = results.writing(Key(kind.merged, period), schemas.MERGED_RESIDUE)
            self._merged = files.enter_context(merged)

    def run(self, pieces: Iterable[_Piece], settings: Mapping[str, Joining]) -> None:
        channels: dict[str, _Channel] = {}
        # An archived day may still hold a direction that the config no longer has.
        for piece in (each for each in pieces if each.channel in settings):
            if (name := piece.channel) not in channels:
                channels[name] = _Channel(name, *settings[name])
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
            if self._plain and kind in ("closed", "half"):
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
