"""Answers one query from a settled state of the lake, and says when that state is not whole."""

import logging
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import duckdb

from rainlake.errors import UsageError
from rainlake.lake import paths
from rainlake.lake.manifest import config_is_applied, read_manifest
from rainlake.query.session import Session, explain
from rainlake.storage.store import Stamp, Store

if TYPE_CHECKING:
    from rainlake.config.schema import Config

Table = TypeVar("Table")

log = logging.getLogger("rainlake")

_ATTEMPTS = 5
_SWAP_SECONDS = 1.0


def answer(
    lake: Store,
    what_if: "Config | None",
    query: str,
    parameters: Sequence[Any] | None,
    fetch: Callable[[duckdb.DuckDBPyRelation], Table],
) -> Table:
    if not query.strip(" ;\n"):
        raise UsageError('The query is empty. Try "from damage_per_channel".')

    def read(session: Session) -> tuple[Table, list[tuple[str]]]:
        table = fetch(session.execute(query, parameters))
        return table, session.execute("select distinct asset from problems").fetchall()

    (table, incomplete), doubts = read_settled(lake, what_if, read)
    if incomplete:
        names = _some([asset for (asset,) in incomplete])
        doubts.append(f"Some data of {names} is not counted. `from problems` says why.")
    for doubt in doubts:
        log.warning("%s", doubt)
    return table


def read_settled(
    lake: Store, what_if: "Config | None", read: Callable[[Session], Table]
) -> tuple[Table, list[str]]:
    """What `read` gives, and any reasons to doubt it. It starts again if a run publishes."""
    read_manifest(lake)
    doubts = []
    for attempts_left in reversed(range(_ATTEMPTS)):
        before = _settled_state(lake)
        try:
            with Session(lake, what_if) as session:
                result = read(session)
        except duckdb.Error as error:
            if not attempts_left or _state(lake) == before:
                raise explain(error) from None
            continue
        if _state(lake) == before:
            break
    else:
        doubts.append("A run kept changing the lake, so this may mix old and new results.")
    if swapping := [paths.asset_of(path) for path in before if path.startswith(paths.JOURNALS)]:
        doubts.append(f"A run has not finished with {_some(swapping)}, so results may be missing.")
    if before and not config_is_applied(lake):
        doubts.append(
            "No run is through with the latest config, so results may follow an older one."
        )
    if not before:
        doubts.append("This lake holds no results yet. Check --lake, or use `rainlake run`.")
    return result, doubts


def _state(lake: Store) -> dict[str, Stamp]:
    """A swap adds a journal, changes a ledger and removes the journal, in that order."""
    return lake.list(paths.JOURNALS) | lake.list(paths.LEDGERS)


def _settled_state(lake: Store) -> dict[str, Stamp]:
    deadline = time.monotonic() + _SWAP_SECONDS
    while lake.list(paths.JOURNALS) and time.monotonic() < deadline:
        time.sleep(0.02)
    return _state(lake)


def _some(assets: list[str]) -> str:
    return ", ".join(sorted(assets)[:10]) + (" and more" if len(assets) > 10 else "")
