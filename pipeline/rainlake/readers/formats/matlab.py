"""MATLAB files: up to version 7 through SciPy, and version 7.3, which is HDF5, through h5py."""

import re
from collections.abc import Iterator
from dataclasses import replace
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import require
from rainlake.readers import library_process
from rainlake.readers.arrays import hdf5_file, tables
from rainlake.readers.arrays.variables import Load, Variable, in_memory, load_from_memory, texts
from rainlake.readers.recording import Block, Source, head_of

NAME = "MATLAB"

# Version 4 has no mark. It begins with a type, two sizes, a flag, a name's length and the name.
_VERSION_4 = re.compile(
    rb"[\x00\x01\x0a\x14\x1e\x28\x32\x33]\0{3}.{8}[\0\1]\0{3}[\x02-\x40]\0{3}[A-Za-z]\w*\0",
    re.DOTALL,
)
_DATENUM_1970 = 719_529
_LIKELY_DATENUMS = _DATENUM_1970, _DATENUM_1970 + 36_525


def recognises(head: bytes, path: Path) -> bool:
    return bool(_VERSION_4.match(head)) or head[124:128] in (
        b"\0\x01IM",
        b"\x01\0MI",
        b"\0\x02IM",
        b"\x02\0MI",
    )


def read(source: Source) -> Iterator[Block]:
    if hdf5_file.has_mark(head_of(source.path)):
        arrays, skipped, load_stored = _from_hdf5(source.path)
    else:
        arrays, skipped = library_process.call(_from_scipy, source.path)
        load_stored = load_from_memory

    def load(requests: Any) -> list[NDArray]:
        held = [isinstance(each.key, np.ndarray) for each, _ in requests]
        stored = [request for request, here in zip(requests, held, strict=True) if not here]
        parts = iter(load_stored(stored) if stored else ())
        return [
            load_from_memory([request])[0] if here else next(parts)
            for request, here in zip(requests, held, strict=True)
        ]

    variables = [_with_dates(each, load, source) for each in _with_text_lists(arrays)]
    return tables.blocks(variables, load, source, skipped)


def _from_scipy(path: Path) -> tuple[list[Variable], list[str]]:
    variables, skipped = [], []
    with path.open("rb") as file:
        stored = require("scipy.io", "matlab").loadmat(file)
    for top, value in stored.items():
        for name, array in () if top.startswith("__") else _flatten(top, value):
            if array is None:
                skipped.append(name)
            else:
                variables.append(in_memory(name, array))
    return variables, skipped


def _flatten(path: str, value: Any) -> Iterator[tuple[str, NDArray | None]]:
    if type(value).__name__ == "MatlabOpaque":  # a table, a datetime or another object
        yield (texts(value[0][0])[0] if path == "None" else path), None
    elif type(value) is not np.ndarray:
        yield path, None
    elif value.dtype.names:
        for number, struct in enumerate(value.ravel("F"), 1):
            group = path if value.size == 1 else f"{path}_{number}"
            for name in value.dtype.names:
                yield from _flatten(f"{group}/{name}", struct[name])
    elif value.dtype.kind == "O":
        for number, cell in enumerate(value.ravel("F"), 1):
            yield from _flatten(f"{path}_{number}", cell)
    else:
        yield path, value


def _from_hdf5(path: Path) -> tuple[list[Variable], list[str], Load]:
    """HDF5 has the axes in the reverse of MATLAB's order, and texts as numbers."""
    file = hdf5_file.contents(path)
    empty = [each for each in file.variables if each.number("MATLAB_empty", 0)]
    variables, skipped = [], file.skipped + [each.path for each in empty]
    for each in file.variables:
        if each in empty:
            continue
        if each.dtype.names:  # complex
            skipped.append(each.path)
        elif each.text("MATLAB_class") == "char":
            rows = np.atleast_2d(file.load([(each, ())])[0].T).astype("<u2")
            words = [row.tobytes().decode("utf-16-le", "replace") for row in rows]
            variables.append(in_memory(each.path, np.array(words)))
        else:
            variables.append(replace(each, shape=each.shape[::-1]))

    def load(requests: Any) -> list[NDArray]:
        turned = [
            (each, (slice(None),) * (len(each.shape) - len(part)) + part[::-1])
            for each, part in requests
        ]
        return [part.T for part in file.load(turned)]

    return variables, skipped, load


def _with_text_lists(variables: list[Variable]) -> list[Variable]:
    """Joins the texts of a cell array, which may name the columns of a matrix."""
    lists: dict[str, list[str]] = {}
    others = []
    for each in variables:
        cell, _, number = each.path.rpartition("_")
        is_text = each.dtype.kind == "U" and each.shape in ((0,), (1,))
        if is_text and number == str(len(lists.get(cell, ())) + 1):
            lists.setdefault(cell, []).append("".join(each.key))
        else:
            others.append(each)
    return others + [in_memory(path, np.array(words)) for path, words in lists.items()]


def _with_dates(variable: Variable, load: Load, source: Source) -> Variable:
    """A time in MATLAB's serial days would otherwise be mistaken for seconds."""
    options, size = source.options, prod(variable.shape)
    named = tables.names_a_time(variable.name) or variable.name.lower() in ("date", "dates")
    chosen = named or options.time_column in (variable.name, variable.path)
    is_vector = variable.dtype.kind in "iuf" and size == max(variable.shape, default=0) > 1
    if not (chosen and is_vector) or options.time_unit not in (None, "d"):
        return variable
    first = load([(variable, (slice(1),) * len(variable.shape))])[0].item()
    if not _LIKELY_DATENUMS[0] <= first <= _LIKELY_DATENUMS[1]:
        return variable
    source.note(
        f"{variable.path!r} is taken as MATLAB's serial dates. Give --time-unit s to read it as "
        "seconds."
    )
    days = load([(variable, ())])[0].astype(np.float64) - _DATENUM_1970
    # A serial date resolves 10 µs, so finer digits are noise.
    with np.errstate(invalid="ignore"):
        return in_memory(variable.path, (np.rint(days * 864e6) * 100).astype("M8[us]"))
