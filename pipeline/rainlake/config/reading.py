"""What a user can say about a file. Each is a flag, and a key of [ingest]."""

from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BeforeValidator, Field, field_validator

from rainlake.parameters import Parameters


def _as_names(given: Any) -> Any:
    return tuple(map(str, given)) if isinstance(given, list | tuple) else (str(given),)


_Names = Annotated[tuple[str, ...], BeforeValidator(_as_names)]


class ReadOptions(Parameters):
    """None leaves the matter to the reader, which refuses a file that does not settle it."""

    timezone: str | None = None
    """The zone of times that state none. Without it they are UTC."""
    time_column: str | None = None
    """The name or number (from 1) of the time column, or "none"."""
    time_unit: Literal["d", "h", "min", "s", "ms", "us", "ns"] | None = None
    """The unit of a time column of plain numbers."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header_row: Annotated[int, Field(ge=0)] | None = None
    """The line with the names, from 1. With 0 there is none."""
    first_row: Annotated[int, Field(ge=1)] | None = None
    """The line on which the data begin."""
    columns: _Names = ()
    """The names or numbers of the columns to read as channels. The default is all."""
    key: _Names = ()
    """The columns that say which series a row belongs to, or "none"."""
    restart: Literal["continue", "sort"] | None = None
    """What to do with rows whose time goes back."""
    missing: tuple[str | float, ...] = ()
    """Codes that stand for a missing sample, such as -9999."""
    state: tuple[str, ...] = ()
    """Columns of labels, such as an operating state, to keep as state channels."""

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
            raise ValueError(f"there is no time zone {name!r}. Try one like Europe/Oslo") from None
        return name

    def overridden(self, options: dict[str, Any]) -> Self:
        """With those of the options that are given."""
        given = {name: value for name, value in options.items() if value is not None}
        return type(self)(**self.model_dump(exclude_defaults=True) | given)
