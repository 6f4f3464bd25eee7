"""Finds what has changed in an asset's listing of signals, without reading its closed months.

The sorted listing is cut into stretches of files that lie in the same periods, and the ledger
keeps a digest of each. Usually that is one stretch a month.
"""

from bisect import bisect_left
from collections.abc import Collection, Mapping
from itertools import groupby, pairwise

import xxhash

from rainlake.lake.ledger import Ledger, Stretch
from rainlake.storage.common import Stamp


class Listing:
    def __init__(self, stamps: Mapping[str, Stamp], index: list[Stretch]) -> None:
        self.stamps = stamps
        paths = sorted(stamps)
        self._index = index or [Stretch("", "", [])]
        cuts = [0, *(bisect_left(paths, each.first) for each in self._index[1:]), len(paths)]
        self._paths = [paths[start:stop] for start, stop in pairwise(cuts)]
        self._changed = [
            self._digest(paths) != stretch.digest
            for stretch, paths in zip(self._index, self._paths, strict=True)
        ]

    @property
    def changed_periods(self) -> set[str]:
        """The periods in which a file may have changed or gone."""
        changed = (each for each, is_so in zip(self._index, self._changed, strict=True) if is_so)
        return {period for each in changed for period in each.periods}

    def within(self, periods: Collection[str]) -> dict[str, Stamp]:
        """The files of these periods, and all files that are new."""
        return {
            path: self.stamps[path]
            for number, paths in enumerate(self._paths)
            if self._concerns(number, periods)
            for path in paths
        }

    def next_index(self, ledger: Ledger) -> list[Stretch]:
        def kind_of(path: str) -> tuple[list[str], bool]:
            """A file's periods, and whether it could be scanned as it is now."""
            file = ledger.files.get(path)
            return (
                (ledger.periods_of(file), file.stamp == self.stamps[path]) if file else ([], False)
            )

        index = []
        for kept, numbers in groupby(
            range(len(self._index)), lambda number: not self._concerns(number, ledger.loaded)
        ):
            if kept:
                index += [self._index[number] for number in numbers]
                continue
            files = (path for number in numbers for path in self._paths[number])
            for (periods, scanned), group in groupby(files, kind_of):
                # Files that could not be scanned get no digest, so the next run tries them again.
                paths = list(group)
                index.append(Stretch(paths[0], self._digest(paths) if scanned else "", periods))
        return index

    def _concerns(self, number: int, periods: Collection[str]) -> bool:
        return self._changed[number] or any(each in periods for each in self._index[number].periods)

    def _digest(self, paths: list[str]) -> str:
        text = "\0".join([*paths, *map(self.stamps.__getitem__, paths)])
        return xxhash.xxh3_64_hexdigest(text.encode(errors="surrogateescape"))
