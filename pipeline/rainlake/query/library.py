"""The files of sql/: what each defines, what it says of itself, and what it needs."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel carries sql/ inside the package; a checkout has it at its root.
SQL_FOLDER = _PACKAGE / "sql" if (_PACKAGE / "sql").is_dir() else _PACKAGE.parents[1] / "sql"
REPORT_FOLDER = SQL_FOLDER / "report"
"""Its files are the report's queries, and define nothing."""

_VIEW = re.compile(r"\b(?:from|join)\s+([\w.]+)\b(?!\s*[(.])")
_MACRO = re.compile(r"([\w.]+)\(")
_QUOTED = re.compile(r"'([\w.]+)'[,)]")  # a view that is handed to a macro by name

Key = tuple[str, str]
"""("view" or "macro", name). A view and a macro may share a name."""


@dataclass(frozen=True)
class Definition:
    kind: str
    name: str
    sql: str
    description: str = ""
    example: str = ""

    @property
    def public(self) -> bool:
        return not self.name.startswith("internal.")

    @property
    def query(self) -> str:
        """What a view or a table macro selects."""
        return re.split(r"\sas(?: table)?\s", self.sql, maxsplit=1)[1].rstrip("; \n")

    @property
    def parameters(self) -> str:
        """The parameters of a macro, with their defaults."""
        return re.split(r"\)?\sas\s", self.sql, maxsplit=1)[0].partition("(")[2]

    def needs(self) -> Iterator[Key]:
        """Every name that the statement may refer to."""
        yield from (("view", name) for name in _VIEW.findall(self.sql))
        yield from (("macro", name) for name in _MACRO.findall(self.sql))
        yield from (("view", name) for name in _QUOTED.findall(self.sql))


def view(name: str, query: str) -> Definition:
    statement = f"create or replace view internal.{name} as {query}"
    return Definition("view", f"internal.{name}", statement)


@cache
def definitions() -> dict[Key, Definition]:
    files = sorted(SQL_FOLDER.glob("*/*.sql"))
    found = [_parse(file) for file in files if file.parent != REPORT_FOLDER]
    return {(each.kind, each.name): each for each in found}


@cache
def rollup_names() -> tuple[str, ...]:
    """Each file of sql/rollups/ defines the rows of the roll-up of its name."""
    return tuple(sorted(file.stem for file in SQL_FOLDER.glob("rollups/*.sql")))


def _parse(file: Path) -> Definition:
    header, create, rest = file.read_text(encoding="utf-8").partition("\ncreate ")
    text = " ".join(line.removeprefix("--").strip() for line in header.splitlines())
    description, _, example = text.partition(" Example: ")
    kind, name = re.split(r"[\s(]", rest, maxsplit=2)[:2]
    return Definition(kind, name, re.sub(r"--.*", "", create + rest), description, example)


def in_order(keys: Iterable[Key], known: Callable[[Key], Definition | None]) -> list[Definition]:
    """These definitions and all that they need, each after what it needs."""
    ordered: dict[Key, Definition] = {}
    seen: set[Key] = set()

    def visit(key: Key) -> None:
        if key not in seen and (definition := known(key)):
            seen.add(key)
            for needed in definition.needs():
                visit(needed)
            ordered[key] = definition

    for key in keys:
        visit(key)
    return list(ordered.values())


def describe_column(name: str, column: str) -> str:
    glossary = _glossary()
    return glossary.get(name, {}).get(column) or glossary["common"][column]


@cache
def _glossary() -> dict[str, dict[str, str]]:
    glossary: dict[str, dict[str, str]] = defaultdict(dict)
    for file in sorted(SQL_FOLDER.glob("glossary/*.toml")):
        for name, columns in tomllib.loads(file.read_text(encoding="utf-8")).items():
            glossary[name] |= columns
    return glossary
