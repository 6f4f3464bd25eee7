"""Process-wide settings for the command. The library must not change these for its caller."""

import ctypes
import gc
import io
import os
import sys
from contextlib import suppress

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's mallopt parameters


class _WithoutPandas:
    """PyArrow imports pandas wherever it is installed, which takes half a second."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("This command does not use pandas.", name=name)


def tune(command: str) -> None:
    # No command multiplies large matrices, and starting the BLAS threads slows NumPy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # cron's locale may not know a µ
        sys.stdout.reconfigure(encoding="utf-8")
    gc.set_threshold(200_000)  # imports make many objects, and no garbage
    if command in ("run", "compact", "sql", "demo"):
        sys.meta_path.insert(0, _WithoutPandas())
    if command == "run" and sys.platform == "linux":
        # Every batch needs the same buffers. Keeping them spares two thirds of the page faults.
        os.environ.setdefault("MIMALLOC_PURGE_DELAY", "-1")
        with suppress(AttributeError):  # another C library
            ctypes.CDLL(None).mallopt(_TRIM_THRESHOLD, 2**27)
            ctypes.CDLL(None).mallopt(_MMAP_THRESHOLD, 2**25)
