"""Prints a table for a person, a spreadsheet or a program."""

import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from rainlake.query.sql_text import literal

_SCREEN_ROWS = 200
_FLOATS = ("DOUBLE", "FLOAT", "DECIMAL")

Relation = duckdb.DuckDBPyRelation


@contextmanager
def printer(form: str) -> Iterator[Callable[[Relation], None]]:
    """Yield a function that takes the table. Nothing is printed unless all goes well."""
    write = {"table": _write_aligned, "csv": _write_csv, "json": _write_json}[form]
    with tempfile.TemporaryDirectory(prefix="rainlake-") as folder:
        file = Path(folder, "table")
        yield lambda table: write(table, file)
        with file.open(encoding="utf-8", newline="") as text:
            shutil.copyfileobj(text, sys.stdout)


def print_frame(frame: Any, form: str) -> None:
    """Print a Polars or Arrow table."""
    with duckdb.connect() as connection, printer(form) as show:
        connection.execute("set timezone = 'UTC'")
        connection.register("frame", frame)
        show(connection.sql("from frame"))


def print_curves(containing: str, form: str) -> None:
    from rainlake.query.curve_list import catalogue_query

    shown = "* exclude (standard, source, note)" if form == "table" else "*"
    query = f"select {shown} {catalogue_query()} where contains(lower(curve), lower(?))"
    with duckdb.connect() as connection, printer(form) as show:
        show(connection.sql(query, params=[containing]))


def _mapped(table: Relation, change: Callable[[str, str], str]) -> Relation:
    """With `change(column, type)` in the place of each column."""
    names = ('"' + name.replace('"', '""') + '"' for name in table.columns)
    columns = enumerate(zip(table.types, names, strict=True), start=1)
    return table.project(
        ", ".join(f"{change(f'#{n}', str(t))} as {name}" for n, (t, name) in columns)
    )


def _write_csv(table: Relation, file: Path) -> None:
    def safe_for_spreadsheets(column: str, kind: str) -> str:
        """A spreadsheet would run text that starts like a formula."""
        if kind == "VARCHAR" or kind.startswith("ENUM"):
            return rf"regexp_replace({column}::text, '^[=+\-@\t\r]', '''\0')"
        return column

    _mapped(table, safe_for_spreadsheets).write_csv(str(file), header=True)


def _write_json(table: Relation, file: Path) -> None:
    def finite(column: str, kind: str) -> str:
        """JSON has no infinity, and null would be mistaken for "no value"."""
        if kind not in _FLOATS:
            return column
        largest = f"sign({column}) * {sys.float_info.max}"
        return f"case when isinf({column}) then {largest} when isfinite({column}) then {column} end"

    copy = f"copy (from shown) to {literal(str(file))} (format json, array true)"
    _mapped(table, finite).query("shown", copy)


def _write_aligned(table: Relation, file: Path) -> None:
    def readable(column: str, kind: str) -> str:
        if kind.startswith(_FLOATS) and not kind.endswith("]"):
            return f"{column}::double"
        return (
            rf"regexp_replace({column}::text, '\+00$', '')" if "TIME" in kind else f"{column}::text"
        )

    shown = _mapped(table, readable)
    rows = (shown.limit(_SCREEN_ROWS + 1) if sys.stdout.isatty() else shown).fetchall()
    cut = sys.stdout.isatty() and len(rows) > _SCREEN_ROWS
    columns = []
    for kind, *values in zip(
        map(str, table.types), table.columns, *rows[: len(rows) - cut], strict=True
    ):
        cells = [_cell(value) for value in values]
        width = max(map(len, cells))
        align = (
            str.rjust
            if kind.startswith(_FLOATS) or kind.endswith(("INT", "INTEGER"))
            else str.ljust
        )
        columns.append([align(cell, width) for cell in (cells[0], "-" * width, *cells[1:])])
    lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    lines += ["... and more rows. --format csv prints them all."] if cut else []
    file.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _cell(value: float | str | None) -> str:
    if isinstance(value, float):
        return f"{value:.1f}".removesuffix(".0") if 1e5 <= abs(value) < 1e12 else f"{value:.6g}"
    return "NULL" if value is None else value if value.isprintable() else repr(value)[1:-1]
