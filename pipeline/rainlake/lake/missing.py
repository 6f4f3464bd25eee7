"""Finds result files that are gone or cut short, from listings alone."""

import json
from contextlib import suppress

from rainlake.lake import format_1, paths
from rainlake.lake.ledger import Ledger, ledger_assets
from rainlake.storage.common import size_of
from rainlake.storage.store import Store


def parse_ledger(text: bytes) -> Ledger | None:
    """Parse a ledger of either lake format. Returns None if it is damaged."""
    with suppress(ValueError, LookupError, TypeError):
        data = json.loads(text)
        return (
            format_1.ledger_from_json(data) if format_1.is_ledger(data) else Ledger.from_json(data)
        )
    return None


def missing_results(lake: Store) -> list[tuple[str, str]]:
    """Each asset's first missing file. None can be identified while a run is moving files."""
    ledgers = lake.list(paths.LEDGERS)
    stored = lake.list(paths.CYCLES) | lake.list(paths.ROLLUPS)
    found = []
    for asset in ledger_assets(ledgers):
        ledger = parse_ledger(lake.read(paths.ledger(asset)) or b"")
        wanted = {r.path: size_of(r.stamp) for r in ledger.results.values()} if ledger else {}
        gone = [
            path
            for path, size in wanted.items()
            if path.startswith((paths.CYCLES, paths.ROLLUPS))
            and size_of(stored.get(path, "0:")) != size
        ]
        found += [(asset, min(gone))] if gone else []
    in_flux = found and (lake.list(paths.JOURNALS) or lake.list(paths.LEDGERS) != ledgers)
    return [] if in_flux else found
