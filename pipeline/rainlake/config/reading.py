"""The options that say how to read a file."""

from inspect import cleandoc
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BeforeValidator, Field, field_validator

from rainlake.config.reading_help import described_options
from rainlake.parameters import Parameters


def _as_names(given: Any) -> Any:
    return tuple(map(str, given)) if isinstance(given, list | tuple) else (str(given),)


_Names = Annotated[tuple[str, ...], BeforeValidator(_as_names)]


class ReadOptions(Parameters):
    """How to read a file. Each option is a command-line flag and a key of [ingest].

    The reader detects any option that is not given. Ambiguous input raises an error.
    """

    __doc__ = f"{cleandoc(__doc__ or '')}\n\nArgs:\n{described_options()}"

    timezone: str | None = None
    time_column: str | None = None
    time_unit: Literal["d", "h", "min", "s", "ms", "us", "ns"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header_row: Annotated[int, Field(ge=0)] | None = None
    first_row: Annotated[int, Field(ge=1)] | None = None
    columns: _Names = ()
    key: _Names = ()
    restart: Literal["continue", "sort"] | None = None
    missing: tuple[str | float, ...] = ()
    state: tuple[str, ...] = ()

    @field_validator("state", mode="before")
    @classmethod
    def _one_or_many(cls, names: Any) -> Any:
        return (names,) if isinstance(names, str) else names

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        try:
            ZoneInfo(name or "UTC")
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(
                f"there is no time zone {name!r}. Use a name such as Europe/Oslo"
            ) from None
        return name

    def overridden(self, options: dict[str, Any]) -> Self:
        """A copy in which the given options replace these. None means not given."""
        given = {name: value for name, value in options.items() if value is not None}
        return type(self)(**self.model_dump(exclude_defaults=True) | given)
