"""Puts the steps of conditioning together as a recipe says."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain

from numpy.typing import NDArray

from rainlake.conditioning.derivation import Derivation
from rainlake.conditioning.rejection import Rejected, SpikeRemoval, ValidRange
from rainlake.conditioning.series import LATEST, NO_SAMPLES, Batch, Piece, Step
from rainlake.config.channel import Conditioning
from rainlake.config.recipe import Recipe


def conditioned(
    batches: Iterable[Batch], recipe: Recipe, rejected: Callable[[str, NDArray], None]
) -> Iterator[Batch]:
    """Each channel is cleaned before another is derived from it.

    Each given batch covers a later span of time than the one before. In the batches that come
    out, a channel may lag behind the others.
    """
    steps = {n: list(_steps(each, partial(rejected, n))) for n, each in recipe.conditioning.items()}
    derivations = {
        name: Derivation(each.formula, each.reach, each.longest_step)
        for name, each in recipe.derived.items()
    }
    for batch in chain(filter(None, batches), [{}]):
        until = max((int(series.times[-1]) + 1 for series in batch.values()), default=LATEST)
        pieces: dict[str, Piece] = {}
        for name in recipe.conditioning:
            if name in derivations:
                piece = derivations[name].push(pieces)
            else:
                piece = Piece(batch.get(name, NO_SAMPLES), until)
            for step in steps[name]:
                piece = step.push(piece)
            pieces[name] = piece
        yield {name: piece.series for name, piece in pieces.items() if piece.series.size}


def _steps(settings: Conditioning, rejected: Rejected) -> Iterator[Step]:
    if settings.valid_range:
        yield ValidRange(*settings.valid_range, rejected)
    if settings.spike_threshold:
        yield SpikeRemoval(settings.spike_threshold, rejected)
