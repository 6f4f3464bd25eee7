"""Swaps an asset's new results in, so that a run may die at any moment.

The journal, written once every new file is durable, is the point of no return. Before it the old
results stand untouched. After it, whoever comes next finishes the swap.
"""

import json
from typing import Any, NamedTuple

from rainlake.lake import paths
from rainlake.lake.ledger import Ledger, Result, write_ledger
from rainlake.storage.store import Store, size_of, write


class Move(NamedTuple):
    source: str
    checksum: str


class Publication(NamedTuple):
    """An asset's next ledger, and the file to move to each path."""

    ledger: Ledger
    moves: dict[str, Move]


def publish(lake: Store, publication: Publication) -> None:
    ledger, moves = publication
    journal = {"ledger": ledger.to_json(), "moves": moves}
    write(lake, paths.journal(ledger.asset), json.dumps(journal).encode())
    _swap(lake, journal)


def recover(lake: Store) -> None:
    """Finish every swap that an earlier run began."""
    for path in lake.list(paths.JOURNALS):
        _swap(lake, json.loads(lake.read(path) or b""))


def _swap(lake: Store, journal: dict[str, Any]) -> None:
    """Every step may be repeated."""
    ledger = Ledger.from_json(journal["ledger"])
    asset, moves = ledger.asset, {path: Move(*move) for path, move in journal["moves"].items()}
    stitched = paths.stitched_cycles(asset)
    days = {path for day in ledger.days for path in paths.day_files(asset, day).values()}
    results = {path: result for path, result in ledger.results.items() if path in days}
    folders = [path.rpartition("/")[0] for path in paths.day_files(asset, "").values()]
    present = {path for folder in folders for path in lake.list(folder)}

    # A recounted day may now close a cycle that the old stitched file holds, so that file leaves
    # first and its successor comes last: in between a reader misses rows, but sees none twice.
    if lake.stamp(moves[stitched].source) and not days.isdisjoint(moves.keys() & present):
        lake.delete(stitched)
    for path in present - results.keys() - moves.keys():
        lake.delete(path)
    for path in sorted(moves, key=lambda path: (path not in days, path != stitched)):
        if moved_now := lake.stamp(moves[path].source):
            lake.move(moves[path].source, path)
        # What an earlier run moved gets a stamp that matches no file, so its content is checked.
        stamp = lake.stamp(path) or "0:"
        results[path] = Result(stamp if moved_now else f"{size_of(stamp)}:", moves[path].checksum)

    ledger.results = results
    if ledger.days or ledger.problems:
        write_ledger(lake, ledger)
    else:
        for path in [*results, paths.ledger(asset)]:
            lake.delete(path)
    lake.delete(paths.journal(asset))
    lake.clear(paths.work(asset))
