"""The state that a lake's manifest names, as fixed lists of files."""

import time
from collections import defaultdict

from rainlake.lake import paths
from rainlake.lake.manifest import CONFIG, KEEP, Entry, Manifest
from rainlake.lake.missing import missing_results
from rainlake.query.sources.common import (
    CYCLE_COLUMNS,
    DAY_CYCLES,
    FILE_ASSET,
    FILE_DAY,
    Sources,
    missing_text,
    refusing,
)
from rainlake.storage.common import Stamp, size_of
from rainlake.storage.store import Store

SWAP_SECONDS = 2.0
"""How long a query waits for a run that is moving files."""


class Published(Sources):
    def __init__(self, lake: Store, manifest: Manifest) -> None:
        super().__init__(lake)
        self.config, self._began = manifest.digest(CONFIG), time.monotonic()
        self._manifest = manifest
        self._entries: dict[str, list[Entry]] = defaultdict(list)
        for entry in manifest.entries:
            self._entries[entry.table].append(entry)
        self._day_files: dict[str, Stamp] | None = None
        """Once a query may read them. These are the only files that a run replaces in place."""

    def table(self, name: str) -> str | None:
        if name == DAY_CYCLES:
            return self._day_cycles()
        # A table's empty file is needed only where it has no other.
        entries = [each for each in self._entries[name] if each.asset is not None]
        files = sorted(each.path for each in entries or self._entries[name])
        return f"from {self.parquet(files)}" if files else None

    def is_still_current(self, *, failed: bool) -> bool:
        if failed:
            wait_for_journal(self.lake)
        if failed or time.monotonic() - self._began > KEEP / 1e6:
            now = Manifest.read(self.lake)
            if now is None or set(now.entries) != set(self._manifest.entries):
                return False
        return not self._day_files or self._day_files == self._list_day_files()

    def _day_cycles(self) -> str:
        files = self._list_day_files()
        days = {FILE_DAY: sorted(files)}
        for entry in self._entries[paths.OPEN_CYCLES]:
            if entry.day:
                days.setdefault(f"date '{entry.day}'", []).append(entry.path)
        query = " union all ".join(
            f"select {FILE_ASSET} as asset, {day} as date, {CYCLE_COLUMNS} "
            f"from {self.cycle_files([paths.CYCLE_SCHEMA, *chosen])}"
            for day, chosen in days.items()
        )
        expected = [each for each in self._entries[paths.CYCLES] if each.asset is not None]
        totals = sum(each.files for each in expected), sum(each.size for each in expected)
        if (len(files), sum(map(size_of, files.values()))) == totals:
            self._day_files = files
            return query
        gone = [path for _, path in missing_results(self.lake)]
        unfinished = "A run has not finished replacing cycle files. Wait for it, or run again."
        return refusing(query, missing_text(gone[0]) if gone else unfinished)

    def _list_day_files(self) -> dict[str, Stamp]:
        """A later day's file may be there already, while this state has that day in parts."""
        last = {
            f"{paths.CYCLES}/{paths.asset_key(each.asset)}": f"{each.day}.parquet"
            for each in self._entries[paths.CYCLES]
            if each.asset is not None
        }
        found = {}
        for path, stamp in self.lake.list(paths.CYCLES).items():
            folder, _, name = path.rpartition("/")
            if name[10:] == ".parquet" and name <= last.get(folder, ""):
                found[path] = stamp
        return found


def wait_for_journal(lake: Store) -> None:
    deadline = time.monotonic() + SWAP_SECONDS
    while lake.list(paths.JOURNALS) and time.monotonic() < deadline:
        time.sleep(0.02)
