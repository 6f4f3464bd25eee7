"""Where a run's tasks execute."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from contextlib import contextmanager
from typing import NamedTuple

from rainlake.errors import DataError, UsageError, require
from rainlake.version import __version__

_CONNECT_SECONDS = 20
_RETURN_SECONDS = 120
"""How long a cluster may be without any worker."""


class Workers(NamedTuple):
    executor: Executor
    size: int
    stop: threading.Event | None = None
    """Set when tasks should give up. Workers that can be killed need none."""
    check: Callable[[], None] = lambda: None
    """Called while no task ends. Raises if none ever will."""
    is_local: bool = True


@contextmanager
def threads(size: int) -> Iterator[Workers]:
    pool, stop = ThreadPoolExecutor(size), threading.Event()
    try:
        yield Workers(pool, size, stop)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def can_fork() -> bool:
    return sys.platform == "linux" and threading.active_count() == 1


@contextmanager
def forks(size: int, tasks: int) -> Iterator[Workers]:
    """Copies of this process, with all that it has loaded.

    The kernels release the GIL, but threads still sleep on it thousands of times a second. On a
    virtual machine that cost a third of a run's time.
    """
    context = multiprocessing.get_context("fork")
    pool = ProcessPoolExecutor(min(size, tasks), context, _follow_parent, (os.getpid(),))
    try:
        pool.submit(int).result()  # forks now, before any thread starts
        yield Workers(pool, size)
    except BrokenExecutor:
        raise DataError(
            "A worker was killed, perhaps for lack of memory. The work that was finished is "
            "kept: run again, with fewer --workers."
        ) from None
    finally:
        for child in multiprocessing.active_children():
            child.kill()  # every task may die at any moment
        pool.shutdown(cancel_futures=True)


def _follow_parent(parent: int) -> None:
    """A worker must not outlive the run, whose lock it shares."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    set_parent_death_signal = 1
    ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


@contextmanager
def cluster(address: str, size: int | None) -> Iterator[Workers]:
    """The workers of a Dask scheduler, which runs a task again if its worker dies."""
    dask = require("distributed", "dask")
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise UsageError(f"No Dask scheduler answers at {address}. Check --scheduler.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
            versions = set(client.run(_version).values())
        except (TimeoutError, ImportError):
            raise UsageError(f"{address} has no workers on which Rainlake is installed.") from None
        if versions != {_version()}:
            raise UsageError(f"The workers of {address} must all have Rainlake {_version()}.")

        def check() -> None:
            try:
                client.wait_for_workers(1, timeout=_RETURN_SECONDS)
            except OSError:  # a time-out is one too
                raise DataError(
                    f"{address} has lost all its workers. The work that was finished is kept."
                ) from None

        try:
            size = size or 2 * sum(client.nthreads().values())
            yield Workers(client.get_executor(pure=False), size, check=check, is_local=False)
        except (dask.KilledWorker, CancelledError):
            raise DataError(
                "The cluster lost a task and could not repeat it. The work that was finished is "
                "kept."
            ) from None


def _version() -> str:
    return __version__
