"""Finds result files that are gone or cut short, from listings alone."""

from rainlake.lake import paths
from rainlake.lake.ledger import ledger_assets
from rainlake.lake.ledger_file import read_ledger
from rainlake.storage.common import size_of
from rainlake.storage.store import Store


def missing_results(lake: Store) -> list[tuple[str, str]]:
    """Each asset's first missing file. None can be identified while a run is moving files."""
    ledgers = lake.list(paths.LEDGERS)
    stored = lake.list(paths.CYCLES) | lake.list(paths.ROLLUPS)
    found = []
    for asset in ledger_assets(ledgers):
        ledger = read_ledger(lake, asset)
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
