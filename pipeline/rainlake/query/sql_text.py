"""Python values as SQL, in which a user's text stays text."""

from collections.abc import Iterable


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def values(rows: Iterable[Iterable[str | float | None]]) -> str:
    def cell(value: str | float | None) -> str:
        if value is None:
            return "null"
        return literal(value) if isinstance(value, str) else f"'{value}'::double"

    return "values " + ", ".join(f"({', '.join(map(cell, row))})" for row in rows)


def without_rows(types: dict[str, str]) -> str:
    columns = (f'null::{kind} as "{column}"' for column, kind in types.items())
    return f"select {', '.join(columns)} where false"
