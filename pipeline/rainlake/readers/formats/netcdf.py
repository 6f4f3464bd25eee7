"""NetCDF 4 through h5py, and the classic NetCDF 3 through SciPy."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import DataError, require
from rainlake.readers import library_process
from rainlake.readers.arrays import cf, hdf5_file, tables
from rainlake.readers.arrays.variables import Load, Request, Variable
from rainlake.readers.recording import Block, Source

NAME = "NetCDF"

_CLASSIC, _WIDE = (b"CDF\x01", b"CDF\x02"), b"CDF\x05"
# What the NetCDF library stores where nothing was written. Bytes have no such value.
_DEFAULT_FILL = {
    "i2": -32767,
    "u2": 65535,
    "i4": -2147483647,
    "u4": 4294967295,
    "i8": -9223372036854775806,
    "u8": 18446744073709551614,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}


def recognises(head: bytes, path: Path) -> bool:
    if not hdf5_file.has_mark(head):
        return head.startswith((*_CLASSIC, _WIDE))
    file = hdf5_file.contents(path)
    marks = "_NCProperties", "_Netcdf4Dimid", "_Netcdf4Coordinates", "_nc3_strict"
    return any(mark in v.attributes for v in (file.groups[""], *file.variables) for mark in marks)


def read(source: Source) -> Iterator[Block]:
    with source.path.open("rb") as stream:
        mark = stream.read(4)
    if mark == _WIDE:
        raise DataError("this is NetCDF in the CDF-5 form. Convert it with nccopy -k nc4.")
    load: Load
    if mark in _CLASSIC:
        root, variables = library_process.call(_list_classic, source.path)
        load, groups, skipped = partial(_load_classic, source.path), [root], []
    else:
        file = hdf5_file.contents(source.path)
        variables, groups = _at_full_length(file.variables), [*file.groups.values()]
        load = partial(_load_padded, file.load)
        dimensions = {name for each in variables for name in each.dimensions}
        skipped = [name for name in file.skipped if name not in dimensions]
    for each in variables:
        if each.text("sample_dimension", "instance_dimension"):
            raise DataError(
                f"{each.path!r} shows that several series are joined in one array. "
                "Save them with a dimension for the station."
            )
    times = [each for each in variables if cf.is_time(each) and each.dimensions == (each.path,)]
    if times and all(each.shape[0] < 2 for each in times):  # its other axes are no histories
        raise DataError(
            "the file holds fewer than two times. Join such files along the time first."
        )
    bounds = {each.text("bounds") for each in variables}
    skipped += [each.path for each in variables if each.name in bounds]
    variables = [_with_fill(each) for each in variables if each.name not in bounds]
    # Other times along the same dimension would make the choice ambiguous.
    axes = {each.dimensions for each in times}
    if not source.options.time_column:
        extra = [v for v in variables if cf.is_time(v) and v.dimensions in axes - {(v.path,)}]
        skipped += [each.path for each in extra]
        variables = [each for each in variables if each not in extra]
    return tables.blocks(variables, load, source, skipped, groups)


def _at_full_length(variables: list[Variable]) -> list[Variable]:
    """Along an unlimited dimension, HDF5 holds each variable only as far as it was written."""
    sizes: dict[str, int] = {}
    for each in variables:
        for name, size in zip(each.dimensions, each.shape, strict=False):
            sizes[name] = max(size, sizes.get(name, 0))
    return [replace(v, shape=tuple(sizes[d] for d in v.dimensions) or v.shape) for v in variables]


def _load_padded(load: Load, requests: Sequence[Request]) -> list[NDArray]:
    parts = []
    for (variable, index), part in zip(requests, load(requests), strict=True):
        shape = np.broadcast_to(0, variable.shape)[index].shape
        if part.shape != shape:
            fill = variable.numbers("_FillValue")
            if not len(fill) and part.dtype.kind != "O":
                raise DataError(f"{variable.path!r} ends early and has no _FillValue. Complete it.")
            written, part = part, np.full(shape, fill[0] if len(fill) else "", part.dtype)
            part[tuple(map(slice, written.shape))] = written
        parts.append(part)
    return parts


def _with_fill(variable: Variable) -> Variable:
    fill = _DEFAULT_FILL.get(variable.dtype.str[1:])
    if fill is None or variable.text("_Unsigned"):
        return variable
    return replace(variable, attributes={"_FillValue": fill, **variable.attributes})


def _open_classic(path: Path) -> Any:
    return require("scipy.io", "netcdf").netcdf_file(path, mmap=True)


def _list_classic(path: Path) -> tuple[Variable, list[Variable]]:
    variables = []
    with _open_classic(path) as file:
        for key, stored in file.variables.items():
            shape, dtype, dimensions = stored.shape, stored.data.dtype, stored.dimensions
            if dtype.kind == "S" and shape:  # the last axis holds the letters of a text
                shape, dtype, dimensions = shape[:-1], np.dtype(f"S{shape[-1]}"), dimensions[:-1]
            name = key.encode("latin-1").decode(errors="replace")
            variables.append(Variable(name, shape, dtype, _attributes(stored), dimensions, key))
        return Variable("", (), np.dtype(object), _attributes(file)), variables


def _attributes(item: Any) -> dict[str, Any]:
    return dict(vars(item)["_attributes"])  # SciPy has no public list of them


def _load_classic(path: Path, requests: Sequence[Request]) -> list[NDArray]:
    return library_process.call(_read_classic, path, requests)


def _read_classic(path: Path, requests: Sequence[Request]) -> list[NDArray]:
    with _open_classic(path) as file:
        parts = [
            np.array(file.variables[each.key].data[part], order="C") for each, part in requests
        ]
    return [
        part.view(each.dtype)[..., 0] if each.dtype.kind == "S" and part.ndim else part
        for (each, _), part in zip(requests, parts, strict=True)
    ]
