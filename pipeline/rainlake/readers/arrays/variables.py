"""An array in a file, described without its values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.readers.binary_file import label


@dataclass(frozen=True, eq=False)
class Variable:
    path: str
    """Its groups and its name, with slashes between them."""
    shape: tuple[int, ...]
    dtype: np.dtype
    attributes: Mapping[str, Any] = field(default_factory=dict)
    dimensions: tuple[str, ...] = ()
    """The names of its axes, if the file has them."""
    key: Any = None
    """What the file's `Load` needs to find it."""

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def group(self) -> str:
        return self.path.rpartition("/")[0]

    @property
    def unit(self) -> str:
        return self.text("units", "unit", "Units", "Unit", "yunit", "unit_string")

    def text(self, *names: str) -> str:
        """The first of these attributes that is one text."""
        found = (texts(self.attributes.get(name, ())) for name in names)
        return next((each[0] for each in found if len(each) == 1), "")

    def numbers(self, name: str) -> NDArray:
        values = np.ravel(self.attributes.get(name, ()))
        return values if values.dtype.kind in "iuf" else np.empty(0)

    def number(self, name: str, default: float) -> float:
        return float(values[0]) if len(values := self.numbers(name)) == 1 else default


Request = tuple[Variable, tuple[slice, ...]]
Load = Callable[[Sequence[Request]], list[NDArray]]
"""Reads a part of each of some variables."""


def in_memory(path: str, values: NDArray, attributes: Mapping[str, Any] | None = None) -> Variable:
    return Variable(path, values.shape, values.dtype, attributes or {}, key=values)


def load_from_memory(requests: Sequence[Request]) -> list[NDArray]:
    return [np.asarray(variable.key[part]) for variable, part in requests]


def texts(values: Any) -> list[str]:
    items = np.ravel(values).tolist()
    return [
        label(each) if isinstance(each, bytes) else each.strip()
        for each in items
        if isinstance(each, bytes | str)
    ]
