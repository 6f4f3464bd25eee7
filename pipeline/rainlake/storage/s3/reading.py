"""Lists objects, and reads one version of one in ranges."""

import errno
import io
from collections.abc import Iterator
from typing import Any, NamedTuple

from rainlake.storage.s3.client import Changed, on_bucket, on_object, split

WINDOW = 2**19


class Version(NamedTuple):
    size: int
    etag: str


def version_of(url: str) -> Version:
    found = on_object("head_object", url)
    return Version(found["ContentLength"], found["ETag"])


def listing(prefix: str) -> Iterator[tuple[str, Version]]:
    """The objects whose URL starts with `prefix`, each by the rest of its URL."""
    start, resume = split(prefix)[1], dict[str, Any]()
    while True:
        page = on_bucket("list_objects_v2", prefix, Prefix=start, **resume)
        for each in page.get("Contents", ()):
            yield each["Key"].removeprefix(start), Version(each["Size"], each["ETag"])
        # Botocore takes any XML for an empty page, so the last one has to say that it is.
        if page.get("IsTruncated") is False:
            return
        if not page.get("NextContinuationToken"):
            raise OSError(errno.EIO, "S3 sent an incomplete listing", prefix)
        resume = {"ContinuationToken": page["NextContinuationToken"]}


class ObjectReader(io.RawIOBase):
    """A seekable file that raises `Changed` rather than give bytes of another version."""

    def __init__(self, url: str, version: Version) -> None:
        self._url, self._version = url, version
        self._position = 0
        self._window_start, self._window = 0, b""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = (0, self._position, self._version.size)[whence] + offset
        return self._position

    def read(self, size: int = -1) -> bytes:
        start, end = self._position, self._version.size
        stop = end if size < 0 else min(start + size, end)
        if start >= stop:
            return b""
        if start < self._window_start or stop > self._window_start + len(self._window):
            # Near the end the window reaches back: Parquet's footer is read last bytes first.
            first = max(0, min(start, end - WINDOW))
            last = min(end, max(stop, first + WINDOW))
            self._window_start, self._window = first, self._fetch(first, last)
        self._position = stop
        return self._window[start - self._window_start : stop - self._window_start]

    def close(self) -> None:
        self._window = b""
        super().close()

    def _fetch(self, start: int, stop: int) -> bytes:
        etag = self._version.etag
        found = on_object("get_object", self._url, Range=f"bytes={start}-{stop - 1}")
        if found["ETag"] != etag:
            raise Changed.at(self._url)
        if len(found["Body"]) != stop - start:
            raise OSError(
                errno.EIO, "S3 sent a different byte range from the one requested", self._url
            )
        return found["Body"]
