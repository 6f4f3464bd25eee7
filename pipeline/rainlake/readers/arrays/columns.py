"""An array as the columns of a table: their names, their units and their values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.readers.arrays import cf
from rainlake.readers.arrays.variables import Load, Variable, texts
from rainlake.readers.binary_file import check_width
from rainlake.readers.recording import Source

_NAME_LISTS = "columns", "column_names", "channel_names", "channels", "names", "labels"
_UNIT_LISTS = "units", "channel_units", "column_units"
_UNIT_NAMES = {cf.elapsed_tick(unit): unit for unit in ("ns", "us", "ms", "s", "min", "h", "d")}


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    unit: str
    variable: Variable
    axis: int
    """The one along which the rows run."""
    field: str | None
    position: int
    """Among the columns of the variable or its field."""

    @property
    def rows(self) -> int:
        return self.variable.shape[self.axis]

    @property
    def group(self) -> str:
        return self.variable.path if self.field else self.variable.group


def is_list_of_names(variable: Variable) -> bool:
    return variable.dtype.kind in "SUO" and variable.name.lower() in _NAME_LISTS + _UNIT_LISTS


def is_readable(dtype: np.dtype) -> bool:
    is_text = dtype.kind in "SU" or dtype.metadata in ({"vlen": str}, {"vlen": bytes})
    return dtype.kind in "iufbMm" or is_text


def columns_of(
    variable: Variable, axis: int, siblings: Sequence[Variable], load: Load
) -> Iterator[Column]:
    if fields := variable.dtype.names:
        units = _listed(variable, _UNIT_LISTS, len(fields), siblings, load) or [""] * len(fields)
        for name, unit in zip(fields, units, strict=True):
            check_width(width := prod(variable.dtype[name].shape))
            for at in range(width):
                own = name if width == 1 else f"{name}_{at + 1}"
                yield Column(own, unit, variable, axis, name, at)
        return
    others = [at for at, size in enumerate(variable.shape) if at != axis and size > 1]
    check_width(width := prod(variable.shape[at] for at in others))
    unit = _UNIT_NAMES.get(cf.elapsed_tick(variable.unit), variable.unit)
    if not others:
        yield Column(variable.name, unit, variable, axis, None, 0)
        return
    names = _listed(variable, _NAME_LISTS, width, siblings, load)
    if variable.dimensions or not names:
        labels = product(*(_labels(variable, at, siblings, load) for at in others))
        names = ["_".join((variable.name, *each)) for each in labels]
    units = _listed(variable, _UNIT_LISTS, width, siblings, load) or [unit] * width
    for at, (name, unit) in enumerate(zip(names, units, strict=True)):
        yield Column(name, unit, variable, axis, None, at)


def values(columns: Sequence[Column], rows: range, load: Load, source: Source) -> list[pa.Array]:
    axes = {column.variable: column.axis for column in columns}
    span = slice(rows.start, rows.stop)
    parts = load([(variable, (slice(None),) * axis + (span,)) for variable, axis in axes.items()])
    decoded = {
        variable: np.moveaxis(cf.unpacked(variable, part), axis, 0)
        for (variable, axis), part in zip(axes.items(), parts, strict=True)
    }
    tables: dict[tuple[Variable, str | None], NDArray] = {}
    arrays = []
    for column in columns:
        if (key := (column.variable, column.field)) not in tables:
            part = decoded[column.variable]
            tables[key] = (part[column.field] if column.field else part).reshape(len(rows), -1)
        stored = tables[key][:, column.position]
        if cf.is_time(column.variable):
            times = cf.times(column.variable, stored, source)
            arrays.append(pa.array(times, pa.timestamp("ns", "UTC")))
        else:
            arrays.append(_as_arrow(stored))
    return arrays


def _as_arrow(stored: NDArray) -> pa.Array:
    kind = stored.dtype.kind
    if kind in "SUO":
        return pa.array(texts(stored), pa.string())
    if kind in "Mm":
        fine = np.datetime_data(stored.dtype)[0] in ("s", "ms", "us", "ns")
        stored = stored.astype(stored.dtype.newbyteorder("=") if fine else f"{kind}8[s]")
    elif kind == "f":
        stored = stored.astype(np.float32 if stored.itemsize <= 4 else np.float64, copy=False)
    return pa.array(stored.astype(stored.dtype.newbyteorder("="), copy=False))


def _listed(
    variable: Variable, names: Sequence[str], width: int, siblings: Sequence[Variable], load: Load
) -> list[str]:
    """A text for each column, from an attribute or from an array beside the variable."""
    for name, value in variable.attributes.items():
        if name.lower() in names and len(found := texts(value)) == width:
            return found
    for other in siblings:
        fits = other.name.lower() in names and prod(other.shape) == width
        if fits and len(found := texts(load([(other, ())])[0])) == width:
            return found
    return []


def _labels(variable: Variable, axis: int, siblings: Sequence[Variable], load: Load) -> list[str]:
    """The values of the axis's coordinate, or else numbers from 1."""
    size, dimension = variable.shape[axis], variable.dimensions[axis : axis + 1]
    along = [v for v in siblings if dimension and v.dimensions == dimension and v.shape == (size,)]
    for other in sorted(along, key=lambda each: each.path not in dimension):
        if other.path in dimension or other.dtype.kind in "SUO":
            stored = load([(other, ())])[0]
            labels = texts(stored) or [str(each).removesuffix(".0") for each in stored]
            if len(set(labels)) == size:
                return labels
    return [str(number + 1) for number in range(size)]
