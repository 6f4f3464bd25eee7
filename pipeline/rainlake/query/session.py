"""A DuckDB connection that creates the views which a query names, and no others."""

import re
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import duckdb

from rainlake.errors import DataError, UsageError, nearest
from rainlake.query.library import Definition, Key, definitions, describe_column, in_order
from rainlake.query.sources import (
    SOURCES,
    empty_source,
    literal,
    missing_file,
    stored_source,
    values,
    view,
)
from rainlake.storage.store import Store

if TYPE_CHECKING:
    from rainlake.config.schema import Config

_LOOKS_AROUND = re.compile(
    r"\b(descriptions|show|information_schema|duckdb_\w+|pragma\w*|\w+_master)\b"
)
_DESCRIPTIONS = "One row for each view and macro, and for each of their columns."


class Session:
    """Use as a context manager. With a config, it answers as if the lake had been run with it."""

    def __init__(
        self, lake: Store, what_if: "Config | None" = None, database: Path | None = None
    ) -> None:
        self._spill = tempfile.TemporaryDirectory(prefix="rainlake-")
        self.connection = duckdb.connect(
            database or ":memory:",
            config={
                "autoinstall_known_extensions": False,
                "python_enable_replacements": False,
                "temp_directory": self._spill.name,
                "storage_compatibility_version": "v1.4.0" if database else "latest",
            },
        )
        self.connection.execute("set timezone = 'UTC'; set enable_progress_bar = false")
        self.connection.execute("create schema if not exists internal")
        lake.attach(self.connection)
        self._lake = lake
        self._models_outdated = False
        self._created: set[Key] = set()
        self._known = dict(definitions())
        self._sources = {stored_source(name, lake.url): name for name in SOURCES}
        self._define(self._sources)
        if what_if:
            self._suppose(what_if)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()
        self._spill.cleanup()

    def execute(self, query: str, parameters: Sequence[Any] | None = None) -> Any:
        """The relation of a query, from which to fetch."""
        text = query.lower()
        if _LOOKS_AROUND.search(text):
            self.create_all()
        words = {*re.findall(r"internal\.\w+", text), *re.findall(r"\w+", text)}
        keys = [(kind, word) for word in sorted(words) for kind in ("view", "macro")]
        if self._models_outdated and any(
            each.name == "internal.models" for each in in_order(keys, self._known)
        ):
            raise UsageError(
                "This config changes a strain-life or crack model, which a query cannot replay. "
                "Use `rainlake run --config`."
            )
        self._create(keys)
        table = self.connection.sql(query, params=parameters)
        return self.connection.sql("select true as success") if table is None else table

    def create_all(self) -> None:
        """Create every view and macro, with its descriptions."""
        if ("view", "descriptions") in self._created:
            return
        self._create(self._known)
        rows = [row for each in self._known.values() if each.public for row in self._describe(each)]
        own = ("name", "kind", "column_name", "description")
        rows.append(("descriptions", "view", None, _DESCRIPTIONS))
        rows += [("descriptions", "view", c, describe_column("descriptions", c)) for c in own]
        statements = [f"create view descriptions({', '.join(own)}) as {values(rows)}"]
        for name, kind, column, text in rows:
            if column is None:
                subject = "view" if kind == "view" else "macro table"
                statements.append(f"comment on {subject} {name} is {literal(text)}")
            elif kind == "view":
                statements.append(f'comment on column {name}."{column}" is {literal(text)}')
        self.connection.execute(";".join(statements))
        self._created.add(("view", "descriptions"))

    def replace_sources(self) -> None:
        """Point the views of a database that has them all at the lake."""
        for source in self._sources:
            self._create_source(source)

    def _describe(self, each: Definition) -> list[tuple[str, str, str | None, str]]:
        columns = self.connection.sql(each.example or f"from {each.name}").columns
        whole = f"{each.description} Example: {each.example}" if each.example else each.description
        texts = {None: whole} | {c: describe_column(each.name, c) for c in columns}
        return [(each.name, each.kind, column, text) for column, text in texts.items()]

    def _define(self, new: Iterable[Definition]) -> None:
        self._known |= {(each.kind, each.name): each for each in new}

    def _create(self, keys: Iterable[Key]) -> None:
        keys = list(keys)
        if ("view", "curves") in keys:  # which takes a while to work out
            from rainlake.query.curve_list import catalogue_query

            self._define([view("catalogue", catalogue_query())])
        for each in in_order(keys, self._known):
            if (each.kind, each.name) in self._created:
                continue
            if each in self._sources:
                self._create_source(each)
            else:
                self.connection.execute(each.sql)
            self._created.add((each.kind, each.name))

    def _create_source(self, source: Definition) -> None:
        """A file that is gone must not read as no cycles, or as no damage."""
        name = self._sources[source]
        if gone := missing_file(name, self._lake):
            raise DataError(f"{self._lake.url}/{gone} is missing. `rainlake run` rebuilds it.")
        try:
            self.connection.execute(source.sql)
        except duckdb.IOException as error:
            if "No files found" not in str(error):
                raise
            self.connection.execute(empty_source(name).sql)

    def _suppose(self, config: "Config") -> None:
        from rainlake.query.what_if import outdated_rollups

        channels = self.execute("select asset, channel from internal.channels").fetchall()
        table, outdated = outdated_rollups(self._lake, config, channels)
        self.connection.register("supposed_channels", table)
        self.connection.execute(
            "create or replace view internal.channels as from supposed_channels"
        )
        self._define(view(name, f"from internal.scanned_{name}") for name in outdated - {"models"})
        self._models_outdated = "models" in outdated


def explain(error: duckdb.Error) -> DataError | UsageError:
    """A DuckDB error as one of ours."""
    text = str(error).strip()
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
