"""The one interface through which files are reached."""

import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

import xxhash

from rainlake.errors import UsageError, require
from rainlake.storage.common import Draft, Stamp, Tree, busy
from rainlake.storage.syncing import sync_closed_file, sync_file, sync_folder, syncing_at_end

if TYPE_CHECKING:
    import duckdb
    import pyarrow as pa


def checksum(file: "pa.NativeFile") -> str:
    """The checksum that a file's draft had."""
    digest = xxhash.xxh3_64()
    while data := file.read(2**20):
        digest.update(data)
    return digest.hexdigest()


class Store(Protocol):
    """A tree of files under `url`. Paths are relative to it, with forward slashes."""

    url: str

    def list(self, folder: str = "") -> dict[str, Stamp]:
        """Every file below a folder, except where a name starts with a dot or an underscore."""

    def walk(self, folder: str = "") -> Tree:
        """The files of `list`, and what else it meets on its way."""

    def has_folder(self, folder: str) -> bool:
        """On S3, whether any object lies below it."""

    def stamp(self, path: str) -> Stamp | None:
        """None if there is no such file."""

    def read(self, path: str) -> bytes | None:
        """None if there is no such file."""

    def open(self, path: str, stamp: Stamp | None = None) -> "pa.NativeFile":
        """A known stamp saves S3 a request, as a known size does in `move` and `copy`."""

    def create(self, path: str) -> AbstractContextManager[Draft]:
        """Yield a file to write to. On success it becomes `path`, whole and durable."""

    def sync(self, path: str) -> None:
        """Make a file durable that was created `without_syncing`, and the folders above it."""

    def move(self, source: str, target: str, size: int | None = None) -> Stamp:
        """Replace `target` in one step. The source may remain, so clear its folder afterwards."""

    def copy(self, source: str, target: str, size: int | None = None) -> Stamp:
        """Like `move`, but the source always remains."""

    def delete(self, path: str) -> None:
        """Remove a file, if it is there."""

    def clear(self, folder: str) -> None:
        """Remove a folder with all that is in it, if it is there."""

    def lock(self, job: str, wait: float) -> AbstractContextManager[None]:
        """Keep others with this job out. Raises `busy` after waiting this many seconds."""

    def attach(self, connection: "duckdb.DuckDBPyConnection") -> None:
        """Let DuckDB read files by their URL."""


def write(store: Store, path: str, data: bytes) -> None:
    with store.create(path) as draft:
        draft.write(data)


def open_store(url: str | os.PathLike[str]) -> Store:
    """Errors do not quote a URL, which may hold a secret."""
    text = os.fspath(url)
    if re.match(r"(?i)s3:/(?!/)", text):
        raise UsageError(
            "An S3 URL starts with s3://. Pass it as a string, because a Path removes one of the "
            "slashes."
        )
    if not (scheme := re.match(r"([A-Za-z][\w+.-]+)://", text)):
        return LocalStore(os.path.abspath(os.path.expanduser(text)))
    if scheme[1].lower() != "s3":
        raise UsageError(f"{scheme[0]} URLs are not supported. Give a folder or an s3:// URL.")
    require("boto3", "s3")
    from rainlake.storage.s3.store import S3Store

    return S3Store(text)


def real_url(url: str) -> str:
    """A store's URL without symbolic links."""
    return url if "://" in url else Path(url).resolve().as_posix()


class LocalStore:
    def __init__(self, url: str) -> None:
        self.url = url

    def list(self, folder: str = "") -> dict[str, Stamp]:
        return self.walk(folder).files

    def walk(self, folder: str = "") -> Tree:
        found, hidden, links = tree = Tree({}, [], [])
        folders = [f"{folder}/" if folder else ""]
        while folders:
            prefix = folders.pop()
            with suppress(FileNotFoundError), os.scandir(f"{self.url}/{prefix}") as entries:
                for entry in entries:
                    if entry.name[0] in "._":
                        hidden.append(prefix + entry.name)
                        continue
                    if entry.is_dir():
                        folders.append(f"{prefix}{entry.name}/")
                        links += [prefix + entry.name] if entry.is_symlink() else []
                        continue
                    try:
                        found[prefix + entry.name] = stamp_of(entry.stat())
                    except FileNotFoundError:
                        continue
        return tree

    def has_folder(self, folder: str) -> bool:
        return os.path.isdir(self._file(folder))

    def stamp(self, path: str) -> Stamp | None:
        try:
            return stamp_of(self._file(path).stat())
        except FileNotFoundError:
            return None

    def read(self, path: str) -> bytes | None:
        try:
            return self._file(path).read_bytes()
        except FileNotFoundError:
            return None

    def open(self, path: str, stamp: Stamp | None = None) -> "pa.NativeFile":
        import pyarrow as pa

        return pa.OSFile(str(self._file(path)))

    @contextmanager
    def create(self, path: str) -> Iterator[Draft]:
        target = self._file(path)
        _make_folder(target.parent)
        draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
        try:
            with draft.open("wb") as file:
                yield Draft(file)
                sync_file(file, target)
            os.replace(draft, target)
            sync_folder(target.parent)
        finally:
            draft.unlink(missing_ok=True)

    def sync(self, path: str) -> None:
        sync_closed_file(self._file(path))
        for folder in Path(path).parents:
            sync_folder(self.url / folder)

    def move(self, source: str, target: str, size: int | None = None) -> Stamp:
        _make_folder(self._file(target).parent)
        os.replace(self._file(source), self._file(target))
        sync_folder(self._file(target).parent)
        return stamp_of(self._file(target).stat())

    def copy(self, source: str, target: str, size: int | None = None) -> Stamp:
        """Files are never changed in place, so a hard link serves as a copy."""
        twin = f"{source}.{uuid.uuid4().hex}"
        try:
            os.link(self._file(source), self._file(twin))
        except OSError:  # this file system has no hard links
            with (
                syncing_at_end(),
                self._file(source).open("rb") as file,
                self.create(twin) as draft,
            ):
                shutil.copyfileobj(file, draft)
        return self.move(twin, target)

    def delete(self, path: str) -> None:
        with suppress(FileNotFoundError):
            self._file(path).unlink()
            sync_folder(self._file(path).parent)

    def clear(self, folder: str) -> None:
        with suppress(FileNotFoundError):
            shutil.rmtree(self._file(folder))

    @contextmanager
    def lock(self, job: str, wait: float) -> Iterator[None]:
        """The operating system holds the lock, and frees it when its holder dies."""
        from filelock import FileLock, Timeout

        _make_folder(Path(self.url))
        try:
            held = FileLock(self._file(f".{job}.lock")).acquire(timeout=wait)
        except Timeout:
            raise busy(self.url, job) from None
        with held:
            yield

    def attach(self, connection: "duckdb.DuckDBPyConnection") -> None:
        pass

    def _file(self, path: str) -> Path:
        return Path(self.url, path)


def stamp_of(status: os.stat_result) -> Stamp:
    return f"{status.st_size}:{status.st_mtime_ns}"


def _make_folder(folder: Path) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        sync_folder(folder.parent)
