"""Recognises the folders of Delta, Iceberg and Hudi tables.

Such a folder keeps deleted rows and unfinished writes beside its current files, so its files
must not be taken as plain Parquet.
"""

import os
import posixpath
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from rainlake.errors import UsageError
from rainlake.storage.common import Tree
from rainlake.storage.store import Store, open_store, real_url

DELTA, ICEBERG, HUDI = "Delta", "Iceberg", "Hudi"
DELTA_LOG = "_delta_log"

_HUDI_FOLDER = ".hoodie"
_HIDDEN_MARKS = {
    DELTA_LOG: DELTA,
    _HUDI_FOLDER: HUDI,
    **{f".hoodie_partition_metadata{suffix}": HUDI for suffix in ("", ".parquet", ".orc")},
}
_ICEBERG_FOLDER, _ICEBERG_SUFFIXES = "metadata", (".metadata.json", ".metadata.json.gz")


class Table(NamedTuple):
    format: str
    url: str

    def refusal(self) -> UsageError:
        return UsageError(
            f"{self.url} holds an Apache {self.format} table, which Rainlake does not read: its "
            "files may hold deleted rows. Export the current rows as plain Parquet or as a "
            "Delta table."
        )


def tables_in(tree: Tree) -> dict[str, str]:
    """The format of each table, by its folder, which ends in a slash unless it is the top."""
    found = {}
    for path in tree.files:
        if path.endswith(_ICEBERG_SUFFIXES):
            above, name = posixpath.split(posixpath.dirname(path))
            if name == _ICEBERG_FOLDER:
                found[posixpath.join(above, "")] = ICEBERG
    for path in tree.hidden:
        name = path.rpartition("/")[2]
        folder = path.removesuffix(name)
        # A Delta table may also describe itself in the other formats.
        if name in _HIDDEN_MARKS and found.get(folder) != DELTA:
            found[folder] = _HIDDEN_MARKS[name]
    return found


def table_of_partition(url: str) -> Table | None:
    """The table above a folder, if only folders such as its writers make lie between them."""
    for parent, name in _parents(url):
        if "=" not in name and name not in ("data", "_change_data"):
            break
        if table := _table_at(parent, name):
            return table
    return None


def table_above(url: str) -> Table | None:
    """The nearest table that a file or folder lies in, at any depth."""
    return next(filter(None, (_table_at(*each) for each in _parents(url))), None)


def _parents(url: str) -> Iterator[tuple[str, str]]:
    """Each folder above, nearest first, with the name that leads down from it."""
    if "://" in url:
        while url.count("/") > 2:
            url, name = url.rsplit("/", 1)
            yield url, name
        return
    parent, name = os.path.split(real_url(url))
    while name:
        yield parent, name
        parent, name = os.path.split(parent)


def _table_at(url: str, child: str) -> Table | None:
    store = open_store(url)
    with suppress(PermissionError):  # access may be granted to the child alone
        if store.has_folder(DELTA_LOG):
            return Table(DELTA, url)
        if store.has_folder(_HUDI_FOLDER):
            return Table(HUDI, url)
        if child in ("data", _ICEBERG_FOLDER) and _has_iceberg_metadata(store):
            return Table(ICEBERG, url)
    return None


def _has_iceberg_metadata(store: Store) -> bool:
    files = store.list(_ICEBERG_FOLDER) if store.has_folder(_ICEBERG_FOLDER) else {}
    return "" in tables_in(Tree(files, [], []))
