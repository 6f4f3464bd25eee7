"""Joins the residues of an asset's days and counts them. It reads no samples."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.clock import SECOND
from rainlake.config.schema import Config
from rainlake.counting.points import Points, gated
from rainlake.counting.residue import Residue, close_rest
from rainlake.counting.stream import Stack
from rainlake.lake.cycle_files import CycleWriter
from rainlake.lake.tables import numbers, rows_by_name
from rainlake.run.rollups.tallies import Bins, Damage


class Stitch:
    """Counts the cycles that span days, and the half cycles that are still open.

    Those go to `cycles`. What each other residue treatment makes of the open points goes to
    `treatments`, so that a query can choose. The roll-ups get the configured one.
    """

    def __init__(
        self, config: Config, asset: str, cycles: CycleWriter, treatments: CycleWriter
    ) -> None:
        self.config, self.asset = config, asset
        self.damage = Damage(config, asset, stitched=True)
        self.bins = Bins(asset, stitched=True)
        self._cycles, self._treatments = cycles, treatments

    def run(self, days: pa.Table, residues: Iterable[pa.RecordBatch]) -> None:
        """Both tables are in order of date."""
        days = days.filter(numbers(days["samples"]) > 0)
        first, last = numbers(days["first_time"]), numbers(days["last_time"])
        channels = {
            name: _Channel(self, name, first[rows], last[rows])
            for name, rows in rows_by_name(days["channel"])
        }
        for batch in residues:
            points = Points(numbers(batch["value"]), numbers(batch["time"]))
            for name, rows in rows_by_name(batch["channel"]):
                if name in channels:
                    channels[name].add(points.take(rows))
        for channel in channels.values():
            channel.finish()

    def emit(self, channel: str, kind: str, pairs: Points) -> None:
        """`kind` is closed, half, or tie, full or repeat."""
        if not pairs.size:
            return
        settings = self.config.channel(self.asset, channel)
        pairs, count = gated(pairs, settings.conditioning.gate), 0.5 if kind == "half" else 1.0
        if kind in ("closed", "half"):
            self._cycles.write(pairs, count, channel=channel)
        else:
            self._treatments.write(pairs, count, channel=channel, asset=self.asset, treatment=kind)
        if kind in ("closed", settings.residue) or (kind == "tie" and settings.residue != "half"):
            self.damage.add(channel, pairs, count)
            self.bins.add(channel, pairs, count)


class _Channel:
    def __init__(self, stitch: Stitch, name: str, first: NDArray, last: NDArray) -> None:
        self._stitch, self._name = stitch, name
        self._stack = Stack()
        self._halves, self._ties = Residue("half"), Residue("discard")
        # A day's count has seen its own gaps, but not the one before its first sample.
        limit = stitch.config.channel(stitch.asset, name).conditioning.max_gap_seconds
        self._splits = (
            first[1:][first[1:] - last[:-1] > round(limit * SECOND)] if limit else first[:0]
        )

    def add(self, points: Points) -> None:
        if due := self._splits.searchsorted(points.keys[-1], "right"):
            times, self._splits = self._splits[:due], self._splits[due:]
            at = points.keys.searchsorted(times)
            points = Points(np.insert(points.values, at, np.nan), np.insert(points.keys, at, times))
        closed, settled = self._stack.push(points)
        self._stitch.emit(self._name, "closed", closed)
        self._treat(settled)

    def finish(self) -> None:
        self._treat(self._stack.open_points)
        self._stitch.emit(self._name, "full", close_rest(self._ties.held, "full"))
        self._stitch.emit(self._name, "repeat", close_rest(self._ties.held, "repeat"))

    def _treat(self, points: Points) -> None:
        self._stitch.emit(self._name, "half", self._halves.add(points))
        self._stitch.emit(self._name, "tie", self._ties.add(points))
