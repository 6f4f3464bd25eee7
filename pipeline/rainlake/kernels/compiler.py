"""How every kernel is compiled and cached."""

import hashlib
import logging
import os
import pickle
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import caching, codegen, config, serialize

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger("rainlake")

seconds_compiling: list[float] = []
"""For each kernel that this process had to compile."""

# Without the runtime (_nrt) there is no reference counting between kernels, and no allocation.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def vector_unit() -> str:
    """Of the CPU that Numba compiles for: "avx512f", "avx2", or "portable" for any other."""
    features = (
        codegen.get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    )
    return next((name for name in ("avx512f", "avx2") if f"+{name}" in features), "portable")


def kernel(function: Function) -> Function:
    """Compile a function on first use, with strict IEEE arithmetic, and keep it on disk."""
    return _cached(function, fastmath=False)


def summing_kernel(function: Function) -> Function:
    """A kernel over finite numbers whose sums may be reordered, which lets them vectorise."""
    return _cached(function, fastmath={"reassoc", "nnan", "nsz", "contract"})


def helper(function: Function) -> Function:
    """A function that only kernels call. It is compiled into them."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def _cached(function: Function, fastmath: bool | set[str]) -> Function:
    dispatcher = numba.njit(fastmath=fastmath, **_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder is writable: compile in every process
        dispatcher._cache = _Cache(function)  # noqa: SLF001  # Numba has no public way to set it
    return dispatcher


class _Cache(caching.FunctionCache):
    """Numba's disk cache, with one self-contained file per compiled signature.

    The stock cache keeps a shared index, which simultaneous cold starts can leave pointing at
    another signature's code, and it misses edits to a helper in another file.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            compiled = pickle.loads(self._file(sig, target_context.codegen()).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            _announce_compiling()
            self._missed_at = time.monotonic()
            return None
        return self._impl.rebuild(target_context, compiled)

    def save_overload(self, sig: Any, data: Any) -> None:
        seconds_compiling.append(time.monotonic() - self._missed_at)
        file = self._file(sig, data.codegen)
        draft = file.with_suffix(f".{uuid.uuid4().hex}.tmp")
        with suppress(OSError):  # a full disk costs the next process a compilation, no more
            try:
                draft.write_bytes(serialize.dumps(self._impl.reduce(data)))
                os.replace(draft, file)
            finally:
                draft.unlink(missing_ok=True)

    def _file(self, sig: Any, target: Any) -> Path:
        key = (str(sig), target.magic_tuple(), config.BOUNDSCHECK, _build())
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:24]
        return Path(self.cache_path, f"{self._py_func.__name__}-{digest}.nbc")


@cache
def _build() -> tuple[str, ...]:
    """Everything besides signature and CPU that decides the machine code."""
    sources = b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(sources).hexdigest(), numba.__version__, sys.version


@cache
def _announce_compiling() -> None:
    log.info("Compiling kernels for this CPU. This takes a few seconds, once.")
