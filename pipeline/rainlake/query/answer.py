"""Answers one query from one state of the lake, and warns if that state is incomplete."""

import logging
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import duckdb

from rainlake.errors import DataError, UsageError
from rainlake.lake import paths
from rainlake.lake.ledger import config_digest
from rainlake.query.duckdb_errors import explain
from rainlake.query.session import Session, Table
from rainlake.query.sources.choose import open_sources
from rainlake.storage.store import Store
from rainlake.wording import some_of

if TYPE_CHECKING:
    from rainlake.config.schema import Config

log = logging.getLogger("rainlake")

_ATTEMPTS = 5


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
        return table, session.execute("select distinct asset from internal.problems").fetchall()

    (table, incomplete), warnings = read_settled(lake, what_if, read)
    if incomplete:
        names = some_of([asset for (asset,) in incomplete])
        warnings.append(f"Some data of {names} is not counted. `from problems` says why.")
    for warning in warnings:
        log.warning("%s", warning)
    return table


def read_settled(
    lake: Store, what_if: "Config | None", read: Callable[[Session], Table]
) -> tuple[Table, list[str]]:
    """What `read` gives, and any warnings about the result.

    It starts again if a run has replaced a file that it may have read.
    """
    for _ in range(_ATTEMPTS):
        sources = open_sources(lake)
        try:
            with Session(sources, what_if) as session:
                result = session.watch(read)
        except (duckdb.Error, DataError) as error:
            if sources.is_still_current(failed=True):
                raise explain(error) from None
            continue
        if sources.is_still_current(failed=False):
            break
    else:
        raise DataError(
            "Runs kept replacing the files that this query reads. Narrow it to fewer assets or "
            "days, or pause the runs."
        )
    if sources.config not in (None, config_digest(lake.read(paths.CONFIG) or b"")):
        sources.warnings.append(
            "No run has completed with the latest config, so the results may be based on an "
            "older config."
        )
    return result, sources.warnings
