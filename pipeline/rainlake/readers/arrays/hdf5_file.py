"""The data sets of an HDF5 file. h5py runs in a subprocess, as corrupt files can crash it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import DataError, require
from rainlake.readers import library_process
from rainlake.readers.arrays.variables import Load, Request, Variable, texts
from rainlake.readers.binary_file import damaged

_MARK = b"\x89HDF\r\n\x1a\n"
_SMALL_BYTES = 2**26
_BEST_COMPRESSION = 2000  # deflate reaches 1,032


@dataclass(frozen=True)
class Contents:
    variables: list[Variable]
    groups: dict[str, Variable]
    """For their attributes. The root is ''."""
    skipped: list[str]
    """Links to other files, objects, and data sets that were never written."""
    load: Load


def has_mark(head: bytes) -> bool:
    return any(head.startswith(_MARK, at) for at in (0, 512, 1024, 2048))


def contents(path: Path) -> Contents:
    status = path.stat()
    return _cached(path.absolute(), status.st_ino, status.st_size, status.st_ctime_ns)


@lru_cache(1)  # several formats look into one file
def _cached(path: Path, *version: int) -> Contents:
    return Contents(*library_process.call(_list, path), partial(_load, path))


def _load(path: Path, requests: Sequence[Request]) -> list[NDArray]:
    return library_process.call(_read, path, [(each.key, part) for each, part in requests])


def _open(path: Path) -> Any:
    return require("h5py", "hdf5").File(path, "r", locking=False)


def _read(path: Path, requests: list[tuple[str, tuple[slice, ...]]]) -> list[NDArray]:
    with _open(path) as file:
        return [np.asarray(file[key][part]) for key, part in requests]


def _list(path: Path) -> tuple[list[Variable], dict[str, Variable], list[str]]:
    variables, groups, skipped = [], {}, []
    with _open(path) as file:
        for name, item in _walk(file, "", set()):
            if hasattr(item, "keys"):
                groups[name] = Variable(name, (), np.dtype(object), _attributes(item))
            elif getattr(item, "shape", None) is None or not _is_stored(item):
                skipped.append(name)
            else:
                described = item.shape, item.dtype, _attributes(item), _dimensions(item)
                variables.append(Variable(name, *described, key=item.name))
    return variables, groups, skipped


def _walk(item: Any, path: str, seen: set) -> Iterator[tuple[str, Any]]:
    h5py = require("h5py", "hdf5")
    if item.id in seen:
        return
    seen.add(item.id)
    if "MATLAB_object_decode" in item.attrs or "MATLAB_sparse" in item.attrs:
        yield path, None
    elif isinstance(item, h5py.Group):
        yield path, item
        for name in item:
            link, inner = item.get(name, getlink=True), f"{path}/{name}".lstrip("/")
            if isinstance(link, h5py.ExternalLink):
                yield inner, None
            elif isinstance(link, h5py.HardLink) and name not in ("#refs#", "#subsystem#"):
                yield from _walk(item[name], inner, seen)
    elif isinstance(item, h5py.Dataset):
        if h5py.check_ref_dtype(item.dtype) and "#refs#" in item.file and _is_stored(item):
            # MATLAB's cells, and the fields of its struct arrays.
            group, _, name = path.rpartition("/")
            for number, reference in enumerate(item[()].flat, 1):
                is_cell = "MATLAB_class" in item.attrs
                inner = f"{path}_{number}" if is_cell else f"{group}_{number}/{name}"
                yield from _walk(item.file[reference], inner, seen)
        else:
            yield path, item


def _is_stored(item: Any) -> bool:
    if item.is_virtual or item.external or not (stored := item.id.get_storage_size()):
        return False
    if (claimed := prod(item.shape) * item.dtype.itemsize) > max(
        _SMALL_BYTES, _BEST_COMPRESSION * stored
    ):
        raise damaged(f"{item.name!r} claims {claimed:,} bytes, and holds {stored:,}")
    h5py, settings = require("h5py", "hdf5"), item.id.get_create_plist()
    for code, *_, name in map(settings.get_filter, range(settings.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            raise DataError(
                f"{item.name!r} is compressed with the plug-in {texts(name)[0] or code}. "
                "Save it with gzip compression or with none."
            )
    is_marked = any(name in item.attrs for name in ("_FillValue", "_Netcdf4Coordinates"))
    if item.chunks and not is_marked and not (item.dtype.kind == "f" and np.isnan(item.fillvalue)):
        needed = prod(
            -(-size // chunk) for size, chunk in zip(item.shape, item.chunks, strict=True)
        )
        if item.id.get_num_chunks() < needed:  # the rest would be read as zeros
            raise damaged(f"a part of {item.name!r} was never written")
    return True


def _attributes(item: Any) -> dict[str, Any]:
    found = {}
    for name in item.attrs:
        with suppress(OSError, TypeError):  # of a type that NumPy lacks
            value = np.asarray(item.attrs[name])
            found[name] = value if value.dtype.kind in "iufb" else texts(value)
    return found


def _dimensions(item: Any) -> tuple[str, ...]:
    if texts(item.attrs.get("CLASS", ())) == ["DIMENSION_SCALE"]:
        return (item.name[1:], *(f"{item.name[1:]} {axis}" for axis in range(1, item.ndim)))
    scales = item.attrs.get("DIMENSION_LIST", ())
    if not all(len(each) for each in scales):
        return ()
    return tuple(item.file[each[0]].name[1:] for each in scales)
