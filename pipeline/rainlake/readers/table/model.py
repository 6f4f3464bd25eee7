"""What the interpreter needs of a table, whether its cells are text or have types."""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

import polars as pl
from numpy.typing import NDArray

from rainlake.readers.recording import Source
from rainlake.readers.text.layout import Column

AddTimes = Callable[[pl.DataFrame], pl.DataFrame]
"""Adds a frame's times, or raises DataError for a cell that is none."""


class Table(Protocol):
    source: Source
    columns: Sequence[Column]
    decimal: str | None
    first_line: int
    place: str
    """What a row is called in messages: a line or a row."""
    judged_by: str | None
    """Words for the first rows, if the table goes on after those that decided the layout."""
    joiner: str
    """Stands between a series' name and a column's, where a long table has several values."""

    def head(self, column: Column) -> pl.Series:
        """A column's cells in the first rows."""

    def numbers(self, column: Column) -> NDArray:
        """Those cells as floats, with NaN where they are no numbers."""

    def texts(self, column: Column) -> Iterator[pl.Series]:
        """As many of a column's cells as can be read ahead."""

    def names(self, columns: Sequence[Column]) -> list[str]:
        """A different name for each of these channels."""

    def frames(
        self, numbers: Sequence[Column], others: Sequence[Column], add_times: AddTimes
    ) -> Iterator[pl.DataFrame]:
        """With the column `line`, and these by their keys. The numbers are floats."""
