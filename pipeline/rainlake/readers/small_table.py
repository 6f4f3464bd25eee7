"""A whole small table, such as a list of test results, from text or a workbook."""

import polars as pl

from rainlake.errors import DataError
from rainlake.readers.formats import xlsx
from rainlake.readers.recording import Source
from rainlake.readers.text.cells import Kind
from rainlake.readers.text.header import unique
from rainlake.readers.text.rows import Rows
from rainlake.readers.text.table import open_text


def read_table(source: Source) -> pl.DataFrame:
    """Numeric columns as Float64 and the rest as String, with null for an empty cell.

    No column is taken as time. Names lose their units, and columns without a name are column_1,
    column_2, ... Errors name the file.
    """
    try:
        with source.path.open("rb") as file:
            is_workbook = xlsx.recognises(file.read(4096), source.path)
        table = xlsx.open_sheet(source) if is_workbook else open_text(source)
        columns = table.layout.columns
        numbers = [column for column in columns if column.kind in (Kind.NUMBER, Kind.MISSING)]
        texts = [column for column in columns if column not in numbers]
        names = unique([column.name or column.key for column in columns], source.note)
        wanted = [pl.col(c.key).alias(name) for c, name in zip(columns, names, strict=True)]
        frames = [frame.select(wanted) for frame in Rows(table, numbers, texts)]
        if not frames:
            raise DataError("there are no rows in the file.")
    except DataError as error:
        raise DataError(f"{source.path}: {error}") from None
    except OSError as error:
        raise DataError(f"{source.path}: {error.strerror or error}.") from None
    return pl.concat(frames).with_columns(pl.col(pl.String).replace("", None)).fill_nan(None)
