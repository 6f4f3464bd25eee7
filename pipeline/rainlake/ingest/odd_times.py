"""Points out the rows whose clock was probably wrong, while their line is still known."""

import time

import numpy as np

from rainlake.clock import DAY, time_text
from rainlake.readers.recording import Block, Note

_YEAR = 366 * DAY


class OddTimes:
    """Warns of the first row in the future, and of the first that is years from most others."""

    def __init__(self, note: Note) -> None:
        self._note = note
        self._is_told = False

    def check(self, block: Block) -> None:
        if self._is_told or block.times is None or block.times.dtype.kind != "M":
            return
        ticks, tomorrow = block.times.view(np.int64), time.time_ns() + 2 * DAY
        first, last = int(ticks.min()), int(ticks.max())
        if last <= tomorrow and last - first < _YEAR:
            return
        ordered = np.sort(ticks // DAY)
        groups = np.split(ordered, np.flatnonzero(np.diff(ordered) > _YEAR // DAY) + 1)
        main = max(groups, key=len)
        is_odd = (ticks > tomorrow) | (ticks // DAY < main[0]) | (ticks // DAY > main[-1])
        for row in np.flatnonzero(is_odd)[:1]:
            where = (
                "A row" if block.lines is None else f"The row in {block.place} {block.lines[row]}"
            )
            why = "in the future" if ticks[row] > tomorrow else "over a year from most others"
            self._note(f"{where} lies {why}, at {time_text(ticks[row])}. Check the logger's clock.")
            self._is_told = True
