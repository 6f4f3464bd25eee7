"""Counting many short histories in one call, on all cores."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.cores import cores
from rainlake.counting.counter import check_gate
from rainlake.counting.histories import By, Histories, as_histories
from rainlake.counting.points import Points, means, ranges
from rainlake.counting.residue import Residue, Treatment
from rainlake.counting.samples import as_samples, present
from rainlake.errors import UsageError
from rainlake.kernels.many import count_each
from rainlake.kernels.rainflow import SLACK
from rainlake.kernels.turning_points import MISSING

Result = TypeVar("Result")
_COLUMNS = {
    "range": np.float64,
    "mean": np.float64,
    "count": np.float64,
    "start": np.uint32,
    "end": np.uint32,
}
_LARGEST_PART, _SMALLEST_PART = 2**24, 2**16
"""In samples. A part reserves room for the worst case, and a thread should have enough to do."""


class Counted(NamedTuple):
    """The rows of some histories, in the order of those."""

    sizes: NDArray
    columns: dict[str, NDArray]

    @property
    def histories(self) -> NDArray:
        """For each row, the number of its history among these."""
        return np.arange(len(self.sizes), dtype=np.uint32).repeat(self.sizes)

    def take(self, rows: NDArray) -> "Counted":
        sizes = np.bincount(self.histories[rows], minlength=len(self.sizes))
        return Counted(sizes, {name: column[rows] for name, column in self.columns.items()})


def rainflow_each(
    histories: Any,
    *,
    by: By = None,
    value: str | None = None,
    residue: Treatment = "half",
    gate: float = 0.0,
    workers: int | None = None,
) -> pl.DataFrame:
    """Count many histories, such as the nodes of a model or a set of load cases, by ASTM E1049.

    Args:
        histories: A 2-D array with one history a row, a list of vectors, or a Polars frame.
            Missing samples are bridged, so short rows may be padded with NaN.
        by: For a frame, the columns that tell its histories apart. `frame.group_by(...)` may be
            passed instead. Each history's rows must be in order of time.
        value: For a frame, the column of samples, unless there is only one other.
        residue: As in `rainflow`.
        gate: As in `rainflow`.
        workers: The number of threads. The default is one for each core.

    Returns:
        A row for each cycle: its `history` from 0, or its keys, its `range`, `mean` and `count`,
        and the indices `start` and `end` within its history.

    >>> rainlake.rainflow_each([[0, 5, 1, 4, 0], [0, 2]]).select("history", "range", "count").rows()
    [(0, 3.0, 1.0), (0, 5.0, 0.5), (0, 5.0, 0.5), (1, 2.0, 0.5)]
    """
    found = as_histories(histories, by, value)
    if taken := [name for name in found.keys.columns if name in _COLUMNS]:
        raise UsageError(f"The result has a column {taken[0]!r} of its own. Rename that key.")
    is_numbered = not isinstance(histories, pl.DataFrame | pl.dataframe.group_by.GroupBy)

    def table(first: int, counted: Counted, *_: NDArray) -> pl.DataFrame:
        numbers = np.arange(first, first + len(counted.sizes), dtype=np.uint32).repeat(
            counted.sizes
        )
        keys = pl.DataFrame({"history": numbers}) if is_numbered else found.keys[numbers]
        return keys.hstack(pl.DataFrame(counted.columns))

    return pl.concat(map_counts(table, found, residue, gate, workers, _LARGEST_PART), rechunk=False)


def map_counts(
    function: Callable[[int, Counted, NDArray, NDArray], Result],
    histories: Histories,
    residue: Treatment,
    gate: float,
    workers: int | None,
    largest_part: int,
) -> list[Result]:
    """`function` gets each part's first number, its rows, its samples and their bounds."""
    check_gate(gate)
    if workers is not None and workers < 1:
        raise UsageError(f"workers must be 1 or more, not {workers}.")
    threads, size = workers or cores(), len(histories.samples)
    rounds = max(1, math.ceil(size / threads / largest_part))

    def count_part(part: tuple[int, NDArray, NDArray]) -> Result:
        counted = _count(*part[1:], residue)
        if gate:
            counted = counted.take(np.flatnonzero(counted.columns["range"] >= gate))
        return function(part[0], counted, *part[1:])

    with ThreadPoolExecutor(threads) as pool:
        parts = histories.parts(max(_SMALLEST_PART, math.ceil(size / threads / rounds)))
        return list(pool.map(count_part, parts))


def _count(samples: NDArray, bounds: NDArray, residue: Treatment) -> Counted:
    longest, kind = int(np.diff(bounds).max(initial=0)) + SLACK, samples.dtype
    room = tuple(np.empty(n * longest, each) for n in (1, 2) for each in (kind, np.int32))
    columns = {name: np.empty(len(samples), each) for name, each in _COLUMNS.items()}
    sizes = np.empty(len(bounds) - 1, np.int64)
    left = np.empty(0 if residue == "half" else len(samples) + len(bounds), np.int64)
    rows, points = count_each(samples, bounds, room, tuple(columns.values()), sizes, left)
    if rows == MISSING:
        return _with_missing(samples, bounds, residue)
    counted = Counted(sizes, {name: column[:rows] for name, column in columns.items()})
    return (
        counted
        if residue == "half"
        else _with_residues(counted, samples, bounds, left[:points], residue)
    )


def _with_missing(samples: NDArray, bounds: NDArray, residue: Treatment) -> Counted:
    kept = np.flatnonzero(present(samples))
    counted = _count(as_samples(samples[kept]), shorter := kept.searchsorted(bounds), residue)
    history = counted.histories
    for name in "start", "end":
        counted.columns[name][:] = kept[shorter[history] + counted.columns[name]] - bounds[history]
    return counted


def _with_residues(
    closed: Counted, samples: NDArray, bounds: NDArray, keys: NDArray, residue: Treatment
) -> Counted:
    """All residues are treated at once, as one history that is split between them."""
    values = np.full(len(keys), np.nan)
    values[keys >= 0] = samples[keys[keys >= 0]]
    values, keys = Residue(residue).finish(Points(values, keys))
    history = bounds.searchsorted(keys[::2], "right") - 1
    starts, ends = keys[::2] - bounds[history], keys[1::2] - bounds[history]
    more = ranges(values), means(values), np.ones(len(history)), starts, ends
    order = np.r_[closed.histories, history].argsort(kind="stable")
    columns = {
        name: np.r_[column, added.astype(column.dtype)][order]
        for (name, column), added in zip(closed.columns.items(), more, strict=True)
    }
    return Counted(closed.sizes + np.bincount(history, minlength=len(closed.sizes)), columns)
