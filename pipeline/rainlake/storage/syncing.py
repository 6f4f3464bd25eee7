"""Makes local files and folders durable: one by one, or many together."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO

from rainlake.storage.common import start_writing

_waiting: ContextVar[dict[Path, bool] | None] = ContextVar("waiting", default=None)
"""Each path that is still to be synced, and whether it is a folder."""


@contextmanager
def without_syncing() -> Iterator[dict[Path, bool]]:
    """For files that are checked before they are used, or synced later with `Store.sync`."""
    token = _waiting.set(waiting := dict[Path, bool]())
    try:
        yield waiting
    finally:
        _waiting.reset(token)


@contextmanager
def syncing_at_end() -> Iterator[None]:
    """For changes that nothing relies on until the block has ended.

    A disk then commits them together, where each by itself would take milliseconds.
    """
    with without_syncing() as waiting:
        yield
    for path in sorted(waiting, key=waiting.__getitem__):  # the files first
        with suppress(FileNotFoundError):  # it was only a step on the way
            (_sync_folder_now if waiting[path] else _sync_file_now)(path)


def sync_closed_file(path: Path) -> None:
    if (waiting := _waiting.get()) is None:
        _sync_file_now(path)
    else:
        waiting[path] = False


def sync_file(file: IO[bytes], target: Path) -> None:
    """`target` is the path that the file is about to get."""
    file.flush()
    if (waiting := _waiting.get()) is None:
        os.fsync(file.fileno())
    else:
        start_writing(file)
        waiting[target] = False


def sync_folder(folder: Path) -> None:
    """Flush a folder's list of names to the disk."""
    if (waiting := _waiting.get()) is not None:
        waiting[folder] = True
    else:
        _sync_folder_now(folder)


def _sync_file_now(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _sync_folder_now(folder: Path) -> None:
    if os.name != "nt":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some network mounts cannot
                raise
        finally:
            os.close(descriptor)
