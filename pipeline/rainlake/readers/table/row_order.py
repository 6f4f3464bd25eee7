"""Settles the times that only the order of the rows can: coarse stamps, and clocks that restart."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import DataError
from rainlake.readers.recording import Block, Source, joined_blocks

Round = Mapping[object, Block]
"""The next rows of each series."""


def in_row_order(rounds: Iterable[Round], source: Source, place: str) -> Iterator[Block]:
    """Each round waits for the next, which may go on with the same stamp."""
    clocks: dict[object, _Clock] = {}
    waiting: Round = {}
    for coming in map(dict, chain(rounds, [{}])):
        for series, block in waiting.items():
            if block.times is None:
                yield block
                continue
            ticks, after = _ticks(block), coming.get(series)
            if after and _ticks(after)[0] == ticks[-1]:
                start = np.flatnonzero(np.r_[True, ticks[1:] != ticks[:-1]])[-1]
                block, coming[series] = (
                    block.rows(0, start),
                    joined_blocks([block.rows(start), after]),
                )
            if len(block):
                clock = clocks.get(series) or clocks.setdefault(series, _Clock(source, place))
                yield clock.settle(block, None if after is None else int(_ticks(coming[series])[0]))
        waiting = coming


def _ticks(block: Block) -> NDArray:
    return np.asarray(block.times).view(np.int64)


def _conflicts(block: Block, a: NDArray, b: NDArray, other: Block | None = None) -> NDArray:
    """Whether the rows a and b have different values. A missing sample contradicts nothing."""
    theirs = (other or block).channels
    return np.logical_or.reduce(
        [np.abs(each[a] - theirs[name][b]) > 0 for name, each in block.channels.items()]
    )


class _Clock:
    """Of one series."""

    def __init__(self, source: Source, place: str) -> None:
        self._source, self._place = source, place
        self._shift = self._last_step = 0
        self._earlier: list[Block] = []  # the first and the latest rows since the clock last fell
        self._is_coarse, self._stamp_step, self._rows_a_stamp = False, 0, 1

    def settle(self, block: Block, next_tick: int | None) -> Block:
        with np.errstate(over="ignore", invalid="ignore"):
            block = self._without_restarts(
                self._timed(block, _ticks(block) + self._shift) if self._shift else block
            )
            return self._spread(block, None if next_tick is None else next_tick + self._shift)

    def _timed(self, block: Block, ticks: NDArray) -> Block:
        return replace(block, times=ticks.view(np.asarray(block.times).dtype))

    def _where(self, block: Block, row: int) -> str:
        return f"{self._place} {np.asarray(block.lines)[row]}"

    def _without_restarts(self, block: Block) -> Block:
        ticks = _ticks(block)
        last = _ticks(self._earlier[-1])[-1:] if self._earlier else ticks[:1]
        falls = np.flatnonzero(np.r_[ticks[:1] < last, ticks[1:] < ticks[:-1]])
        choice = self._source.options.restart
        if not len(falls):
            self._earlier = [*self._earlier[:1], block]
            return block
        is_shuffled = len(falls) > max(1, len(ticks) / 4)
        if choice != "continue" and (choice or is_shuffled or _sorts_evenly(ticks, falls)):
            self._earlier = []
            return self._without_conflict(block)
        runs, shift = [], self._shift
        for start, stop in pairwise(np.unique([0, *falls, len(ticks)])):
            run = block.rows(start, stop)
            run = self._timed(run, _ticks(run) + self._shift - shift)
            if start in falls:
                run, self._earlier = self._after_fall(run), []
            self._earlier = [*self._earlier[:1], run]
            runs.append(run)
        return self._without_conflict(joined_blocks(runs))

    def _after_fall(self, run: Block) -> Block:
        """Rows that come back to earlier times follow the earlier rows, if the clock restarted."""
        earlier, choice = joined_blocks(self._earlier), self._source.options.restart
        old, new = _ticks(earlier), _ticks(run)
        steps = np.concatenate([np.diff(old), np.diff(new)])
        step = int(np.median(steps[steps > 0])) if (steps > 0).any() else 1
        if choice is None and not _covers_again(earlier, run, step):
            return run
        if choice is None and np.asarray(run.times).dtype.kind == "M":
            raise DataError(
                f"{self._where(run, 0)}: the clock goes back into times that have other rows. Give "
                "--restart continue to let these rows follow the earlier ones, or --restart sort."
            )
        self._source.note(
            "The time starts again, so the later rows follow the earlier ones. To sort them by "
            "their times, give --restart sort."
        )
        self._shift += (shift := int(old[-1]) + step - int(new[0]))
        return self._timed(run, new + shift)

    def _without_conflict(self, block: Block) -> Block:
        order = (ticks := _ticks(block)).argsort(kind="stable")
        a, b = order[:-1], order[1:]
        apart = np.flatnonzero((ticks[a] == ticks[b]) & (b - a > 1))
        for at in apart[_conflicts(block, a[apart], b[apart])][:1]:
            raise DataError(
                f"{self._where(block, b[at])} has the time of {self._where(block, a[at])}, with "
                "other values. Give --key if a column tells series apart, or --restart continue "
                "to keep the order of the rows."
            )
        return block

    def _spread(self, block: Block, next_tick: int | None) -> Block:
        """Rows that share a stamp are spread evenly over it, unless they only repeat each other."""
        ticks = _ticks(block)
        same = np.flatnonzero(ticks[1:] == ticks[:-1])
        if not len(same) or not (self._is_coarse or _conflicts(block, same, same + 1).any()):
            self._last_step = max(0, next_tick - int(ticks[-1])) if next_tick is not None else 0
            return block
        starts = np.flatnonzero(np.r_[True, ticks[1:] != ticks[:-1]])
        sizes = np.diff(starts, append=len(ticks))
        steps = np.diff(ticks[starts], append=ticks[-1] if next_tick is None else next_tick)
        if not self._stamp_step and (steps > 0).any():
            self._stamp_step = int(np.quantile(steps[steps > 0], 0.5, method="lower"))
        self._stamp_step = self._stamp_step or self._last_step
        if not self._stamp_step:
            raise DataError(
                f"{self._where(block, 0)}: all its rows have one time. Give another --time-column, "
                "or --time-column none with --rate."
            )
        if not self._is_coarse:
            self._source.note(
                "Rows that share a time stamp are spread evenly over it, in their order."
            )
        shares = sizes.copy()
        if next_tick is None:  # the last stamp may get more rows, which must not move these
            shares[-1] = max(sizes[-1], sizes[-2] if len(sizes) > 1 else self._rows_a_stamp)
        self._is_coarse, self._rows_a_stamp = True, int(sizes[-1])
        spans = np.where(steps > 0, np.minimum(steps, self._stamp_step), self._stamp_step)
        places = np.arange(len(ticks)) - starts.repeat(sizes)
        offsets = np.rint(places * (spans / shares).repeat(sizes)).astype(np.int64)
        return replace(self._timed(block, ticks + offsets), stamps=block.times)


def _sorts_evenly(ticks: NDArray, falls: NDArray) -> bool:
    """Whether the rows are one even series that is out of order."""
    steps = np.diff(np.sort(ticks))
    return (
        falls[-1] > 0
        and len(steps) > 1
        and steps.min() > 0
        and steps.min() >= 0.9 * np.quantile(steps, 0.75)
    )


def _covers_again(earlier: Block, run: Block, step: int) -> bool:
    """Whether a run has new values where the earlier rows have no hole."""
    old, new = _ticks(earlier), _ticks(run)
    if len(old) < 3:
        return False
    at = old.searchsorted(new).clip(1, len(old) - 1)
    at -= new - old[at - 1] <= old[at] - new
    near = np.flatnonzero(np.abs(new - old[at]) <= 0.55 * step)
    is_copy = (new[near] == old[at[near]]).all() and (
        not _conflicts(run, near, at[near], earlier).any() or _starts_alike(earlier, run)
    )
    return len(near) >= min(2, len(new)) and not is_copy


def _starts_alike(earlier: Block, run: Block) -> bool:
    """Whether its first rows stand among the earlier ones, as an overlapping export has them."""
    start = int(_ticks(earlier).searchsorted(_ticks(run)[0]))
    size = min(len(run), len(earlier) - start)
    rows = np.arange(size)
    return size > 1 and not _conflicts(run, rows, rows + start, earlier).any()
