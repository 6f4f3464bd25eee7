"""What has been ingested into an asset, so that no row is taken twice.

The receipts lie in small files, chosen by the digests through which they are looked up. One more
source file therefore costs little, however many came before it.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from rainlake.errors import DataError
from rainlake.lake import paths
from rainlake.lake.ledger import digest
from rainlake.storage.store import Store, write

READING = 2
"""Rises when a release reads some files otherwise. Each file is then compared once."""


@dataclass
class Group:
    """The rows taken from channels that share a clock. `content` is their digest."""

    channels: list[str]
    rows: int
    content: str
    first_time: int
    last_time: int
    values: list[str] = field(default_factory=list)
    """A digest of the values of each of its first channels that move."""


@dataclass
class Receipt:
    name: str
    source: str
    """A digest of the file's full path."""
    stamp: str
    options: str
    head: str
    """A digest of the first row, by which a file is known again under any name."""
    start: int | None
    """Where a file without a clock was placed."""
    rate: float | None
    groups: dict[str, Group]
    files: list[str]
    growing: bool = False
    """Whether an unfinished last line may have been left for later."""
    path: str = ""
    """As the user gave it."""
    full_path: str = ""
    content: str = ""
    """A digest of the file's bytes, by which it is known again under any options."""
    version: str = ""
    """Gives its signal files other names than those of the versions before."""
    is_withdrawn: bool = False
    """Whether its rows were replaced, so that a copy of the file must not bring them back."""
    is_removed: bool = False
    """Whether a user removed its rows. Rows that the file gains later still count."""
    reading: int = 1
    """The READING under which its rows were last compared with the file."""
    ingested_ns: int | None = None
    withdrawn_ns: int | None = None


class Receipts:
    """The receipts of one asset. Changes are kept in memory until `save`."""

    def __init__(self, lake: Store, asset: str) -> None:
        self._lake, self._folder = lake, paths.receipts(asset)
        self._changed: set[str] = set()
        self._present = cache(lambda: set(lake.list(self._folder)))
        self._by_source: dict[str, dict[str, list[Receipt]]] = {}
        self._by_head: dict[str, dict[str, list[str]]] = {}
        self._in_one_file = self._read(f"{self._folder}.json", _parse)  # as format 1 has them
        if self._in_one_file:
            self._present = cache(set)
            for receipt in self._in_one_file:
                self.add(receipt)

    def from_source(self, source: str) -> list[Receipt]:
        return list(self._sources(self._path("sources", source)).get(source, ()))

    def beginning_with(self, head: str) -> list[Receipt]:
        return [each for each in self._indexed(head) if each.head == head]

    def with_content(self, content: str) -> list[Receipt]:
        return [each for each in self._indexed(content) if each.content == content]

    def all(self) -> list[Receipt]:
        files = {*self._present(), *self._by_source}
        shards = (self._sources(path) for path in sorted(files) if "/sources-" in path)
        return [receipt for shard in shards for found in shard.values() for receipt in found]

    def add(self, receipt: Receipt) -> None:
        self._sources(sources := self._path("sources", receipt.source))[receipt.source].append(
            receipt
        )
        self._changed.add(sources)
        for key in filter(None, (receipt.head, receipt.content)):
            heads = self._path("heads", key)
            if receipt.source not in (alike := self._heads(heads)[key]):
                alike.append(receipt.source)
                self._changed.add(heads)

    def remove(self, receipt: Receipt) -> None:
        self._sources(path := self._path("sources", receipt.source))[receipt.source].remove(receipt)
        self._changed.add(path)
        if receipt.content and len(self.with_content(receipt.content)) == 0:
            self._heads(heads := self._path("heads", receipt.content)).pop(receipt.content, None)
            self._changed.add(heads)

    def save(self) -> None:
        """The heads go first, so that every receipt can be found whenever this is cut short."""
        for path in sorted(self._changed):
            content: Any = self._by_head.get(path)
            if content is None:
                content = [each for found in self._by_source[path].values() for each in found]
            write(self._lake, path, json.dumps(content, default=vars).encode())
        if self._in_one_file:
            self._lake.delete(f"{self._folder}.json")
        self._changed, self._in_one_file = set(), None

    def _indexed(self, key: str) -> list[Receipt]:
        sources = self._heads(self._path("heads", key)).get(key, ())
        return [each for source in sources for each in self.from_source(source)]

    def _path(self, kind: str, digest: str) -> str:
        return f"{self._folder}/{kind}-{int(digest[:2], 16) // 4:02}.json"

    def _sources(self, path: str) -> dict[str, list[Receipt]]:
        if path not in self._by_source:
            self._by_source[path] = defaultdict(list)
            for receipt in self._read(path, _parse) if path in self._present() else ():
                self._by_source[path][receipt.source].append(receipt)
        return self._by_source[path]

    def _heads(self, path: str) -> dict[str, list[str]]:
        if path not in self._by_head:
            stored = self._read(path, dict) if path in self._present() else {}
            self._by_head[path] = defaultdict(list, stored)
        return self._by_head[path]

    def _read(self, path: str, parse: Callable[[Any], Any]) -> Any:
        try:
            return None if (data := self._lake.read(path)) is None else parse(json.loads(data))
        except (ValueError, LookupError, TypeError):
            raise DataError(f"{self._lake.url}/{path} is damaged. Restore it.") from None


def _parse(rows: list[dict[str, Any]]) -> list[Receipt]:
    for row in rows:
        row["groups"] = {key: Group(**group) for key, group in row["groups"].items()}
    return [Receipt(**row) for row in rows]


def source_of(file: Path) -> str:
    """The `source` of a file's receipts."""
    return digest(str(file.resolve()))


def active(receipts: Iterable[Receipt]) -> list[Receipt]:
    """Those whose rows still count."""
    return [each for each in receipts if not each.is_withdrawn]
