"""Leads from a signal file back to the user's file, for messages."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

from rainlake.lake import paths
from rainlake.lake.receipts import Receipt, Receipts, active
from rainlake.storage.store import Store
from rainlake.wording import some_of

_INGESTED = re.compile(rf"{paths.SIGNALS}/\S+?-[0-9a-f]{{16}}(?:-\d+)?\.parquet")


def is_ingested(path: str) -> bool:
    """Whether `ingest` or `compact` has named this file."""
    return bool(_INGESTED.fullmatch(path))


class Origins:
    """The source files of one asset. Its receipts are read only if a message needs them."""

    def __init__(self, lake: Store, asset: str) -> None:
        self._lake, self._asset = lake, asset

    def name(self, path: str, time: int | None = None, channel: str | None = None) -> str:
        """The user's name for a file. A time and a channel tell the parts of a joined one apart."""
        found = self._receipts_of(path) if is_ingested(path) else []
        if time is not None:
            found = [each for each in found if _holds(each, time, channel)] or found
        return some_of(sorted({each.path or each.name for each in found})) or path

    def explained(self, message: str) -> str:
        """With the user's file after each stored one, which they may have to find in an archive."""

        def explain(found: re.Match[str]) -> str:
            name = self.name(found[0])
            return found[0] if name == found[0] else f"{found[0]} (from {name})"

        return _INGESTED.sub(explain, message)

    @cached_property
    def _receipts(self) -> list[Receipt]:
        return active(Receipts(self._lake, self._asset).all())

    def _receipts_of(self, path: str) -> list[Receipt]:
        def naming(files: Iterable[str]) -> list[Receipt]:
            return [each for each in self._receipts if not set(files).isdisjoint(each.files)]

        if "/compacted-" not in path:
            return naming([path])
        from rainlake.lake.compacted import originals_of

        with suppress(OSError, ValueError):
            return naming(originals_of(self._lake, path))
        folder = path.rpartition("/")[0]  # it is archived, so take all files of its day
        return [each for each in self._receipts if any(f.startswith(folder) for f in each.files)]


def _holds(receipt: Receipt, time: int, channel: str | None) -> bool:
    groups = receipt.groups.values()
    return any(g.first_time <= time <= g.last_time and channel in g.channels for g in groups)
