"""The count of one channel within one day."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.conditioning.series import Series
from rainlake.config.channel import Channel
from rainlake.counting.points import Points, gated
from rainlake.counting.samples import as_samples, read_only
from rainlake.counting.statistics import Statistics
from rainlake.counting.stream import Stack
from rainlake.life.spectral.welch import Welch
from rainlake.run.count.splits import between_splits, gaps_before, with_gaps_marked
from rainlake.run.rollups.registry import Tally, rollups

Sink = Callable[[Points], None]
State = dict[str, dict[str, NDArray]]
"""The vectors that a checkpoint stores, for each component of a count."""


class ChannelCount:
    """Passes on the closed cycles and the residue, and collects statistics and roll-ups."""

    def __init__(
        self, settings: Channel, cycles: Sink, residue: Sink, splits: Sequence[int] = ()
    ) -> None:
        self._splits = splits
        self._conditioning, self._cycles, self._residue = settings.conditioning, cycles, residue
        self._stack = Stack()
        self._rows: list[int] = []  # the times of the first and the last
        self._missing = 0
        self.statistics = Statistics()
        self.welch = Welch(keys) if (keys := self._conditioning.spectral) else None
        self.tally = Tally(settings, rollups())
        self.rejected = self.infinite = 0
        self._earlier_infinite = self.samples = 0

    @property
    def has_rows(self) -> bool:
        return bool(self._rows)

    def add(self, series: Series) -> None:
        for part, split in between_splits(series, self._splits):
            self._add(part, split)

    def _add(self, series: Series, split: int) -> None:
        """All these samples lie at or after the split."""
        times, values = series
        self._rows = [self._rows[0] if self._rows else int(times[0]), int(times[-1])]
        if not (finite := np.isfinite(values)).all():
            self._missing += int(np.count_nonzero(np.isnan(values)))
            self.infinite += int(np.count_nonzero(np.isinf(values)))
            times, values = times[finite], values[finite]
            if not len(times):
                return
        times, values = read_only(times), as_samples(values)
        previous = self.statistics.last_time
        self.samples += len(times)
        is_split = previous is not None and previous < split
        self.statistics.add(times, values, is_split=is_split)
        if self.welch:
            self.welch.add(times, values)

        gaps = gaps_before(times, previous, split, self._conditioning.max_gap_seconds)
        closed, settled = self._stack.push_samples(*with_gaps_marked(values, times, gaps))
        for pairs in (gated(each, self._conditioning.gate) for each in closed if each.size):
            self._cycles(pairs)
            self.tally.add(pairs)
        self._residue(settled)

    def finish(self) -> tuple[dict[str, Any], dict[str, NDArray] | None]:
        """Pass on the rest of the residue. Returns the row of the day, and its windows."""
        self._residue(self._stack.open_points)
        row, windows = self.statistics.result()
        row |= {
            "first_row": self._rows[0],
            "last_row": self._rows[1],
            "missing": self._missing - self.rejected,  # a rejected sample arrives as a missing one
            "rejected": self.rejected,
            "infinite": self._earlier_infinite + self.infinite,
        }
        return row, windows

    def state(self) -> State:
        """With the residue and the roll-ups' rows, this lets another count continue from here."""
        counts = [self._missing, self.rejected, self._earlier_infinite + self.infinite]
        state = {"rows": {"times": np.array(self._rows), "counts": np.array(counts)}}
        state["statistics"] = self.statistics.state()
        return state | ({"welch": self.welch.state()} if self.welch else {})

    def restore(self, state: Mapping[str, Mapping[str, NDArray]]) -> None:
        self._rows = state["rows"]["times"].tolist()
        self._missing, self.rejected, self._earlier_infinite = state["rows"]["counts"].tolist()
        self.statistics.restore(state["statistics"])
        if self.welch:
            self.welch.restore(state["welch"])

    def restore_residue(self, points: Points) -> None:
        """No cycle closes within a residue, so this only rebuilds the stack."""
        self._residue(self._stack.push(points)[1])
