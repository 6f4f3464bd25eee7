"""Reads an asset's ledger, in either lake format."""

import json
from contextlib import suppress

from rainlake.lake import format_1, paths
from rainlake.lake.ledger import Ledger
from rainlake.storage.store import Store


def read_ledger(lake: Store, asset: str) -> Ledger | None:
    """None if it is missing or damaged."""
    return parse_ledger(lake.read(paths.ledger(asset)) or b"")


def parse_ledger(text: bytes) -> Ledger | None:
    """Parse a ledger of either lake format. Returns None if it is damaged."""
    with suppress(ValueError, LookupError, TypeError):
        data = json.loads(text)
        return (
            format_1.ledger_from_json(data) if format_1.is_ledger(data) else Ledger.from_json(data)
        )
    return None
