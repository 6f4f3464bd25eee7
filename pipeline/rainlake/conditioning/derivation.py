"""Computes a derived channel on the clock of its fastest input.

Which input is the fastest, and which steps are gaps, is decided for each ten minutes of the clock
from the samples in and next to them. So neither file cuts nor midnight change the result.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import EARLIEST, LATEST, WINDOW
from rainlake.conditioning.expression import Expression, Reading
from rainlake.conditioning.interpolation import values_at
from rainlake.conditioning.series import NO_SAMPLES, Piece, Series, joined, usual_step
from rainlake.counting.timing import GAP_FACTOR

_NEIGHBOURS = 3
"""The samples on each side of a window that help to tell an input's usual step."""
_CLEARLY_FASTER = 1.05
"""Of inputs with about the same rate, the first in the expression gives the clock."""


class SideBySide:
    """In the place of an expression: gives the inputs as the columns of a table."""

    def __init__(self, channels: Iterable[str]) -> None:
        self.readings = [Reading(name) for name in channels]

    def __call__(self, channels: Mapping[Reading, NDArray]) -> NDArray:
        return np.array([channels[each] for each in self.readings], np.float64).T


class Derivation:
    """`reach` is how far from a window its neighbours may lie. `longest_step` is the user's own
    limit for interpolation. Both are in nanoseconds."""

    def __init__(
        self, expression: Expression | SideBySide, reach: int, longest_step: int | None
    ) -> None:
        self._expression, self._reach, self._longest_step = expression, reach, longest_step
        self._inputs = {each.channel: _Input() for each in expression.readings}
        self._done = EARLIEST

    def push(self, pieces: Mapping[str, Piece]) -> Piece:
        """`pieces` has every input."""
        new = {name: pieces[name].series for name in self._inputs}
        until = min(pieces[name].until for name in self._inputs)
        if len(new) == 1:
            return Piece(self._on_shared_clock(new), until)
        is_idle = all(each.last_time < self._done for each in self._inputs.values())
        for name, each in self._inputs.items():
            each.add(new[name])
        if is_idle and _are_complete_rows(new):
            result = self._on_shared_clock(new)
            self._done = max(self._done, until, int(result.times[-1]) + 1 if result.size else until)
        else:
            certain = min(
                each.certain_until(pieces[name].until, self._reach)
                for name, each in self._inputs.items()
            )
            stop = max(self._done, LATEST if until == LATEST else certain // WINDOW * WINDOW)
            result, self._done = joined(self._windows(stop)), stop
        for each in self._inputs.values() if self._done > EARLIEST else ():
            each.forget_before(self._done // WINDOW * WINDOW)
        return Piece(result, self._done)

    def _on_shared_clock(self, rows: Mapping[str, Series]) -> Series:
        values = {each: rows[each.channel].values for each in self._expression.readings}
        return Series(next(iter(rows.values())).times, self._expression(values))

    def _windows(self, stop: int) -> Iterator[Series]:
        if stop <= self._done:
            return
        rows = {name: each.rows() for name, each in self._inputs.items()}
        known = {name: joined([e.before, rows[name].known()]) for name, e in self._inputs.items()}
        start = self._done
        while waiting := [r for each in rows.values() if (r := each.between(start, stop)).size]:
            first = min(int(each.times[0]) for each in waiting)
            start = (first // WINDOW + 1) * WINDOW
            inside = {name: each.between(first, start) for name, each in rows.items()}
            if _are_complete_rows(inside):
                yield self._on_shared_clock(inside)
            else:
                around = {name: self._around(each, start - WINDOW) for name, each in known.items()}
                yield self._aligned(inside, around)

    def _around(self, known: Series, start: int) -> Series:
        first, last = known.times.searchsorted([start, start + WINDOW])
        near = known.take(slice(max(0, first - _NEIGHBOURS), last + _NEIGHBOURS))
        return near.between(start - self._reach, min(LATEST, start + WINDOW + self._reach))

    def _aligned(self, rows: Mapping[str, Series], around: Mapping[str, Series]) -> Series:
        usual = {name: usual_step(each.times) for name, each in around.items()}
        fastest = next(n for n in usual if usual[n] <= _CLEARLY_FASTER * min(usual.values()))
        clock = around[fastest].times
        shared = [name for name in rows if _follows(around[name].times, clock, usual[fastest])]
        times = reduce(_union, (rows[name].times for name in shared))
        values = {}
        for reading in self._expression.readings:
            name, method = reading
            limits: tuple[float, float] = min(GAP_FACTOR * usual[name], self._reach), usual[name]
            if self._longest_step:
                limits = self._longest_step, self._longest_step
            elif name in shared:  # its missing samples are lost ones, so none is made up
                limits = 0, 0
            if not limits[0] and _is_same(rows[name].times, times):
                values[reading] = rows[name].values
            else:
                values[reading] = values_at(times, around[name], method, *limits)
        return Series(times, self._expression(values))


class _Input:
    """An input's rows from the current window on, and its last known samples before them."""

    def __init__(self) -> None:
        self.before, self.last_time = NO_SAMPLES, EARLIEST - 1
        self._rows: deque[Series] = deque()
        self._latest = NO_SAMPLES

    def add(self, series: Series) -> None:
        if series.size:
            self._rows.append(series)
            self._latest, self.last_time = _last_known(self._latest, series), int(series.times[-1])

    def rows(self) -> Series:
        self._rows = deque([rows := joined(self._rows)])
        return rows

    def certain_until(self, until: int, reach: int) -> int:
        """No sample that is still to come affects a window that ends by this time."""
        has_neighbours = self._latest.size == _NEIGHBOURS
        return max(until - reach, int(self._latest.times[0]) if has_neighbours else EARLIEST)

    def forget_before(self, start: int) -> None:
        while self._rows:
            rows = self._rows.popleft()
            self.before = _last_known(self.before, rows.between(EARLIEST, start))
            if (rest := rows.between(start, LATEST)).size:
                self._rows.appendleft(rest)
                return


def _last_known(earlier: Series, rows: Series) -> Series:
    last = slice(-_NEIGHBOURS, None)
    if (tail := rows.take(last).known()).size < _NEIGHBOURS:
        tail = rows.known().take(last)
    return joined([earlier, tail]).take(last)


def _are_complete_rows(inputs: Mapping[str, Series]) -> bool:
    """Whether all inputs have a value at the same times, so that there is nothing to decide."""
    times = next(iter(inputs.values())).times
    return all(_is_same(t, times) and np.isfinite(values).all() for t, values in inputs.values())


def _follows(times: NDArray, clock: NDArray, usual: float) -> bool:
    """Whether an input shares the clock, and has only lost some samples.

    Each step of a slower input passes over a sample of the clock, except in one of its gaps.
    """
    if len(times) < 2 or _is_same(times, clock):
        return True
    inside = times[(times >= clock[0]) & (times <= clock[-1])]
    is_common = clock.searchsorted(inside[1:]) == clock.searchsorted(inside[:-1], "right")
    common = np.diff(inside)[is_common]
    if 4 * len(common) < len(times) - 1 and not (common <= GAP_FACTOR * usual).any():
        return False
    # Two loggers at one rate have samples that lie close together, but are not the same.
    both = np.union1d(inside, clock)
    is_nested = np.diff(both).min() >= 0.75 * min(np.diff(each).min() for each in (times, clock))
    return bool(is_nested or len(both) - len(clock) <= len(inside) / 4)


def _is_same(a: NDArray, b: NDArray) -> bool:
    return a is b or np.array_equal(a, b)


def _union(a: NDArray, b: NDArray) -> NDArray:
    return a if _is_same(a, b) else np.union1d(a, b)
