"""The options that several commands share."""

from collections.abc import Callable
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

from rainlake.cli.messages import start_logging
from rainlake.config.reading_help import READING_HELP

DEFAULT_LAKE = "data_lake"

LakeOption = Annotated[str, Option("--lake", metavar="DIR", help="The lake's folder or s3:// URL.")]
ConfigOption = Annotated[
    Path | None,
    Option(
        "--config",
        metavar="FILE",
        help="A TOML config to use instead of the one stored in the lake.",
    ),
]
LogOption = Annotated[
    Literal["plain", "json"],
    Option(
        "--log-format",
        envvar="RAINLAKE_LOG_FORMAT",
        callback=start_logging,
        help="The format of log messages.",
    ),
]
FormatOption = Annotated[
    Literal["table", "csv", "json"], Option("--format", help="The output format of the table.")
]


def _reading(name: str, metavar: str, kind: Any = str) -> tuple[str, Any]:
    text = READING_HELP[name] + (" May be repeated." if kind == list[str] else "")
    return name, Annotated[kind | None, Option(metavar=metavar, help=text)]


_READING = dict(
    [
        _reading("timezone", "TZ"),
        _reading("time_column", "NAME"),
        _reading("time_unit", "d|h|min|s|ms|us|ns"),
        _reading("date_order", "dmy|mdy|ymd"),
        _reading("decimal", ".|,"),
        _reading("delimiter", "CHAR"),
        _reading("encoding", "NAME"),
        _reading("sheet", "NAME"),
        _reading("header_row", "N", int),
        _reading("first_row", "N", int),
        _reading("columns", "A,B", list[str]),
        _reading("key", "COLUMN", list[str]),
        _reading("restart", "continue|sort"),
        _reading("missing", "CODE", list[str]),
    ]
)


def reads_tables(command: Callable[..., None]) -> Callable[..., None]:
    """As `reads_files`, for a command whose tables have no times."""
    about_time = "timezone", "time_column", "time_unit", "date_order", "restart"
    return reads_files(command, without=(*about_time, "key", "columns"))


def reads_files(command: Callable[..., None], without: tuple[str, ...] = ()) -> Callable[..., None]:
    """Replace a command's **reading with the options that say how to read a file."""
    own = [p for p in signature(command).parameters.values() if p.kind != p.VAR_KEYWORD]
    added = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in _READING.items()
        if name not in without
    ]
    command.__signature__ = Signature(own + added)  # type: ignore[attr-defined]
    command.__annotations__ |= _READING
    return command
