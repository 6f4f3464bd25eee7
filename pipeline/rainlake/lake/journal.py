"""Changes to a lake that must happen all together, though a process may die at any moment.

New files wait in work/. The journal, written once they are all durable, is the point of no return:
before it the old results stand untouched, and after it whoever comes next finishes the change.
"""

import json
import shutil
import time
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from rainlake.errors import DataError
from rainlake.lake import paths
from rainlake.lake.ledger import Ledger
from rainlake.lake.manifest import Entry, Manifest
from rainlake.storage.common import Stamp
from rainlake.storage.store import Store, write
from rainlake.storage.syncing import syncing_at_end

_LEAD = 20_000
"""A state becomes valid at least this many microseconds after the manifest that names it."""


class Move(NamedTuple):
    source: str
    target: str
    size: int


@dataclass
class Change:
    """The fields are in the order in which they are applied."""

    copies: list[Move] = field(default_factory=list)
    """Into unused slots, where no query looks yet."""
    withdrawn: list[str] = field(default_factory=list)
    """Cycle files with rows that a new file may hold too. They go before any new one comes, so
    that a plain Parquet reader may miss rows for a moment, but never sees one twice."""
    day_files: list[Move] = field(default_factory=list)
    entries: list[Entry] | None = None
    """The next published state, if it changes."""
    moves: list[Move] = field(default_factory=list)
    ledgers: list[dict[str, Any]] = field(default_factory=list)
    """A result that is among the moves has no stamp yet."""
    removals: dict[str, Stamp | None] = field(default_factory=dict)
    """A file with a stamp is removed only if it still has it."""


def commit(lake: Store, change: Change) -> None:
    record(lake, change)
    _Application(lake, change, repeated=False).run()


def record(lake: Store, change: Change) -> None:
    """Leave a change for `recover`, in the place of any that was recorded before."""
    write(lake, paths.JOURNAL, json.dumps(asdict(change)).encode())


def recover(lake: Store) -> None:
    """Finish the change that an earlier process began."""
    if data := lake.read(paths.JOURNAL):
        change = Change(**json.loads(data))
        for moves in (change.copies, change.day_files, change.moves):
            moves[:] = map(Move._make, moves)
        change.entries = change.entries and [Entry(*each) for each in change.entries]
        _Application(lake, change, repeated=True).run()


def last_manifest(lake: Store) -> Manifest:
    """For a writer, who makes a damaged manifest again from the ledgers."""
    try:
        return Manifest.read(lake) or Manifest()
    except DataError:
        return Manifest()


def now() -> int:
    return time.time_ns() // 1000


class _Application:
    """Every step may be repeated."""

    def __init__(self, lake: Store, change: Change, *, repeated: bool) -> None:
        self._lake, self._change = lake, change
        self._stamps: dict[str, Stamp] = {}
        moves = [*change.copies, *change.day_files, *change.moves]
        # A file that was moved before gets a stamp that matches none, so its content is checked.
        for move in moves if repeated else ():
            if not lake.stamp(move.source):
                self._stamps[move.target] = f"{move.size}:"

    def run(self) -> None:
        lake, change = self._lake, self._change
        with syncing_at_end():
            for copy in self._pending(change.copies):
                self._stamps[copy.target] = lake.copy(*copy)
        # Until the manifest is there, queries on a lake of format 1 read the files in cycles/.
        if change.day_files:
            self._withdraw()
            self._move(change.day_files)
        valid_from = self._publish(change.entries) if change.entries else 0
        if not change.day_files:
            self._withdraw()
        self._move(change.moves)
        for ledger in map(Ledger.from_json, change.ledgers):
            for key, result in ledger.results.items():
                ledger.results[key] = result._replace(
                    stamp=self._stamps.get(result.path, result.stamp)
                )
            write(lake, paths.ledger(ledger.asset), json.dumps(ledger.to_json()).encode())
        for path, stamp in change.removals.items():
            if stamp is None or lake.stamp(path) == stamp:
                lake.delete(path)
        lake.delete(paths.JOURNAL)
        time.sleep(max(0, valid_from - now()) / 1e6)

    def _pending(self, moves: Iterable[Move]) -> list[Move]:
        return [move for move in moves if move.target not in self._stamps]

    def _move(self, moves: Iterable[Move]) -> None:
        with syncing_at_end():
            for move in self._pending(moves):
                self._stamps[move.target] = self._lake.move(*move)

    def _withdraw(self) -> None:
        for path in self._change.withdrawn:
            if path not in self._stamps:
                self._lake.delete(path)

    def _publish(self, entries: list[Entry]) -> int:
        """Returns the time from which the entries are valid. The manifest is in place before."""
        lake, manifest, began = self._lake, last_manifest(self._lake), now()
        in_use = {each.path for each in entries}
        for each in manifest.expired(began):
            if each.path not in in_use:
                _release(lake, each)
        draft, took = f"{paths.WORK}/{paths.MANIFEST}", 5_000
        while True:
            writing = now()
            start = writing + 3 * took + _LEAD
            data = manifest.followed_by(entries, began, start).to_bytes()
            write(lake, draft, data)
            took = now() - writing
            if now() + took + _LEAD < start:  # moving the file takes no longer than writing it
                lake.move(draft, paths.MANIFEST, len(data))
                return start


def _release(lake: Store, slot: Entry) -> None:
    """A stock DuckDB client opens every slot twice, for its footer and for its rows, and fails if
    the file goes or changes in between. So a slot first gets a footer that hides its rows and
    leaves them in place. Later it is emptied. It is never deleted."""
    if slot.is_hidden or "://" in lake.url or not lake.stamp(slot.path):
        empty_slot(lake, slot.path)
        return
    with lake.open(slot.path) as file, lake.create(slot.path) as draft:
        shutil.copyfileobj(file, draft)
        draft.write(_without_rows(lake, slot.path).removeprefix(b"PAR1"))
        file.close()  # Windows does not replace an open file


def empty_slot(lake: Store, path: str) -> None:
    write(lake, path, _without_rows(lake, path))


def _without_rows(lake: Store, slot: str) -> bytes:
    """A Parquet file with the columns of the slot's table."""
    return lake.read(paths.empty_table(table=slot.split("/")[1])) or b""
