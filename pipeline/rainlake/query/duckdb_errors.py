"""Turns DuckDB's errors into messages that say what to correct."""

import re

import duckdb

from rainlake.errors import DataError, UsageError, nearest
from rainlake.query.library import definitions
from rainlake.query.sources.common import missing_text


def explain(error: duckdb.Error | DataError) -> DataError | UsageError:
    """Convert a DuckDB error to a Rainlake error."""
    if isinstance(error, DataError):
        return error
    text = str(error).strip()
    if found := re.search(
        r'No files found that match the pattern "(.*(?:rollups|schema).*)"', text
    ):
        return DataError(missing_text(found[1]))
    if found := re.search(r"Python exception occurred.*?(Usage|Data)Error: (.*)", text):
        return (UsageError if found[1] == "Usage" else DataError)(found[2])
    if found := re.match(r"Invalid Input Error: (.*(?:`rainlake run`|A run has not).*)", text):
        return DataError(found[1])
    if found := re.match(r'Catalog Error: Table (?:Function )?with name "?(\w+)"? does not', text):
        names = sorted({each.name for each in definitions().values() if each.public})
        hint = f"{nearest(found[1], names)} `from descriptions` lists them all."
        return UsageError(f"There is no view or macro {found[1]!r} that is used this way. {hint}")
    if found := re.search(r"(?m)^\w+: \[Errno \d+\] (.*)", text):  # from object storage
        return DataError(found[1])
    if isinstance(error, duckdb.IOException) or ".parquet" in text:
        return DataError(f"{text}\nIf this file is part of the lake, `rainlake run` rebuilds it.")
    if "Referenced column" in text:
        text += "\nText goes in 'single quotes', and `from descriptions` lists the columns."
    return UsageError(text)
