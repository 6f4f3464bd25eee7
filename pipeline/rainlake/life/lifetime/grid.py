"""Sorting ten-minute windows into bins of their operating conditions."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.counting.levels import bin_edge, bin_of
from rainlake.errors import UsageError, nearest
from rainlake.life.arguments import positive

_MAX_FRACTIONAL_STATES = 50


class Grid:
    """The distinct bins of several tables of windows, in rising order."""

    def __init__(self, tables: Sequence[pl.DataFrame], widths: Mapping[str, float]) -> None:
        windows = _stacked(tables)
        ids, first = _distinct(windows.get_columns(), len(windows))
        self.bins = windows[first]
        # For each table, the bin of each of its rows.
        self.ids = np.split(ids, np.cumsum([len(table) for table in tables])[:-1])
        self.numbers = np.zeros((len(first), len(widths)), np.int64)
        for i, name in enumerate(widths):
            self.numbers[:, i] = self.bins[name].to_numpy()
        self.states = self.groups(without=list(widths))
        self._widths = widths

    def __len__(self) -> int:
        return len(self.bins)

    def groups(self, without: Sequence[str]) -> NDArray:
        """One number for all bins that differ only in these conditions."""
        return _distinct([each for each in self.bins if each.name not in without], len(self))[0]

    def table(self, **values: NDArray) -> pl.DataFrame:
        """The edges or the state of each condition, and then the values."""
        columns = []
        for each in self.bins:
            if width := self._widths.get(each.name):
                columns.append(pl.Series(f"{each.name}_low", bin_edge(each.to_numpy(), width)))
                columns.append(pl.Series(f"{each.name}_high", bin_edge(each.to_numpy() + 1, width)))
            else:
                columns.append(each)
        columns += [pl.Series(name, each, nan_to_null=True) for name, each in values.items()]
        names = [each.name for each in columns]
        if twice := [name for name in names if names.count(name) > 1]:
            raise UsageError(f"{twice[0]!r} is a column of the result. Rename that condition.")
        return pl.DataFrame(columns)


def names_of(conditions: Any) -> list[str]:
    names = list(
        conditions if isinstance(conditions, Mapping) else getattr(conditions, "columns", ())
    )
    if not names or not all(isinstance(name, str) for name in names):
        raise UsageError('Give the conditions as a table, or by name, such as {"wind": speeds}.')
    return names


def binned(conditions: Any, names: Sequence[str], widths: Mapping[str, float]) -> pl.DataFrame:
    """A row for each window, with bin numbers and states. What is unknown is null."""
    given = names_of(conditions)
    for name in (*names, *widths):
        if name not in given:
            raise UsageError(f"There is no condition {name!r}. {nearest(name, given)}")
    columns = [
        _numbers(name, conditions[name], widths[name])
        if name in widths
        else _states(name, conditions[name])
        for name in names
    ]
    if len({len(each) for each in columns}) > 1:
        lengths = ", ".join(f"{each.name!r} has {len(each)}" for each in columns)
        raise UsageError(f"Each condition needs one value for each window, but {lengths}.")
    return pl.DataFrame(columns)


def _stacked(tables: Sequence[pl.DataFrame]) -> pl.DataFrame:
    for name in tables[0].columns:
        if len({table[name].dtype == pl.String for table in tables}) > 1:
            raise UsageError(f"The state {name!r} is text in one record and numbers in another.")
    return pl.concat([table.select(tables[0].columns) for table in tables], how="vertical_relaxed")


def vector(name: str, values: Any) -> NDArray:
    """Floats, with NaN for what is missing or masked."""
    try:
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(float), np.nan)
        if (array := np.array(values, float)).ndim == 1:
            return array
    except (TypeError, ValueError):
        pass
    raise UsageError(f"{name} must be a one-dimensional array of numbers.")


def _numbers(name: str, values: Any, width: float) -> pl.Series:
    values, width = vector(repr(name), values), positive(f"The width of {name!r}", width)
    known = np.isfinite(values)
    if (largest := np.abs(values[known]).max(initial=0)) > 1e15 * width:
        raise UsageError(f"The width {width:g} of {name!r} is too small for the value {largest:g}.")
    numbers = pl.Series(name, bin_of(np.where(known, values, 0), width))
    return numbers.scatter(np.flatnonzero(~known), None)


def _states(name: str, values: Any) -> pl.Series:
    if np.ndim(values) != 1:
        raise UsageError(f"{name!r} must be a one-dimensional array, with a state for each window.")
    if not isinstance(values, pl.Series):
        array: Any = values if isinstance(values, np.ndarray) else np.array(values, object)
        if array.dtype == object or np.ma.isMaskedArray(array):
            # pandas marks a missing text with NaN, which differs from itself
            array = np.array(array.tolist(), object)
            array[array != array] = None
            array = array.tolist()
        values = pl.Series(array, strict=False)
    states = values.alias(name)
    if states.dtype.is_float():
        states = states.cast(pl.Float64).fill_nan(None) + 0.0
        if (states != states.round()).any() and states.n_unique() > _MAX_FRACTIONAL_STATES:
            raise UsageError(f"{name!r} has too many values to be a state. Give it a bin width.")
    return states if states.dtype.is_numeric() or states.dtype == pl.Boolean else states.cast(str)


def _distinct(columns: Sequence[pl.Series], rows: int) -> tuple[NDArray, NDArray]:
    """The rank of each row among the distinct rows, and the first row of each rank."""
    ids, first = np.zeros(rows, np.int64), np.zeros(1, np.int64)
    for column in columns:
        keys = ids * (rows + 1) + column.rank("dense").to_numpy().astype(np.int64)
        _, first, ids = np.unique(keys, return_index=True, return_inverse=True)
    return ids, first
