"""A fingerprint of the code that makes a lake's results."""

from functools import cache

from rainlake.lake.ledger import digest
from rainlake.query.library import rollup_names
from rainlake.version import __version__


@cache
def build_digest() -> str:
    """When it changes, each asset's roll-ups are checked and its checkpoints are given up."""
    return digest(__version__, rollup_names())
