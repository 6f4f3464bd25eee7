"""Writes a table for a test rig."""

import os
from pathlib import Path

import polars as pl

from rainlake.errors import UsageError


def write_table(table: pl.DataFrame, path: str | os.PathLike[str]) -> None:
    """As CSV or Parquet, by the file's ending. Both keep every digit."""
    match (file := Path(path)).suffix.lower():
        case ".csv":
            table.write_csv(file)
        case ".parquet":
            table.write_parquet(file)
        case _:
            raise UsageError(f"The name {file} must end in .csv or .parquet.")
