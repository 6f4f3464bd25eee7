"""Finds the days that only a wrong clock can explain. They are held out of the count.

One such row would stretch an asset's history over decades, and hide how old its data is.
"""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise

from rainlake.clock import day_number
from rainlake.lake.ledger import SignalFile

_APART_DAYS = 366
_FEW_DAYS, _FEW_ROWS = 3, 100
_RECENT_DAYS = 30
# Where the clocks of spreadsheets, LabVIEW, Unix and GPS start.
_EPOCHS = tuple(map(day_number, ("1899-12-31", "1904-01-01", "1970-01-01", "1980-01-06")))


class Strays:
    """Groups an asset's days. A long gap, or any gap that ends in the future, parts two groups."""

    def __init__(self, days: Iterable[str], today: int) -> None:
        self._today, ordered = today, sorted(set(days))
        self._groups = [ordered[:1]]
        for a, b in pairwise(ordered):
            gap = day_number(b) - day_number(a)
            if gap > _APART_DAYS or (gap > 1 and self._is_future(b) and not self._is_future(a)):
                self._groups.append([])
            self._groups[-1].append(b)

    @property
    def days_to_check(self) -> list[str]:
        """`held_out` needs the files of these days."""
        groups = self._groups if len(self._groups) > 1 else []
        return [d for g in groups if len(g) <= _FEW_DAYS or self._is_unlikely(g) for d in g]

    def held_out(self, files: Mapping[str, SignalFile]) -> list[list[str]]:
        rows = dict.fromkeys(self.days_to_check, 0.0)
        for file in files.values() if rows else ():
            counts = dict(zip(file.days, file.day_rows, strict=False))  # format 1 has none
            for day in rows.keys() & file.days:
                rows[day] += counts.get(day, _FEW_ROWS)

        def size(group: list[str]) -> float:
            return math.inf if len(group) > _FEW_DAYS else sum(rows[day] for day in group)

        def is_stray(group: list[str], largest: float) -> bool:
            if self._is_unlikely(group):
                return size(group) <= largest
            is_recent = day_number(group[-1]) > self._today - _RECENT_DAYS
            return size(group) < min(_FEW_ROWS, largest / 10) and not is_recent

        if not rows:
            return []
        largest = max((size(g) for g in self._groups if not self._is_unlikely(g)), default=0)
        return [group for group in self._groups if is_stray(group, largest)]

    def _is_future(self, day: str) -> bool:
        return day_number(day) > self._today + 1  # local times may be a day ahead

    def _is_unlikely(self, group: list[str]) -> bool:
        first = day_number(group[0])
        return self._is_future(group[0]) or any(abs(first - epoch) <= 1 for epoch in _EPOCHS)
