"""The sections of a rule that ask for a sequence model. Only those that are used are imported."""

from importlib import import_module
from typing import Any

from rainlake.errors import UsageError, nearest

_CLASSES = {"strain_life": ("strain", "StrainLife"), "crack": ("crack", "Crack")}
SECTIONS = tuple(_CLASSES)


def model_class(section: str) -> Any:
    folder, name = _CLASSES[section]
    return getattr(import_module(f"rainlake.life.{folder}.model"), name)


def check_keys(section: str, keys: Any) -> None:
    """Unknown keys stop a run. Wrong or missing constants fail their channel's model alone."""
    if not isinstance(keys, dict):
        raise UsageError(f"{section} is a table: write [channels.{section}] above its keys")
    known = model_class(section).model_fields
    for key in keys.keys() - known.keys():
        raise UsageError(f"{section}: unknown key {key!r}. {nearest(key, known)}")
