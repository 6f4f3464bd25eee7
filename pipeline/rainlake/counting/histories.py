"""Turns whatever a user passes as many histories into one vector of samples with bounds."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.counting.samples import as_samples
from rainlake.counting.stream import MAX_PIECE
from rainlake.errors import DataError, UsageError, nearest

By = str | Sequence[str] | None


class Histories(NamedTuple):
    samples: NDArray
    bounds: NDArray
    """History h is samples[bounds[h]:bounds[h + 1]]."""
    keys: pl.DataFrame
    """A row for each history, which names it."""

    def parts(self, size: int) -> Iterator[tuple[int, NDArray, NDArray]]:
        """Whole histories of about so many samples: the first one's number, samples and bounds."""
        cuts = self.bounds.searchsorted(np.arange(size, self.bounds[-1], size))
        for first, stop in list(pairwise(np.unique([0, *cuts, len(self.keys)]).tolist())) or [
            (0, 0)
        ]:
            bounds = self.bounds[first : stop + 1]
            yield first, self.samples[bounds[0] : bounds[-1]], bounds - bounds[0]


def as_histories(given: Any, by: By, value: str | None) -> Histories:
    if isinstance(given, pl.dataframe.group_by.GroupBy):
        found = _from_frame(given.df.select(*given.by, **given.named_by), given.df, value)
    elif isinstance(given, pl.DataFrame) and by is not None:
        names = [by] if isinstance(by, str) else list(by)
        found = _from_frame(pl.DataFrame([_column(given, name) for name in names]), given, value)
    elif by is not None or value is not None or hasattr(given, "columns"):
        raise UsageError(
            "A table must be a Polars frame with `by`, the columns that tell its histories apart. "
            "If each column is a history, pass frame.to_numpy().T."
        )
    else:
        found = _from_rows(given)
    if np.diff(found.bounds).max(initial=0) > MAX_PIECE:
        raise DataError(f"A history has over {MAX_PIECE:,} samples. Count it with rainflow().")
    return found


def _from_rows(rows: Any) -> Histories:
    if isinstance(rows, np.ndarray) and rows.dtype != object:
        if rows.ndim != 2:
            raise DataError(f"Pass an array with one history a row, not the shape {rows.shape}.")
        samples, sizes = as_samples(rows.ravel()), np.full(len(rows), rows.shape[1])
    else:
        vectors = [as_samples(each) for each in rows]
        samples, sizes = (
            as_samples(np.concatenate(vectors or [np.empty(0)])),
            np.array([*map(len, vectors)], int),
        )
    keys = pl.DataFrame({"history": np.arange(len(sizes), dtype=np.uint32)})
    return Histories(samples, np.r_[0, sizes.cumsum()], keys)


def _from_frame(keys: pl.DataFrame, frame: pl.DataFrame, value: str | None) -> Histories:
    """The histories come in the order of their first rows."""
    others = [name for name in frame.columns if name not in keys.columns]
    if value is None and len(others) != 1:
        raise UsageError(f"Say with `value` which column holds the samples: one of {others}.")
    samples = _column(frame, value or others[0])
    # Mostly each history's rows stand together, and then no sample needs to be moved.
    changes = pl.any_horizontal(pl.all().slice(1).ne_missing(pl.all().head(len(keys) - 1)))
    starts = (
        np.r_[0, keys.select(changes.arg_true()).to_series().to_numpy() + 1]
        if len(keys)
        else np.empty(0, int)
    )
    if len(starts) <= max(1, len(keys) // 4) and keys[starts].n_unique() == len(starts):
        return Histories(
            as_samples(samples.to_numpy()), np.r_[starts, len(keys)].astype(np.int64), keys[starts]
        )
    rows = "rows of " + " ".join(keys.columns)  # a name that no key has
    groups = keys.with_row_index(rows).group_by(keys.columns, maintain_order=True).agg(rows)
    sizes = groups[rows].list.len().to_numpy().astype(np.int64)
    ordered = samples.gather(groups[rows].explode(empty_as_null=False))
    return Histories(as_samples(ordered.to_numpy()), np.r_[0, sizes.cumsum()], groups.drop(rows))


def _column(frame: pl.DataFrame, name: str) -> pl.Series:
    if name not in frame.columns:
        raise UsageError(f"The frame has no column {name!r}. {nearest(name, frame.columns)}")
    return frame[name]
