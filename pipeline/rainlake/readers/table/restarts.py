"""Tells a clock that starts again from rows that are merely out of order."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import DataError
from rainlake.readers.recording import Block, Source, joined_blocks

_FEW = 3
"""So many rows make a run. A clock that goes back by fewer has only swapped them."""
_MOST_PIECES = 20
"""A block that is out of order in more places than this is shuffled."""
_KEPT, _OF = 4, 1024
"""The share of older rows that stays in memory, to compare later rows with."""


def ticks_of(block: Block) -> NDArray:
    return np.asarray(block.times).view(np.int64)


def timed(block: Block, ticks: NDArray) -> Block:
    return replace(block, times=ticks.view(np.asarray(block.times).dtype))


def where(block: Block, row: int) -> str:
    return f"{block.place} {np.asarray(block.lines)[row]}"


def conflicts(block: Block, a: NDArray, b: NDArray, other: Block | None = None) -> NDArray:
    """Whether the rows a and b have different values. A missing sample contradicts nothing."""
    theirs = (other or block).channels
    return np.logical_or.reduce(
        [np.abs(each[a] - theirs[name][b]) > 0 for name, each in block.channels.items()]
    )


class Restarts:
    """Takes the blocks of one series in turn."""

    def __init__(self, source: Source) -> None:
        self._note, self._choice = source.note, source.options.restart
        self.shift = 0
        """What is added to the file's times since the last restart."""
        self._older: list[Block] = []
        self._recent: list[Block] = []
        self._is_behind = self._is_shuffled = self._has_restarted = False

    def settle(self, block: Block, *, is_last: bool) -> Block:
        block = timed(block, ticks_of(block) + self.shift) if self.shift else block
        ticks = ticks_of(block)
        before = ticks_of(self._recent[-1])[-_FEW:] if self._recent else ticks[:1]
        falls = np.flatnonzero(np.r_[ticks[:1] < before[-1], ticks[1:] < ticks[:-1]])
        is_sorted = not len(falls)
        if self._choice != "continue" and not is_sorted:
            self._is_shuffled = bool(self._choice) or len(falls) > max(1, len(ticks) / 4)
            padded = np.r_[before[:1].repeat(_FEW - len(before)), before, ticks]
            falls = falls[(ticks[falls] <= padded[falls]) | (ticks[falls] < padded[falls + 1])]
        runs, shift, pieces = [], self.shift, 0
        for start, stop in pairwise(np.unique([0, *falls, len(ticks)])):
            self._is_shuffled |= pieces > _MOST_PIECES
            run = block.rows(start, None if self._is_shuffled else stop)
            run = timed(run, ticks_of(run) + self.shift - shift) if self.shift != shift else run
            if self._is_shuffled:
                runs.append(run)
                self._older, self._recent, self._is_behind = [], [run.rows(-_FEW)], False
                break
            if start in falls:
                run = self._after_fall(run, is_last and len(falls) == 1)
                pieces += self._is_behind
            elif self._is_behind and (verdict := self._classify_run(run)) in ("covers", "clashes"):
                raise _goes_back(run, verdict)
            self._recent.append(run)
            runs.append(run)
        self._is_shuffled = False
        self._older += map(_thinned, self._recent[: -len(runs)])
        self._recent = self._recent[-len(runs) :]
        return block if is_sorted else _without_conflict(joined_blocks(runs))

    def _earlier(self) -> Block:
        rows = joined_blocks([*self._older, *self._recent])
        return _taken(rows, ticks_of(rows).argsort(kind="stable"))

    def _classify_run(self, run: Block) -> str:
        """A run "fits" into a hole, "covers" times between earlier rows, "repeats" those rows, or
        "clashes" with them."""
        earlier = self._earlier()
        old, new = ticks_of(earlier), ticks_of(run)
        if len(old) < _FEW:
            return "fits"
        at = old.searchsorted(new).clip(0, len(old) - 1)
        is_same, is_inside = old[at] == new, (new >= old[0]) & (new <= old[-1])
        is_taken = is_same | (is_inside & (old[at] - old[at - 1] < 1.5 * _usual_step(old)))
        taken, inside = (len(np.unique(at[each])) for each in (is_taken, is_inside))
        is_young = taken and len(np.unique(new)) < _FEW and at[0] < _FEW  # the file may grow
        if not is_young and (
            taken < min(_FEW, max(2, len(np.unique(old)) - 1)) or 2 * taken < inside
        ):
            return "fits"
        if (is_same != is_taken).any():
            return "covers"
        # Under coarse stamps, a row is compared with the one at its place in the stamp.
        rows = np.flatnonzero(is_same)
        theirs = (at + np.arange(len(new)) - new.searchsorted(new)).clip(0, len(old) - 1)[rows]
        is_paired = old[theirs] == new[rows]
        if new[0] > old[0] and not is_young:  # it may begin within a stamp
            is_paired &= new[rows] != new[0]
        differs = conflicts(run, rows[is_paired], theirs[is_paired], earlier).any()
        return "clashes" if differs else "repeats"

    def _after_fall(self, run: Block, is_only_fall: bool) -> Block:
        old, new = ticks_of(self._recent[-1]), ticks_of(run)
        step, has_clock = _usual_step(old, new), np.asarray(run.times).dtype.kind == "M"
        verdict = "covers" if self._choice else self._classify_run(run)
        if verdict == "fits" and is_only_fall and not (has_clock or self._is_behind):
            # Swapped parts of one recording would meet.
            gap = int(ticks_of(self._earlier())[0]) - int(new[-1])
            verdict = "covers" if abs(new[0] - self.shift) <= step < gap / 10 else verdict
        if verdict in ("fits", "repeats"):
            if not (self._is_behind or has_clock):
                what = (
                    "repeat earlier ones, and are counted once"
                    if verdict == "repeats"
                    else "are sorted"
                )
                self._note(
                    f"The time goes back at {where(run, 0)}, and the rows {what}. If they are a "
                    "new run, give --restart continue."
                )
            self._is_behind = True
            return run
        if has_clock and not self._choice:
            raise _goes_back(run, verdict)
        if not self._has_restarted:
            other = "--key if a column identifies separate series"
            other = other if verdict == "clashes" else "--restart sort to sort them by their times"
            self._note(
                f"The time starts again at {where(run, 0)}, so the later rows follow the earlier "
                f"ones." + ("" if self._choice else f" Give {other}.")
            )
        self._has_restarted = True
        end = max(int(ticks_of(each).max()) for each in (*self._older, *self._recent))
        self.shift += (shift := end + step - int(new.min()))
        self._older, self._recent, self._is_behind = [], [], False
        return timed(run, new + shift)


def _usual_step(*runs: NDArray) -> int:
    steps = np.concatenate([np.diff(each) for each in runs])
    return int(np.median(steps[steps > 0])) if (steps > 0).any() else 1


def _taken(block: Block, rows: NDArray) -> Block:
    return replace(
        block,
        channels={name: each[rows] for name, each in block.channels.items()},
        times=np.asarray(block.times)[rows],
        lines=np.asarray(block.lines)[rows],
    )


def _thinned(block: Block) -> Block:
    """A sample of the rows: the first rows of a few successive timestamps, at several places."""
    ticks = ticks_of(block)
    rows = [ticks.searchsorted(ticks[::_OF]).clip(0, len(ticks) - 1)]
    for _ in range(1, _KEPT):
        rows.append(ticks.searchsorted(ticks[rows[-1]], "right").clip(0, len(ticks) - 1))
    return _taken(block, np.unique(rows))


def _goes_back(run: Block, verdict: str) -> DataError:
    other = (
        "--key if a column identifies separate series" if verdict == "clashes" else "--restart sort"
    )
    return DataError(
        f"{where(run, 0)}: the clock goes back to times that already have rows. Give --restart "
        f"continue to let these rows follow the earlier ones, or {other}."
    )


def _without_conflict(block: Block) -> Block:
    order = (ticks := ticks_of(block)).argsort(kind="stable")
    a, b = order[:-1], order[1:]
    apart = np.flatnonzero((ticks[a] == ticks[b]) & (b - a > 1))
    for at in apart[conflicts(block, a[apart], b[apart])][:1]:
        raise DataError(
            f"{where(block, b[at])} has the time of {where(block, a[at])}, with other values. "
            "Give --key if a column identifies separate series, or --restart continue to keep "
            "the order of the rows."
        )
    return block
