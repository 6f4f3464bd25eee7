"""The options that several commands share."""

from collections.abc import Callable
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

from rainlake.cli.messages import start_logging

DEFAULT_LAKE = "data_lake"

LakeOption = Annotated[str, Option("--lake", metavar="DIR", help="The lake's folder or s3:// URL.")]
ConfigOption = Annotated[
    Path | None, Option("--config", metavar="FILE", help="A TOML config, in place of the lake's.")
]
LogOption = Annotated[
    Literal["plain", "json"],
    Option(
        "--log-format", envvar="RAINLAKE_LOG_FORMAT", callback=start_logging, help="How to log."
    ),
]
FormatOption = Annotated[
    Literal["table", "csv", "json"], Option("--format", help="How to print the table.")
]


def _text(metavar: str, help: str) -> Any:
    return Annotated[str | None, Option(metavar=metavar, help=help)]


_READING = {
    "timezone": _text("TZ", "The zone of times that state none. Default: UTC."),
    "time_column": _text("NAME", "The time column's name or number, or 'none'."),
    "time_unit": _text("d|h|min|s|ms|us|ns", "The unit of times that are plain numbers."),
    "date_order": _text("dmy|mdy|ymd", "How to read a date like 03/04/26."),
    "decimal": _text(".|,", "The decimal mark."),
    "delimiter": _text("CHAR", "What separates columns: a character, 'tab' or 'space'."),
    "encoding": _text("NAME", "The text encoding, such as cp1251."),
    "sheet": _text("NAME", "The sheet of a workbook."),
    "header_row": Annotated[
        int | None, Option(metavar="N", help="The line with the names, or 0 if there is none.")
    ],
    "first_row": Annotated[int | None, Option(metavar="N", help="The line where the data begin.")],
    "columns": Annotated[
        list[str] | None, Option(metavar="A,B", help="Read only these columns, by name or number.")
    ],
    "key": Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN", help="A column that tells series apart, or 'none'. May be repeated."
        ),
    ],
    "restart": _text("continue|sort", "What to do with rows whose time goes back."),
    "missing": Annotated[
        list[str] | None,
        Option(metavar="CODE", help="A code for a missing sample, like -9999. May be repeated."),
    ],
}


def reads_tables(command: Callable[..., None]) -> Callable[..., None]:
    """As `reads_files`, for a command whose tables have no times."""
    about_time = "timezone", "time_column", "time_unit", "date_order", "restart"
    return reads_files(command, without=(*about_time, "key", "columns"))


def reads_files(command: Callable[..., None], without: tuple[str, ...] = ()) -> Callable[..., None]:
    """Give a command the options that say how to read a file, in the place of its **reading."""
    own = [p for p in signature(command).parameters.values() if p.kind != p.VAR_KEYWORD]
    added = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in _READING.items()
        if name not in without
    ]
    command.__signature__ = Signature(own + added)  # type: ignore[attr-defined]
    command.__annotations__ |= _READING
    return command
