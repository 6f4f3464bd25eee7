"""The view `descriptions`, and the same texts as comments for other DuckDB clients."""

from collections.abc import Iterable

import duckdb

from rainlake.query.library import Definition, describe_column
from rainlake.query.sql_text import literal, values

_ABOUT_ITSELF = "One row for each view and macro, and for each of their columns."
_COLUMNS = "name", "kind", "column_name", "description"
_Row = tuple[str, str, str | None, str]


def describing_statements(
    connection: duckdb.DuckDBPyConnection, definitions: Iterable[Definition]
) -> list[str]:
    """The connection must already have these views and macros, or substitutes for them."""
    rows = [row for each in definitions if each.public for row in _rows_of(connection, each)]
    rows.append(("descriptions", "view", None, _ABOUT_ITSELF))
    rows += [("descriptions", "view", c, describe_column("descriptions", c)) for c in _COLUMNS]
    statements = [f"create view descriptions({', '.join(_COLUMNS)}) as {values(rows)}"]
    for name, kind, column, text in rows:
        if column is None:
            subject = "view" if kind == "view" else "macro table"
            statements.append(f"comment on {subject} {name} is {literal(text)}")
        elif kind == "view":
            statements.append(f'comment on column {name}."{column}" is {literal(text)}')
    return statements


def _rows_of(connection: duckdb.DuckDBPyConnection, each: Definition) -> list[_Row]:
    columns = connection.sql(each.example or f"from {each.name}").columns
    whole = f"{each.description} Example: {each.example}" if each.example else each.description
    texts = {None: whole} | {c: describe_column(each.name, c) for c in columns}
    return [(each.name, each.kind, column, text) for column, text in texts.items()]
