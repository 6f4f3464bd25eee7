"""Write the reference pages in this folder from the code. Run it with `make docs`."""

import ast
import inspect
import re
import tempfile
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from typer.main import get_command

import rainlake
from rainlake.cli.commands import app

FOLDER = Path(__file__).parent
NOTICE = "<!-- Written by `make docs`. Change the code, not this page. -->"


def pages() -> dict[str, str]:
    """The text of each page, by file name."""
    parts = {"views.md": views(), "commands.md": commands(), "python.md": python()}
    return {name: "\n\n".join([NOTICE, *each]) + "\n" for name, each in parts.items()}


def table(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [header, ("---",) * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines
    )


def shared(groups: Iterable[Iterable[tuple[str, str]]]) -> dict[str, str]:
    """Each name that three or more groups explain alike, with its commonest explanation."""
    found: dict[str, str] = {}
    for (name, text), uses in Counter(row for group in groups for row in group).most_common():
        if uses >= 3:
            found.setdefault(name, text)
    return found


def listing(kind: str, rows: list[tuple[str, str]], common: dict[str, str]) -> Iterator[str]:
    """A table of the rows, which only names those that are explained in `common`."""
    if usual := [name for name, text in rows if common.get(name) == text]:
        yield f"[Shared](#shared-{kind.lower()}s): {', '.join(usual)}."
    if own := [(name, text) for name, text in rows if common.get(name) != text]:
        yield table((kind, "Meaning"), own)


def views() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        lake = rainlake.Lake(folder)
        lake.run()
        rows = lake.sql("select name, kind, column_name, description from descriptions").rows()
    about, columns = {}, defaultdict(list)
    for name, kind, column, text in rows:
        if column is None:
            about[name, kind] = re.sub(r"Example: (.*)", r"Example: `\1`", text)
        else:
            columns[name, kind].append((f"`{column}`", text))
    common = shared(columns.values())
    yield "# Views and macros"
    yield "A name with `()` is a macro, which takes arguments. [SQL](../sql.md) has the rules."
    for name, kind in sorted(about, key=lambda key: (key[0], key[1] == "macro")):
        yield f"## `{name}{'()' if kind == 'macro' else ''}`"
        yield about[name, kind]
        if kind == "macro" and columns[name, kind] == columns.get((name, "view")):
            yield "The columns are those of the view."
        else:
            yield from listing("Column", columns[name, kind], common)
    yield "## Shared columns"
    yield table(("Column", "Meaning"), sorted(common.items()))


def option(parameter: Any, annotation: Any) -> tuple[str, str]:
    kinds = [annotation, *get_args(annotation)]
    kinds += [inner for kind in kinds for inner in get_args(kind)]
    choices = next((get_args(kind) for kind in kinds if get_origin(kind) is Literal), ())
    value = parameter.metavar or "|".join(choices)
    text = parameter.help or ""
    if parameter.default not in (None, False):
        text += f" Default: `{parameter.default}`."
    if parameter.envvar:
        text += f" Also set by `{parameter.envvar}`."
    return f"`{f'{parameter.opts[0]} {value}'.strip()}`", text.strip()


def commands() -> Iterator[str]:
    found: dict[str, Any] = get_command(app).commands
    options = {}
    for name, command in found.items():
        declared = inspect.signature(command.callback).parameters
        options[name] = [
            option(each, declared[each.name].annotation)
            for each in command.params
            if each.param_type_name == "option"
        ]
    common = shared(options.values())
    yield "# Commands"
    yield (
        "`rainlake --version` prints the version, and every command takes `--help`. "
        "See also the [exit statuses](../running.md#when-something-is-wrong)."
    )
    for name, command in found.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield f"## `{' '.join(['rainlake', name, *(each.metavar for each in arguments)])}`"
        yield inspect.cleandoc(command.help)
        yield from (f"`{each.metavar}`: {each.help}" for each in arguments if each.help)
        yield from listing("Option", options[name], common)
    yield "## Shared options"
    yield table(("Option", "Meaning"), common.items())


def signature(name: str, function: Any) -> str:
    """As the source has it, which unlike `inspect.signature` is the same in every Python."""
    node = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    node.args.args = [each for each in node.args.args if each.arg not in ("self", "cls")]
    for each in [*node.args.args, *node.args.kwonlyargs]:
        each.annotation = None
    result = ast.unparse(node.returns).strip("'") if node.returns else "None"
    return f"{name}({ast.unparse(node.args)})" + ("" if result == "None" else f" -> {result}")


def documentation(thing: Any) -> str:
    """The docstring as Markdown, with its arguments as a list."""
    text = re.sub(r"\n {8}", " ", inspect.cleandoc(thing.__doc__ or ""))
    text = re.sub(r"^(Attributes|Reading options):$", r"\1:\n", text, flags=re.M)
    return re.sub(r"^ {4}(\w+):", r"- `\1`:", text.replace("Args:\n", ""), flags=re.M)


def members(cls: type) -> Iterator[tuple[str, str]]:
    ours = [base for base in reversed(cls.__mro__) if base.__module__.startswith("rainlake.")]
    for name, member in {k: v for base in ours for k, v in vars(base).items()}.items():
        if name.startswith(("_", "model_")):
            continue
        if isinstance(member, property | cached_property):
            yield name, documentation(member)
        elif inspect.isroutine(member):
            yield signature(name, getattr(cls, name)), documentation(getattr(cls, name))


def python() -> Iterator[str]:
    yield "# Python API"
    yield "Every name is an attribute of `rainlake`. Tables are Polars data frames."
    for name in sorted(rainlake.__all__):
        thing = getattr(rainlake, name)
        yield f"## `{name}`"
        if fields := getattr(thing, "model_fields", None):
            keys = (k if f.is_required() else f"{k}={f.default!r}" for k, f in fields.items())
            yield f"`{name}(*, {', '.join(keys)})`"
        elif name == "Cycles":
            pass  # only a count makes one
        elif inspect.isfunction(call := thing.__init__ if inspect.isclass(thing) else thing):
            yield f"`{signature(name, call)}`"
        yield documentation(thing)
        if inspect.isclass(thing) and (found := list(members(thing))):
            yield "\n".join(
                f"- `.{call}`: " + textwrap.indent(text, "  ").strip() for call, text in found
            )


if __name__ == "__main__":
    for file, page in pages().items():
        (FOLDER / file).write_text(page, encoding="utf-8", newline="\n")
