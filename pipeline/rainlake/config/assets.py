"""[[assets]]: when an asset was in service, and its tags."""

from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from rainlake.config.periods import Time
from rainlake.parameters import Parameters


def _text(value: Any) -> Any:
    return value if isinstance(value, dict | list) else str(value)


class Asset(Parameters):
    """An [[assets]] entry: the dates and tags of assets.

    Args:
        match: A pattern that selects the assets.
        in_service: The time at which the assets entered service.
        retired: The time at which the assets left service.
        tags: Labels for selecting and grouping assets, such as { site = "North" }.
        optional: If True, it is not an error if this entry matches no data.
    """

    match: str = "*"
    in_service: Time | None = None
    retired: Time | None = None
    tags: dict[str, Annotated[str, BeforeValidator(_text)]] = {}
    optional: bool = False

    @classmethod
    def merged(cls, entries: Iterable["Asset"]) -> Self:
        """Later entries override earlier ones, key by key and tag by tag."""
        keys: dict[str, Any] = {"tags": {}}
        for each in entries:
            keys |= each.model_dump(exclude_none=True) | {"tags": keys["tags"] | each.tags}
        return cls.model_construct(**keys)

    @property
    def is_in_order(self) -> bool:
        return self.in_service is None or self.retired is None or self.in_service < self.retired

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.is_in_order:
            raise ValueError("retired must be after in_service")
        return self
