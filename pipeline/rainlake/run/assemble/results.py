"""An asset's result files while they are being changed: the published ones and the new ones."""

import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from itertools import chain

import pyarrow as pa

from rainlake.counting.points import Points
from rainlake.lake import paths
from rainlake.lake.bundle import join_bundles
from rainlake.lake.cycle_files import read_cycles
from rainlake.lake.ledger import Ledger
from rainlake.lake.paths import CYCLES, Key
from rainlake.lake.tables import TableWriter, read_batches, writing
from rainlake.run.tasks import Part, Staged, Task


class Results:
    """Writes only to the work folder. Publishing is left to the holder of the lock."""

    def __init__(self, task: Task, ledger: Ledger) -> None:
        self.lake, self.asset, self._task = task.signals.lake, ledger.asset, task
        self.kept = dict(ledger.results)
        self.staged: dict[Key, Staged] = {}
        self.before = self

    def __contains__(self, key: Key) -> bool:
        return key in self.kept or key in self.staged

    def begin(self) -> None:
        """Keep the results as they are now in `before`, for reading."""
        self.before = copy(self)
        self.before.kept, self.before.staged = dict(self.kept), dict(self.staged)

    def keys(self, *tables: str) -> list[Key]:
        return sorted(key for key in chain(self.kept, self.staged) if key.table in tables)

    def path(self, key: Key) -> str:
        return self.staged[key].source if key in self.staged else self.kept[key].path

    def read(self, key: Key, schema: pa.Schema) -> Iterator[pa.RecordBatch]:
        """The rows as they are now, whatever is written before they are taken."""
        return self._batches(self.path(key), schema) if key in self else iter(())

    def cycles(self, keys: Iterable[Key]) -> Iterator[tuple[str, Points]]:
        for key in keys:
            for part in read_cycles(self.lake, self.path(key)):
                self._task.check_stop()
                yield part

    def cycle_files(self, day: str) -> list[Key]:
        """The day's file, or its parts in order."""
        whole = Key(CYCLES, day)
        return [whole] if whole in self else [key for key in self.keys(CYCLES) if key.day == day]

    def put(self, key: Key, staged: Staged) -> None:
        if key in self.kept and self.kept[key].checksum == staged.checksum:
            return
        self.drop(key)
        self.staged[key] = staged

    def drop(self, key: Key) -> None:
        self.kept.pop(key, None)
        self.staged.pop(key, None)

    def bundle_of(self, shares: list[Part]) -> Staged:
        """One bundle for all shares of a span's channels."""
        if len(shares) == 1:
            return shares[0].bundle
        draft = join_bundles(
            self.lake, [each.bundle.source for each in shares], path := self.new_path()
        )
        return Staged.of(path, draft)

    def new_path(self) -> str:
        return f"{paths.work(self.asset)}/{uuid.uuid4().hex}"

    @contextmanager
    def writing(
        self, key: Key, schema: pa.Schema, *, compact: bool = False
    ) -> Iterator[TableWriter]:
        with writing(self.lake, path := self.new_path(), schema, compact=compact) as writer:
            yield writer
        self.put(key, Staged.of(path, writer.draft, compact=compact))

    def write(self, key: Key, batches: Iterable[pa.RecordBatch | pa.Table]) -> None:
        """A table without rows has no file."""
        filled = filter(len, batches)
        if (first := next(filled, None)) is None:
            self.drop(key)
            return
        with self.writing(key, first.schema) as writer:
            for batch in chain([first], filled):
                writer.write(batch)

    def _batches(self, path: str, schema: pa.Schema) -> Iterator[pa.RecordBatch]:
        for batch in read_batches(self.lake, path, schema):
            self._task.check_stop()
            yield batch
