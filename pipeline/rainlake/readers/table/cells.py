"""A table of text, as the interpreter sees it."""

from collections.abc import Iterator, Sequence
from functools import cache

import polars as pl
from numpy.typing import NDArray

from rainlake.errors import DataError
from rainlake.readers.recording import Block
from rainlake.readers.table.interpreter import interpret
from rainlake.readers.table.model import AddTimes
from rainlake.readers.text.cells import are_comments, cast_numbers
from rainlake.readers.text.dialect import split_all
from rainlake.readers.text.header import unique
from rainlake.readers.text.layout import HEAD, Column
from rainlake.readers.text.rows import Rows, lines_of
from rainlake.readers.text.table import Table


def blocks(table: Table) -> Iterator[Block]:
    return interpret(_Cells(table))


class _Cells:
    place, joiner = "line", "_"

    def __init__(self, table: Table) -> None:
        self._table, layout = table, table.layout
        self.source, self.columns = table.source, layout.columns
        self.decimal, self.first_line = layout.decimal, layout.first_line
        self.judged_by = HEAD if layout.unseen_from else None
        self._head = cache(lambda at: pl.Series(self.columns[at].sample, dtype=pl.String))
        self._numbers = cache(
            lambda at: cast_numbers(self._head(at), self.decimal, pl.Float64()).to_numpy()
        )

    def head(self, column: Column) -> pl.Series:
        return self._head(column.index)

    def numbers(self, column: Column) -> NDArray:
        return self._numbers(column.index)

    def texts(self, column: Column) -> Iterator[pl.Series]:
        yield self.head(column)
        for chunk in self._table.chunks() if self.judged_by else ():
            lines = lines_of(chunk).filter(~are_comments(pl.col("text")))["text"]
            lines = pl.concat([lines.gather_every(50), lines.tail(1)])  # a date lasts for many rows
            yield split_all(lines, self._table.layout.delimiter).list.get(
                column.index, null_on_oob=True
            )

    def names(self, columns: Sequence[Column]) -> list[str]:
        return unique(
            [c.name or f"channel_{n}" for n, c in enumerate(columns, 1)], self.source.note
        )

    def frames(
        self, numbers: Sequence[Column], others: Sequence[Column], add_times: AddTimes
    ) -> Iterator[pl.DataFrame]:
        for column in numbers:
            self._check_digits(column)
        return iter(Rows(self._table, numbers, others, add_times))

    def _check_digits(self, column: Column) -> None:
        for cell in (
            each for each in column.sample if len(each) > 15 and each.lstrip("+-").isdecimal()
        ):
            if len(cell) < 21 and int(cell) != int(float(cell)):
                raise DataError(
                    f"{cell} in {column.label}: integers beyond ±2^53 lose digits as floats. "
                    "Subtract an offset, or leave the column out with --columns."
                )
