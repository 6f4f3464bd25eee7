"""A whole small table, such as a list of test results, from text or a workbook."""

import polars as pl

from rainlake.errors import DataError
from rainlake.readers.formats import xlsx
from rainlake.readers.recording import Source, errors_naming, head_of
from rainlake.readers.text.cells import Kind
from rainlake.readers.text.header import unique
from rainlake.readers.text.rows import Rows
from rainlake.readers.text.table import Table, open_text


def read_table(source: Source) -> pl.DataFrame:
    """Numeric columns as Float64 and the rest as String, with null for an empty cell.

    No column is taken as time. Names lose their units, and columns without a name are column_1,
    column_2, ... Errors name the file.
    """
    with errors_naming(source.path):
        table = open_table(source)
        columns = table.layout.columns
        numbers = [column for column in columns if column.kind in (Kind.NUMBER, Kind.MISSING)]
        texts = [column for column in columns if column not in numbers]
        names = unique([column.name or column.key for column in columns], source.note)
        wanted = [pl.col(c.key).alias(name) for c, name in zip(columns, names, strict=True)]
        frames = [frame.select(wanted) for frame in Rows(table, numbers, texts)]
        if not frames:
            raise DataError("there are no rows in the file.")
    return pl.concat(frames).with_columns(pl.col(pl.String).replace("", None)).fill_nan(None)


def open_table(source: Source) -> Table:
    is_workbook = xlsx.recognises(head_of(source.path), source.path)
    return xlsx.open_sheet(source) if is_workbook else open_text(source)
