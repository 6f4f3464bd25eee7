"""rainlake.duckdb: every view and macro, for DuckDB clients that know nothing of Rainlake.

It holds definitions only, so it seldom changes. A new one is built aside and renamed over the
old, and a client that has the old one open blocks nothing.
"""

import logging
import os
import tempfile
from contextlib import suppress
from pathlib import Path

from rainlake.lake import paths
from rainlake.lake.info import read_info, update_info
from rainlake.lake.ledger import digest
from rainlake.query.library import SQL_FOLDER, view
from rainlake.storage.store import Store, open_store, write
from rainlake.version import __version__

log = logging.getLogger("rainlake")

# DuckDB 2 stores if() as a function, where DuckDB 1 knows it only as syntax.
_FOR_DUCKDB_1 = 'create macro "if"(test, yes, no) as case when test then yes else no end'


def refresh_catalogue(lake: Store) -> None:
    views = _views_digest()

    def fingerprint() -> str:
        return digest(views, lake.url, lake.stamp(paths.CATALOGUE))

    if read_info(lake).get("catalogue") == fingerprint():
        return
    from rainlake.query.session import Session
    from rainlake.query.sources.catalogue import Catalogue
    from rainlake.query.sources.common import source_names

    with tempfile.TemporaryDirectory(prefix="rainlake-") as folder:
        file, sources = Path(folder, paths.CATALOGUE), Catalogue(lake)
        _start_from_template(file, views)
        with Session(sources, database=file) as session:
            own = (view(name, sources.query(name)) for name in source_names())
            statements = ";".join(each.sql for each in (sources.manifest_view(), *own))
            session.connection.begin().execute(statements).commit()
        try:
            write(lake, paths.CATALOGUE, file.read_bytes())
        except PermissionError:  # Windows does not replace an open file
            log.warning("%s is in use, so its views were not brought up to date.", paths.CATALOGUE)
            return
    update_info(lake, catalogue=fingerprint())


def _start_from_template(file: Path, views: str) -> None:
    """Write the catalogue of an empty lake. Binding every view takes seconds, so it is cached."""
    import duckdb

    from rainlake.query.session import Session
    from rainlake.query.sources.choose import NoSources

    cache = open_store(Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache", "rainlake"))
    name = f"catalogue-{digest(views, duckdb.__version__)}.duckdb"
    with suppress(OSError):
        if template := cache.read(name):
            file.write_bytes(template)
            return
    with Session(NoSources(open_store(file.with_name("empty"))), database=file) as session:
        session.create_all()
        session.connection.execute(_FOR_DUCKDB_1)
    with suppress(OSError):
        write(cache, name, file.read_bytes())


def _views_digest() -> str:
    package = Path(__file__).parents[1]
    files = [
        *SQL_FOLDER.glob("*/*"),
        *package.glob("life/stress/standards/*"),
        *package.glob("query/sources/*.py"),
        package / "query/descriptions.py",
        package / "query/shared_plans.py",
        package / "lake/schemas.py",
    ]
    return digest(__version__, [file.read_text("utf-8") for file in sorted(files)])
