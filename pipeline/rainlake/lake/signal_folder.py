"""Lists a folder of signals, in which a Delta table has only the files that its log names."""

import posixpath
from dataclasses import dataclass
from typing import NamedTuple, Self

from rainlake.config.schema import SignalLayout
from rainlake.errors import DataError, UsageError
from rainlake.lake import paths
from rainlake.lake.table_formats import DELTA, Table, table_of_partition, tables_in
from rainlake.storage.common import Stamp, Tree
from rainlake.storage.store import Store, open_store, real_url

# A file that is not as the log says has one of these as the version in its stamp. It is then
# listed, and fails when it is opened, like any other bad file.
_MISSING, _RESIZED = "missing", "resized"
_FAULTS = {_MISSING: "it is missing", _RESIZED: "with another size"}


class Contents(NamedTuple):
    plain: dict[str, Stamp]
    """The files outside any table."""
    current: dict[str, Stamp]
    """The files that the logs of tables name."""
    tables: tuple[str, ...]
    """The folder of each table, as the start of its paths."""
    partition: dict[str, str]
    """The key=value folders, if only one partition of a table was listed."""

    def is_withdrawn(self, path: str) -> bool:
        if not path.startswith(self.tables) or path in self.current:
            return False
        # An earlier run may have been given another partition, of which nothing is known now.
        shown = paths.partition_values(path)
        return all(shown.get(key, value) == value for key, value in self.partition.items())


@dataclass(frozen=True)
class SignalFolder:
    store: Store
    """What paths are relative to."""
    folder: str = ""
    is_partition: bool = False
    """Whether the store as a whole is a Delta table."""

    @classmethod
    def in_place(cls, given: Store) -> Self:
        """The paths of a table's partition start at the table, so that they show every key."""
        if not (table := table_of_partition(given.url)):
            return cls(given)
        if table.format != DELTA:
            raise table.refusal()
        folder = real_url(given.url).removeprefix(table.url).strip("/")
        return cls(open_store(table.url), folder, is_partition=True)

    @property
    def url(self) -> str:
        return f"{self.store.url}/{self.folder}".rstrip("/")

    def list(self, layout: SignalLayout) -> Contents:
        tree = self.store.walk(self.folder)
        tables = {"": DELTA} if self.is_partition else tables_in(tree)
        self._check_formats(tree, tables)
        if not tables:
            return Contents(tree.files, {}, (), {})
        from rainlake.lake.delta import current_files  # plain Parquet does not wait for it

        part, current = f"{self.folder}/" if self.is_partition else "", {}
        for folder in sorted(tables):
            for path, size in current_files(self.store, folder, part, layout).items():
                # A commit may be newer than the listing, and a partition's name may be hidden.
                current[path] = _checked(tree.files.get(path) or self.store.stamp(path), size)
        plain = _outside(tree, folders := tuple(tables))
        return Contents(plain, current, folders, paths.partition_values(part))

    def plain_files(self) -> dict[str, Stamp]:
        """The files outside any Delta table. No log is read."""
        tree = self.store.walk(self.folder)
        return _outside(tree, tuple(tables_in(tree)))

    def _check_formats(self, tree: Tree, tables: dict[str, str]) -> None:
        for folder, kind in sorted(tables.items()):
            if kind != DELTA:
                raise Table(kind, posixpath.join(self.store.url, folder).rstrip("/")).refusal()
        for link in (link for link in tree.links if not link.startswith(tuple(tables))):
            if table := table_of_partition(url := f"{self.store.url}/{link}"):
                advice = f"Give {table.url} with --signals, or link to the whole table."
                in_delta = UsageError(f"{url} is a link to a part of a Delta table. {advice}")
                raise in_delta if table.format == DELTA else table.refusal()


def check_as_logged(stamp: Stamp) -> None:
    if fault := _FAULTS.get(stamp.partition(":")[2]):
        raise DataError(
            f"the Delta log names this file, but {fault}. Restore it, or remove it from the table."
        )


def _checked(stamp: Stamp | None, size: int) -> Stamp:
    if stamp and stamp.startswith(f"{size}:"):
        return stamp
    return f"{size}:{_RESIZED if stamp else _MISSING}"


def _outside(tree: Tree, folders: tuple[str, ...]) -> dict[str, Stamp]:
    return {path: stamp for path, stamp in tree.files.items() if not path.startswith(folders)}
