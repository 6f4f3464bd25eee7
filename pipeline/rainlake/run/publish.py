"""Makes the new results of all assets the lake's state, in one step."""

import json
import uuid
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import count

from rainlake.lake import format_1, journal, paths
from rainlake.lake.journal import Change, Move
from rainlake.lake.ledger import Ledger, Result
from rainlake.lake.manifest import BUILD, CONFIG, Entry, Manifest, entries_of
from rainlake.lake.paths import MONTH_LEDGER, OPEN, OPEN_CYCLES, Key
from rainlake.run.build import build_digest
from rainlake.run.plan.survey import Stock
from rainlake.run.tasks import Outcome, Staged
from rainlake.storage.common import Stamp, checksum_of, size_of
from rainlake.storage.store import Store, write
from rainlake.storage.syncing import syncing_at_end


def publish(
    lake: Store,
    stock: Stock,
    outcomes: Iterable[Outcome],
    config: str | None = None,
    removals: Mapping[str, Stamp] | None = None,
    history: Iterable[Move] = (),
) -> bool:
    """Returns whether anything had to be written.

    `config` is the digest of the config that all results now follow, if that changes.
    """
    manifest, now = journal.last_manifest(lake), journal.now()
    publication = _Publication(lake, stock, manifest.reserved(now))
    entries = defaultdict(list)
    for entry in manifest.entries:
        entries[entry.asset].append(entry)
    for outcome in outcomes:
        entries[outcome.ledger.asset] = publication.add(outcome)
    config = manifest.digest(CONFIG) if config is None else config
    entries[None] = [*_empty_tables(lake, stock, manifest), Entry(None, CONFIG, config or "")]

    change, valid = publication.change, [each for found in entries.values() for each in found]
    change.removals |= removals or {}
    change.moves += history
    if set(valid) != set(manifest.entries) or manifest.expired(now):
        change.entries = valid
    if changes := change != Change():
        journal.commit(lake, change)
    for path in set(stock.damaged) - {each.path for each in valid}:
        # A stock DuckDB client opens every slot, and would fail on this one.
        journal.empty_slot(lake, path)
    return changes


class _Publication:
    def __init__(self, lake: Store, stock: Stock, reserved: set[str]) -> None:
        self._lake, self._stock, self._reserved = lake, stock, reserved
        self.change = Change()
        self._present: dict[str, set[str]] = defaultdict(set)
        """Each asset's files outside the slots, without its ledger."""
        for path in stock.stored:
            if format_1.is_own_file(path):
                self._present[format_1.asset_of(path)].add(path)
            elif not path.startswith(paths.ROLLUPS) and path.count("/") == 2:
                self._present[paths.asset_of(path)].add(path)

    def add(self, outcome: Outcome) -> list[Entry]:
        """Returns the asset's entries in the manifest."""
        ledger, change = outcome.ledger, self.change
        head = paths.ledger(ledger.asset)
        if not (ledger.days or ledger.problems or ledger.last_arrival):
            change.removals |= dict.fromkeys(self._present[ledger.asset])
            change.removals |= {head: None} if head in self._stock.stored else {}
            return []

        self._reserved.update(result.path for result in ledger.results.values())
        for key, staged in sorted((outcome.staged | self._month_ledgers(ledger)).items()):
            move = Move(staged.source, self._place_for(ledger.asset, key), staged.size)
            ledger.results[key] = Result(move.target, f"{move.size}:", *staged[2:])
            if key.is_published:
                change.copies.append(move)
            else:
                (change.day_files if key.is_day_file else change.moves).append(move)
            # A day's file shares no rows with another day's, and a compacted file has its old ones.
            if key.table == paths.CYCLES and not (key.is_day_file or staged.compact):
                change.withdrawn += {move.target} & self._present[ledger.asset]

        for path in self._present[ledger.asset] - {each.path for each in ledger.results.values()}:
            if path.startswith(paths.CYCLES):
                change.withdrawn.append(path)
            else:
                change.removals[path] = None
        if json.dumps(data := ledger.to_json()).encode() != self._stock.heads.get(ledger.asset):
            change.ledgers.append(data)
        return list(entries_of(ledger))

    def _place_for(self, asset: str, key: Key) -> str:
        if not key.is_published:
            return paths.result(asset, key)
        slots = (paths.result(asset, key, slot) for slot in count())
        self._reserved.add(path := next(each for each in slots if each not in self._reserved))
        return path

    def _month_ledgers(self, ledger: Ledger) -> dict[Key, Staged]:
        """Stage the monthly ledgers that have changed."""
        sources, staged = ledger.sources(), {}
        for month in ledger.loaded - {OPEN}:
            key = Key(MONTH_LEDGER, month)
            if month not in sources:
                ledger.results.pop(key, None)
                continue
            data = json.dumps(sources[month]).encode()
            if key not in ledger.results or ledger.results[key].checksum != checksum_of(data):
                source = f"{paths.work(ledger.asset)}/{uuid.uuid4().hex}"
                write(self._lake, source, data)
                staged[key] = Staged(source, len(data), checksum_of(data))
        return staged


def _empty_tables(lake: Store, stock: Stock, manifest: Manifest) -> list[Entry]:
    """Write a file without rows for each published table, unless they are there."""
    entries = [each for each in manifest.entries if each.asset is None and each.table != CONFIG]
    stamps = stock.stored | {paths.CYCLE_SCHEMA: lake.stamp(paths.CYCLE_SCHEMA) or "0:"}
    whole = all(size_of(stamps.get(each.path, "0:")) == each.size for each in entries)
    # They have no checksum, so a run that verifies writes them again.
    if whole and not stock.verified and manifest.digest(BUILD) == build_digest():
        return entries
    from rainlake.lake import schemas
    from rainlake.lake.tables import write_table
    from rainlake.run.rollups.registry import rollups, schema_of

    tables = {name: schema_of(name) for name in (*schemas.TABLES, *rollups())}
    tables |= dict.fromkeys([paths.CYCLES, OPEN_CYCLES], schemas.cycles("float64"))
    entries = [Entry(None, BUILD, build_digest())]
    with syncing_at_end():  # one that a power cut damages has another size, and is written again
        for name, schema in tables.items():
            path = paths.CYCLE_SCHEMA if name == paths.CYCLES else paths.empty_table(name)
            entries.append(
                Entry(None, name, path, write_table(lake, path, schema.empty_table()).size)
            )
    return entries
