"""The count of every direction of a group of gauges within one day. It keeps no cycles."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import DAY, WINDOW
from rainlake.conditioning.series import Series
from rainlake.conditioning.weights import weighted_sum
from rainlake.config.directions import Direction
from rainlake.counting.histogram import EDGES, sums_on_grid
from rainlake.counting.points import NO_POINTS, Points, gated, join, means, ranges
from rainlake.counting.samples import read_only
from rainlake.counting.stream import Stack
from rainlake.life.directions.findley import findley_ranges, largest_between
from rainlake.life.directions.geometry import Plane
from rainlake.life.stress.damage import DamageRule
from rainlake.run.count.splits import between_splits, gaps_before, with_gaps_marked

Row = dict[str, Any]
_ROWS_AT_ONCE = 2**17
"""So that the gauges stay in the processor's cache for all directions."""
_NEGLIGIBLE = 1e-4
"""A day's spectrum leaves out the small ranges that do this share of its damage at slope 3."""


class DirectionCount:
    def __init__(
        self, direction: Direction, residue: Callable[[str, Points], None], splits: Sequence[int]
    ) -> None:
        self._splits, self._longest_step = splits, direction.settings.conditioning.max_gap_seconds
        keys = direction.planes()
        self.planes = {k: _PlaneCount(direction, p, partial(residue, k)) for k, p in keys.items()}
        self._span: Row = {"first_time": None, "last_time": None, "samples": 0}

    def add(self, rows: Series) -> None:
        """The values have a column for each gauge."""
        rows = rows.take(np.isfinite(rows.values).all(axis=1)) if rows.size else rows
        for part, split in between_splits(rows, self._splits):
            for start in range(0, part.size, _ROWS_AT_ONCE):
                self._add(part.take(slice(start, start + _ROWS_AT_ONCE)), split)

    def finish(self) -> Iterator[Row]:
        """Pass on the residues. Yields each direction's row of the day."""
        for key, plane in self.planes.items() if self._span["samples"] else ():
            yield {"channel": key} | self._span | plane.finish()

    def restore(self, row: Mapping[str, Any]) -> None:
        self._span = {name: row[name] for name in self._span}
        self.planes[row["channel"]].restore(row)

    def _add(self, rows: Series, split: int) -> None:
        times, gauges, span = read_only(rows.times), np.ascontiguousarray(rows.values.T), self._span
        gaps = gaps_before(times, span["last_time"], split, self._longest_step)
        windows = times % DAY // WINDOW
        starts = np.flatnonzero(np.diff(windows, prepend=-1))
        for plane in self.planes.values():
            plane.add(times, gauges, gaps, (windows[starts], starts))
        span["first_time"] = span["first_time"] if span["samples"] else int(times[0])
        span["last_time"], span["samples"] = int(times[-1]), span["samples"] + len(times)


class _PlaneCount:
    def __init__(
        self, direction: Direction, plane: Plane, residue: Callable[[Points], None]
    ) -> None:
        self._plane, self._residue, self._k = plane, residue, direction.geometry.findley_k
        self._rule = DamageRule(direction.settings.assessment)
        self._gate = direction.settings.conditioning.gate
        # Closing ties changes no damage, and keeps the residue of a constant amplitude short.
        self._stack = Stack(close_ties=True)
        self._sums = {"damage": 0.0, "max_range": 0.0, "minimum": np.inf, "maximum": -np.inf}
        self._spectrum = np.zeros((2, len(EDGES) + 1))
        """For each bin of effective range: its cycles, and the sum of their ranges."""
        self._normal_maxima = np.full(DAY // WINDOW, -np.inf)
        self._waiting = NO_POINTS
        """Cycles that end in a window whose largest normal stress is not yet known."""

    def add(
        self, times: NDArray, gauges: NDArray, gaps: NDArray, windows: tuple[NDArray, NDArray]
    ) -> None:
        values, sums = weighted_sum(gauges, self._plane.weights), self._sums
        sums["minimum"], sums["maximum"] = (
            min(sums["minimum"], values.min()),
            max(sums["maximum"], values.max()),
        )
        closed, settled = self._stack.push_samples(*with_gaps_marked(values, times, gaps))
        self._residue(settled)
        pairs = gated(join([self._waiting, *closed]), self._gate)
        if self._plane.normal_weights is not None:
            (numbers, starts), normal = windows, weighted_sum(gauges, self._plane.normal_weights)
            np.maximum.at(self._normal_maxima, numbers, np.maximum.reduceat(normal, starts))
            is_open = (pairs.keys[1::2] // WINDOW == times[-1] // WINDOW).repeat(2)
            pairs, self._waiting = pairs.take(~is_open), pairs.take(is_open)
        self._tally(pairs)

    def finish(self) -> Row:
        self._residue(self._stack.open_points)
        self._tally(self._waiting)
        counts, sums = self._spectrum
        with np.errstate(over="ignore", invalid="ignore"):
            cubes = np.nan_to_num(sums**3 / counts**2).cumsum()
        bins = np.flatnonzero(counts * (cubes >= _NEGLIGIBLE * cubes[-1]))
        counts, sums = counts[bins], sums[bins]
        return self._sums | {
            "bins": bins.astype(np.int16),
            "counts": counts.astype(np.float32),
            "effective_ranges": (sums / counts).clip(max=1e38).astype(np.float32),
            "normal_maxima": None if self._k is None else self._normal_maxima,
        }

    def restore(self, row: Mapping[str, Any]) -> None:
        self._sums = {name: row[name] for name in self._sums}
        self._spectrum[:, row["bins"]] = (
            row["counts"],
            np.multiply(row["counts"], row["effective_ranges"]),
        )
        self._normal_maxima[:] = row["normal_maxima"] or -np.inf

    def restore_residue(self, points: Points) -> None:
        self._residue(self._stack.push(points)[1])

    def _tally(self, pairs: Points) -> None:
        if not pairs.size:
            return
        sizes, rule = ranges(pairs.values), self._rule
        if self._k is not None:
            normal = largest_between(self._normal_maxima, pairs.keys % DAY // WINDOW)
            sizes = findley_ranges(sizes, normal, self._k)
        effective = rule.effective_ranges(sizes, means(pairs.values) if rule.needs_means else None)
        self._sums["damage"] += rule.damage_at(effective).sum()
        self._sums["max_range"] = max(self._sums["max_range"], sizes.max())
        bins, counts, sums, _ = sums_on_grid(effective, effective)
        self._spectrum[:, bins] += counts, sums
