"""Calls a library in a second process, where a corrupt file can crash or hang it without harm.

One process serves all files, and is started again after a crash. It keeps no file open.
"""

import atexit
import faulthandler
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from rainlake.errors import DataError

Result = TypeVar("Result")

PATIENCE_SECONDS = 20.0
_SLOWEST_BYTES_PER_SECOND = 200_000
_MEMORY_BYTES = 4 * 2**30
_START = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as m; m.serve()"

# By process id, because a fork must not share its parent's pipes.
_children: dict[int, subprocess.Popen] = {}
_locks: dict[int, threading.Lock] = {}


def call(function: Callable[..., Result], path: Path, *arguments: Any) -> Result:
    """`function(path, *arguments)`. Whatever goes wrong in it is a DataError."""
    seconds = PATIENCE_SECONDS + path.stat().st_size / _SLOWEST_BYTES_PER_SECOND
    with _locks.setdefault(os.getpid(), threading.Lock()):
        child = _child()
        assert child.stdin and child.stdout
        try:
            pickle.dump((seconds, function, (path.absolute(), *arguments)), child.stdin)
            child.stdin.flush()
            problem, result = pickle.load(child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            _stop()
            raise DataError(
                "the library that reads this format crashed or hung, so the file is probably "
                "damaged. Copy or export it again."
            ) from None
        except BaseException:
            _stop()  # or the next call would get this one's answer
            raise
    if problem:
        raise DataError(problem)
    return result


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # libraries print
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # the limit is lower already
            resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, _MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    while True:  # until EOFError, when the parent has ended
        seconds, function, arguments = pickle.load(sys.stdin.buffer)
        faulthandler.dump_traceback_later(seconds, exit=True)  # works while C code holds the GIL
        answer = _answer(function, arguments)
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(answer, answers, protocol=5)
        answers.flush()
        del answer


def _answer(function: Callable[..., Any], arguments: tuple) -> tuple[str | None, Any]:
    try:
        return None, function(*arguments)
    except DataError as error:
        return str(error), None
    except MemoryError:
        return "the file is damaged, or needs more than 4 GiB of memory. Export it in parts.", None
    except Exception as error:  # on a corrupt file, a library may raise anything
        why = f"{type(error).__name__}: {error}".splitlines()[0].rstrip(". ")[:200]
        return (
            f"the file cannot be read, and may be damaged ({why}). Copy or export it again.",
            None,
        )


def _child() -> subprocess.Popen:
    child = _children.get(os.getpid())
    if child is None or child.poll() is not None:
        _stop()
        child = _children[os.getpid()] = subprocess.Popen(
            [sys.executable, "-c", _START, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread's buffer counts as memory
        )
    return child


@atexit.register
def _stop() -> None:
    if child := _children.pop(os.getpid(), None):
        with suppress(OSError), child:
            child.kill()
