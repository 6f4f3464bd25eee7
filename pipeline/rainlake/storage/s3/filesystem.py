"""Lets DuckDB read s3:// URLs without an extension."""

import errno
import re
from datetime import UTC, datetime
from typing import Any

from fsspec import AbstractFileSystem
from fsspec.utils import glob_translate

from rainlake.storage.s3.reading import ObjectReader, Version, listing, version_of

_ESCAPED = r"\[([*?\[])\]"
_LITERAL = rf"(?:{_ESCAPED}|[^*?\[])*"


class ReadOnlyS3(AbstractFileSystem):
    """Keeps no listings and no data.

    DuckDB opens a file several times in one scan and reads its footer once. So a file stays pinned
    to the version that was first opened, until the next query looks for it.
    """

    protocol = "s3"
    cachable = False

    def __init__(self) -> None:
        super().__init__()
        self._pinned: dict[str, Version] = {}

    def glob(self, path: str, maxdepth: int | None = None, **_: Any) -> list[str]:
        pattern = self.unstrip_protocol(path)
        wild = re.sub(_LITERAL, "", pattern, count=1)
        prefix = re.sub(_ESCAPED, r"\1", pattern.removesuffix(wild))
        if not wild:  # one request finds the file and its version
            try:
                self._pinned[prefix] = version_of(prefix)
            except FileNotFoundError:
                return []
            return [prefix]
        matches = re.compile(glob_translate(pattern)).match
        found = [prefix + rest for rest, _ in listing(prefix) if matches(prefix + rest)]
        for url in found:
            self._pinned.pop(url, None)
        return [url for url in found if not url.endswith("/")]

    def info(self, path: str, **_: Any) -> dict[str, Any]:
        return {"name": path, "size": self._version(path).size, "type": "file"}

    def modified(self, path: str) -> datetime:
        """Always now, so that no cache of DuckDB's takes a file for unchanged."""
        return datetime.now(UTC)

    def _open(self, path: str, mode: str = "rb", **_: Any) -> ObjectReader:
        url = self.unstrip_protocol(path)
        if mode != "rb":
            raise PermissionError(errno.EROFS, "Queries cannot write to S3", url)
        return ObjectReader(url, self._version(url))

    def _version(self, path: str) -> Version:
        url = self.unstrip_protocol(path)
        return self._pinned.get(url) or self._pinned.setdefault(url, version_of(url))
