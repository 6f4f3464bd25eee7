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
from rainlake.lake.ledger import digest
from rainlake.lake.manifest import read_manifest, update_manifest
from rainlake.query.library import SQL_FOLDER
from rainlake.storage.store import Store, open_store, write
from rainlake.version import __version__

log = logging.getLogger("rainlake")

# DuckDB 2 stores if() as a function, where DuckDB 1 knows it only as syntax.
_FOR_DUCKDB_1 = 'create macro "if"(test, yes, no) as case when test then yes else no end'


def refresh_catalogue(lake: Store, counted: bool) -> None:
    """`counted` says whether the lake has any counted day."""
    views = _views_digest()

    def fingerprint() -> str:
        # A source without files is defined as empty, so the first of each kind changes it.
        present = bool(lake.list(paths.LEDGERS)), counted
        return digest(views, lake.url, present, lake.stamp(paths.CATALOGUE))

    if read_manifest(lake).get("catalogue") == fingerprint():
        return
    from rainlake.query.session import Session

    with tempfile.TemporaryDirectory(prefix="rainlake-") as folder:
        file = Path(folder, paths.CATALOGUE)
        _start_from_template(file, views)
        with Session(lake, database=file) as session:
            session.replace_sources()
        try:
            write(lake, paths.CATALOGUE, file.read_bytes())
        except PermissionError:  # Windows does not replace an open file
            log.warning("%s is in use, so its views were not brought up to date.", paths.CATALOGUE)
            return
    update_manifest(lake, catalogue=fingerprint())


def _start_from_template(file: Path, views: str) -> None:
    """Write the catalogue of an empty lake. Binding every view takes a second, so it is cached."""
    import duckdb

    from rainlake.query.session import Session

    cache = open_store(Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache", "rainlake"))
    name = f"catalogue-{digest(views, duckdb.__version__)}.duckdb"
    with suppress(OSError):
        if template := cache.read(name):
            file.write_bytes(template)
            return
    with Session(open_store(file.with_name("empty")), database=file) as session:
        session.create_all()
        session.connection.execute(_FOR_DUCKDB_1)
    with suppress(OSError):
        write(cache, name, file.read_bytes())


def _views_digest() -> str:
    package = Path(__file__).parents[1]
    files = [
        *SQL_FOLDER.glob("*/*"),
        *package.glob("life/stress/standards/*"),
        package / "lake/schemas.py",
    ]
    return digest(__version__, [file.read_text("utf-8") for file in sorted(files)])
