"""Puts the steps of conditioning together as a recipe says."""

from collections.abc import Iterable

from rainlake.conditioning.series import Batch
from rainlake.conditioning.stages import Rejected, with_derived, within_limits, without_spikes
from rainlake.config.recipe import Recipe


def conditioned(batches: Iterable[Batch], recipe: Recipe, rejected: Rejected) -> Iterable[Batch]:
    """Each channel is cleaned before another is derived from it."""

    def cleaned(batches: Iterable[Batch], names: list[str]) -> Iterable[Batch]:
        settings = [(name, recipe.conditioning[name]) for name in names]
        if limits := {name: each.valid_range for name, each in settings if each.valid_range}:
            batches = within_limits(batches, limits, rejected)
        if spikes := {
            name: each.spike_threshold for name, each in settings if each.spike_threshold
        }:
            batches = without_spikes(batches, spikes, rejected)
        return batches

    batches = cleaned(batches, recipe.stored)
    for name, derived in recipe.derived.items():
        batches = cleaned(with_derived(batches, name, derived.formula), [name])
    return batches
