"""Settles the times that only the order of the rows can, and spreads coarse stamps."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from rainlake.errors import DataError
from rainlake.readers.recording import Block, Source, joined_blocks
from rainlake.readers.table.restarts import Restarts, conflicts, ticks_of, timed, where

Round = Mapping[object, Block]
"""The next rows of each series."""


def in_row_order(rounds: Iterable[Round], source: Source) -> Iterator[Block]:
    """Each round waits for the next, which may go on with the same stamp."""
    clocks: dict[object, _Clock] = {}
    waiting: Round = {}
    for coming in map(dict, chain(rounds, [{}])):
        for series, block in waiting.items():
            if block.times is None:
                yield block
                continue
            ticks, after = ticks_of(block), coming.get(series)
            if after and ticks_of(after)[0] == ticks[-1]:
                start = np.flatnonzero(np.r_[True, ticks[1:] != ticks[:-1]])[-1]
                block, coming[series] = (
                    block.rows(0, start),
                    joined_blocks([block.rows(start), after]),
                )
            if len(block):
                clock = clocks.get(series) or clocks.setdefault(series, _Clock(source))
                yield clock.settle(
                    block, None if after is None else int(ticks_of(coming[series])[0])
                )
        waiting = coming


class _Clock:
    """The clock of one series."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._restarts, self._is_first, self._last_step = Restarts(source), True, 0
        self._is_coarse, self._stamp_step, self._rows_a_stamp = False, 0, 1

    def settle(self, block: Block, next_tick: int | None) -> Block:
        with np.errstate(over="ignore", invalid="ignore"):
            block = self._restarts.settle(block, is_last=next_tick is None)
            shift = self._restarts.shift
            block = self._spread(block, None if next_tick is None else next_tick + shift)
        self._is_first = False
        return block

    def _spread(self, block: Block, next_tick: int | None) -> Block:
        """Rows that share a stamp are spread evenly over it, unless they only repeat each other."""
        ticks = ticks_of(block)
        same = np.flatnonzero(ticks[1:] == ticks[:-1])
        if not len(same) or not (self._is_coarse or conflicts(block, same, same + 1).any()):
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
                f"{where(block, 0)}: all rows have the same time. Give another --time-column, or "
                "--time-column none with --rate."
            )
        if not self._is_coarse:
            self._source.note(
                "Rows that share a time stamp are spread evenly over that time step, in their "
                "order."
            )
        shares = sizes.copy()
        if next_tick is None:  # the last stamp may get more rows, which must not move these
            shares[-1] = max(sizes[-1], sizes[-2] if len(sizes) > 1 else self._rows_a_stamp)
        self._is_coarse, self._rows_a_stamp = True, int(sizes[-1])
        spans = np.where(steps > 0, np.minimum(steps, self._stamp_step), self._stamp_step)
        places = np.arange(len(ticks)) - starts.repeat(sizes)
        if self._is_first and len(full := sizes[1:-1][:3]) and sizes[0] < full.min():
            shares[0] = full[0]  # it began within this stamp, where another file may have ended
            places[: sizes[0]] += full[0] - sizes[0]
        offsets = np.rint(places * (spans / shares).repeat(sizes)).astype(np.int64)
        return replace(timed(block, ticks + offsets), stamps=block.times)
