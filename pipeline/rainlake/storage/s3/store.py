"""A `Store` under a prefix of a bucket."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Self

from rainlake.errors import UsageError, require
from rainlake.storage.common import Draft, Stamp, Tree, busy, size_of
from rainlake.storage.s3 import writing
from rainlake.storage.s3.client import on_object
from rainlake.storage.s3.lease import Lease
from rainlake.storage.s3.reading import ObjectReader, Version, listing, version_of

if TYPE_CHECKING:
    import duckdb
    import pyarrow as pa

# Hidden names, and the empty objects with which consoles and Hadoop mark folders.
_NOT_A_FILE = re.compile(r"(^|/)((?P<hidden>[._][^/]*)|$)|_\$folder\$$")


class S3Store:
    def __init__(self, url: str) -> None:
        self.url = _checked(url)
        self._leases: set[Lease] = set()

    def __reduce__(self) -> tuple[type[Self], tuple[str]]:
        return type(self), (self.url,)

    def list(self, folder: str = "") -> dict[str, Stamp]:
        return self.walk(folder).files

    def walk(self, folder: str = "") -> Tree:
        prefix = f"{folder}/" if folder else ""
        files, hidden = {}, set()
        for rest, version in listing(self._object(prefix)):
            if not (other := _NOT_A_FILE.search(rest)):
                files[prefix + rest] = _stamp(version)
            elif other["hidden"]:
                hidden.add(prefix + rest[: other.end()])
        return Tree(files, sorted(hidden), [])

    def has_folder(self, folder: str) -> bool:
        return any(listing(self._object(f"{folder}/")))

    def stamp(self, path: str) -> Stamp | None:
        try:
            return _stamp(version_of(self._object(path)))
        except FileNotFoundError:
            return None

    def read(self, path: str) -> bytes | None:
        try:
            return on_object("get_object", self._object(path))["Body"]
        except FileNotFoundError:
            return None

    def open(self, path: str, stamp: Stamp | None = None) -> "pa.NativeFile":
        import pyarrow as pa

        url = self._object(path)
        version = _version(stamp) if stamp else version_of(url)
        return pa.PythonFile(ObjectReader(url, version), mode="r")

    @contextmanager
    def create(self, path: str) -> Iterator[Draft]:
        self._check_leases()
        with tempfile.TemporaryFile(prefix="rainlake-") as file:
            yield Draft(file)
            writing.upload(file, self._object(path), self._check_leases)

    def copy(self, source: str, target: str, size: int | None = None) -> Stamp:
        self._check_leases()
        size = version_of(self._object(source)).size if size is None else size
        etag = writing.copy(self._object(source), self._object(target), size, self._check_leases)
        return _stamp(Version(size, etag))

    move = copy  # clearing the sources' folder takes one request for a thousand objects

    def sync(self, path: str) -> None:
        """An object is durable as soon as it exists."""

    def delete(self, path: str) -> None:
        on_object("delete_object", self._object(path), self._check_leases)

    def clear(self, folder: str) -> None:
        self._check_leases()
        writing.delete_all(self._object(f"{folder}/"), self._check_leases)

    @contextmanager
    def lock(self, job: str, wait: float) -> Iterator[None]:
        lease = Lease(self._object(f".{job}.lock"))
        if not lease.take(wait):
            raise busy(self.url, job)
        self._leases.add(lease)
        try:
            with lease.kept():
                yield
        finally:
            self._leases.remove(lease)

    def attach(self, connection: "duckdb.DuckDBPyConnection") -> None:
        require("fsspec", "s3")
        from rainlake.storage.s3.filesystem import ReadOnlyS3

        connection.register_filesystem(ReadOnlyS3())
        connection.execute("set enable_external_file_cache = false")

    def _object(self, path: str) -> str:
        return f"{self.url}/{path}"

    def _check_leases(self) -> None:
        for lease in self._leases.copy():
            lease.check()


def _checked(url: str) -> str:
    """The URL in its usual form. One that is refused may hold a secret, and is never quoted."""
    place = url.partition("://")[2].rstrip("/")
    bucket, *folders = place.split("/")
    if re.search(r"^[^/]*[:@]|\?.*=", place):
        raise UsageError(
            "An s3:// URL takes no credentials, port or options. "
            "Give them in the AWS environment variables or config files."
        )
    if not re.fullmatch(r"[\w.-]+", bucket, re.ASCII) or {"", ".", ".."} & {*folders}:
        raise UsageError("Write the URL as s3://BUCKET/FOLDER, with no empty, . or .. folder.")
    return f"s3://{place}"


def _stamp(version: Version) -> Stamp:
    return f"{version.size}:" + version.etag.strip('"')


def _version(stamp: Stamp) -> Version:
    return Version(size_of(stamp), '"{}"'.format(stamp.partition(":")[2]))
