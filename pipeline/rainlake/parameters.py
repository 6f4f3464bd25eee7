"""The base of every set of parameters, in Python and in the config alike."""

import inspect
import re
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from rainlake.errors import UsageError, require_known_keys

Flag = Annotated[bool, Field(strict=True)]
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0)]
NonNegative = Annotated[float, Field(strict=True, ge=0)]
Fraction = Annotated[float, Field(strict=True, gt=0, le=1)]
Negative = Annotated[float, Field(strict=True, lt=0)]

_ARGS = re.compile(r"^Args:((?:\n    .*)+)", re.MULTILINE)


class Parameters(BaseModel):
    """Immutable, validated parameters. A mistake raises a `UsageError` that names the key.

    A key is described once, under "Args:" in the docstring of the class that declares it.
    Subclasses inherit these descriptions.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise UsageError(_explain(error)) from None

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        """Make `help` and `inspect.signature` show every key, including the inherited ones."""
        super().__pydantic_init_subclass__(**options)
        cls.__doc__ = _with_inherited_keys(cls)
        keys = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=inspect.Parameter.empty if field.is_required() else field.default,
            )
            for name, field in cls.model_fields.items()
        ]

        # Pydantic derives the class's signature from __init__ again when it builds the validator.
        def __init__(self: Parameters, **values: Any) -> None:
            Parameters.__init__(self, **values)

        instance = inspect.Parameter("self", inspect.Parameter.POSITIONAL_ONLY)
        __init__.__signature__ = inspect.Signature([instance, *keys])  # type: ignore[attr-defined]
        cls.__init__ = __init__  # type: ignore[method-assign]
        cls.__signature__ = inspect.Signature(keys)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if isinstance(values, dict):
            require_known_keys(values, cls.model_fields)
        return values


def _with_inherited_keys(cls: type) -> str:
    """The docstring, with the "Args:" of its base class before its own."""
    text = inspect.cleandoc(cls.__doc__ or "")
    if not (inherited := _ARGS.search(cls.__mro__[1].__doc__ or "")):
        return text
    if own := _ARGS.search(text):
        return text.replace(own[0], inherited[0] + own[1])
    about, heading, example = text.partition("\n\nExample")
    return f"{about}\n\n{inherited[0]}{heading}{example}"


def _explain(error: ValidationError) -> str:
    first = error.errors()[0]
    message = first["msg"].removeprefix("Value error, ")
    if first["type"] == "missing":
        message = "this key is required"
    elif first["type"] != "value_error":
        message = f"{message[0].lower()}{message[1:]}, not {first['input']!r}"
    # Rules are numbered from 1, as a reader of the file counts them.
    parts = (f" no. {part + 1}" if isinstance(part, int) else f".{part}" for part in first["loc"])
    place = "".join(parts).lstrip(".")
    return f"{place}: {message}" if place else message
