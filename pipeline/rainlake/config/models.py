"""The sections of a rule that ask for a sequence model. Only those that are used are imported."""

from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from rainlake.errors import UsageError, require_known_keys, usage_errors_at

if TYPE_CHECKING:
    from rainlake.life.sequence import SequenceModel


class _Declaration(NamedTuple):
    folder: str
    """The model's folder in life/."""
    parameters: str
    """The class in its model.py that takes the section's keys."""
    sequence: str
    """The class in its sequence.py that takes those parameters and is a `SequenceModel`."""


_MODELS = {
    "strain_life": _Declaration("strain", "StrainLife", "StrainSequence"),
    "crack": _Declaration("crack", "Crack", "CrackSequence"),
}
SECTIONS = tuple(_MODELS)


def model_class(section: str) -> Any:
    model = _MODELS[section]
    return getattr(import_module(f"rainlake.life.{model.folder}.model"), model.parameters)


def sequence_model(section: str, keys: dict[str, Any]) -> "SequenceModel":
    """The model that a section asks for. Wrong or missing keys raise a `UsageError`."""
    model, parameters = _MODELS[section], model_class(section)(**keys)
    module = import_module(f"rainlake.life.{model.folder}.sequence")
    return getattr(module, model.sequence)(parameters)


def check_keys(section: str, keys: Any) -> None:
    """Unknown keys stop a run. Wrong or missing constants fail their channel's model alone."""
    if not isinstance(keys, dict):
        raise UsageError(f"{section} is a table: write [channels.{section}] above its keys")
    with usage_errors_at(section):
        require_known_keys(keys, model_class(section).model_fields)
