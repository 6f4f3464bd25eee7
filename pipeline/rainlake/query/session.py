"""A DuckDB connection that creates the views which a query names, and no others."""

import re
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

import duckdb

from rainlake.errors import UsageError
from rainlake.progress import progress_bar
from rainlake.query.descriptions import describing_statements
from rainlake.query.library import Definition, Key, definitions, in_order, view
from rainlake.query.shared_plans import (
    COMPUTED_ONCE,
    calling_plan,
    is_worth_sharing,
    plan_name,
    with_shared_plan,
)
from rainlake.query.sources.common import Sources, scanned, source_names
from rainlake.query.sql_text import without_rows

if TYPE_CHECKING:
    from rainlake.config.schema import Config

Table = TypeVar("Table")

_LOOKS_AROUND = re.compile(
    r"\b(descriptions|show|information_schema|duckdb_\w+|pragma\w*|\w+_master)\b"
)
_BYTES_A_CORE = 500 * 10**6
"""Beyond this, DuckDB sorts and groups on the disk."""
_HAS_FURTHER_CHECKS = """
    select exists(from internal.directions)
        or exists(from internal.details where reliability is not null)
        or exists(from internal.channels where reliability is not null or len(conditions) > 0)
"""
_NO_CHECKS = without_rows(
    dict.fromkeys(["asset", "channel", "criterion"], "text")
    | {
        "value": "double",
        "bound": "double",
        "breached": "boolean",
        "message": "text",
        "detail": "text",
    }
)
"""Planning the further checks takes a second, even in a lake that has none."""
_QUIET_SECONDS = 1.0


class Session:
    """Use as a context manager. With a config, it answers as if the lake had been run with it."""

    def __init__(
        self, sources: Sources, what_if: "Config | None" = None, database: Path | None = None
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
        self.connection.execute("set timezone = 'UTC'")
        with suppress(duckdb.InvalidInputException):  # in Jupyter without ipywidgets it has no bar
            self.connection.execute("set enable_progress_bar = false")
        ((threads, allowed),) = self.connection.execute(
            "select current_setting('threads'), "
            "parse_formatted_bytes(current_setting('memory_limit'))"
        ).fetchall()
        self.connection.execute(
            f"set memory_limit = '{min(allowed, max(2, threads) * _BYTES_A_CORE)}B'"
        )
        self.connection.execute("create schema if not exists internal")
        sources.lake.attach(self.connection)
        self.sources = sources
        self._models_outdated = False
        self._created: set[Key] = set()
        self._to_compute: set[str] = set()
        """Views from `create_all` that must become tables first, or planning would take minutes."""
        self._known = dict(definitions())
        # Finding a source's files takes time, so that waits until a query needs the source.
        self._undefined = {f"internal.{name}": name for name in source_names()}
        self._undefined["internal.catalogue"] = "catalogue"
        self._reads_samples, self._is_catalogue = database is None, database is not None
        if what_if:
            self._apply_what_if(what_if)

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
            text = re.sub(r"'[^']*'", "", text)  # to ask about a view need not compute it
        words = set(re.findall(r"internal\.\w+|\w+", text))
        if "limit_checks" in words and not self.execute(_HAS_FURTHER_CHECKS).fetchall()[0][0]:
            self._define([view("further_checks", _NO_CHECKS)])
        keys = [(kind, word) for word in sorted(words) for kind in ("view", "macro")]
        if self._models_outdated and any(e.name == "internal.models" for e in self._needed(keys)):
            raise UsageError(
                "This config changes a strain-life or crack model, which a query cannot compute "
                "again. Use `rainlake run --config`."
            )
        self._create(keys)
        table = self.connection.sql(query, params=parameters)
        return self.connection.sql("select true as success") if table is None else table

    def watch(self, read: Callable[[Self], Table]) -> Table:
        """Run queries on another thread, so that this one can show progress and take a Ctrl-C."""
        if sys.stderr.isatty():
            self.connection.execute("set enable_progress_bar = true")
            self.connection.execute("set enable_progress_bar_print = false")
        with ThreadPoolExecutor(1) as thread:
            reading = thread.submit(read, self)
            try:
                if not wait([reading], _QUIET_SECONDS).done:
                    with progress_bar("Querying") as progress:
                        while not wait([reading], 0.1).done:
                            progress(max(0, int(self.connection.query_progress())), 100)
            finally:
                while not reading.done():
                    self.connection.interrupt()
                    wait([reading], 0.05)
            return reading.result()

    def create_all(self) -> None:
        """Create every view and macro, with its descriptions."""
        if ("view", "descriptions") in self._created:
            return
        everything = self._needed([*self._known, *(("view", name) for name in self._undefined)])
        new = [each for each in everything if (each.kind, each.name) not in self._created]
        self.connection.begin()  # a file would be synced after each of a thousand statements
        # Only a bound view lists its columns, and binding one binds all that lie below it. So
        # empty stand-ins are stacked first, and the views take their places from the top down.
        for each in new:
            is_view = each.kind == "view"
            self.connection.execute(
                f"create view {each.name} as {self._empty_substitute(each.query)}"
                if is_view
                else each.sql
            )
        descriptions = describing_statements(self.connection, self._known.values())
        for each in reversed(new):
            if self._is_catalogue and is_worth_sharing(each, self._known):
                self._share_plan(each)
            elif each.kind == "view":
                self.connection.execute(f"create or replace view {each.name} as {each.query}")
        self._created |= {(each.kind, each.name) for each in new}
        self._to_compute = {each.name for each in new if each.name in COMPUTED_ONCE}
        self.connection.execute(";".join(descriptions)).commit()
        self._created.add(("view", "descriptions"))

    def _empty_substitute(self, query: str) -> str:
        """A query with the same columns and no rows."""
        table = self.connection.sql(query)
        return without_rows(dict(zip(table.columns, map(str, table.types), strict=True)))

    def _share_plan(self, each: Definition) -> None:
        parameters = ", ".join(filter(None, ["any_table", each.parameters]))
        columns = self._empty_substitute(each.example or f"from {each.name}")
        statements = [
            f"create macro internal.{plan_name(each)}({parameters}) as table {columns}",
            calling_plan(each).sql.replace("create ", "create or replace ", 1),
            *with_shared_plan(each, self._known),
        ]
        self.connection.execute(";".join(statements))

    def _define(self, new: Iterable[Definition]) -> None:
        self._known |= {(each.kind, each.name): each for each in new}

    def _needed(self, keys: Iterable[Key]) -> list[Definition]:
        return in_order(keys, self._definition)

    def _definition(self, key: Key) -> Definition | None:
        kind, name = key
        if key == ("macro", "internal.read_samples") and self._reads_samples:
            from rainlake.query.sample_function import MACRO, register_samples

            register_samples(self.connection, self.sources.lake)
            self._define([Definition(kind, name, MACRO)])
            self._reads_samples = False
        if key not in self._known and kind == "view" and (source := self._undefined.get(name)):
            if source == "catalogue":
                from rainlake.query.curve_list import catalogue_query

                self._define([view(source, catalogue_query())])
            else:
                self._define([view(source, self.sources.query(source))])
        return self._known.get(key)

    def _create(self, keys: Iterable[Key]) -> None:
        for each in self._needed(keys):
            if each.name in self._to_compute:
                self.connection.execute(f"drop view {each.name}; {_for_one_state(each)}")
                self._to_compute.remove(each.name)
            elif (each.kind, each.name) not in self._created:
                self.connection.execute(_for_one_state(each))
                self._created.add((each.kind, each.name))

    def _apply_what_if(self, config: "Config") -> None:
        from rainlake.query.what_if import what_if_settings

        channels = self.execute("select asset, channel from internal.channels").fetchall()
        supposed = what_if_settings(self.sources, config, channels)
        for name, table in supposed.tables.items():
            self.connection.register(f"supposed_{name}", table)
            self._define([view(name, f"from supposed_{name}")])
        self._created.remove(("view", "internal.channels"))
        self._define(view(name, scanned(name)) for name in supposed.outdated_rollups)
        self._models_outdated = supposed.models_outdated


def _for_one_state(definition: Definition) -> str:
    """The statement for a session in which no file changes."""
    if definition.name in COMPUTED_ONCE:
        return definition.sql.replace("create view", "create table", 1)
    # A view is bound anew by each query. Binding it as it is created too would double the cost.
    return re.sub(
        r"^(\s*create (or replace )?view \S+)", r"\1 with (defer_binding)", definition.sql
    )
