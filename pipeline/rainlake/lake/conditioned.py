"""Puts the steps of conditioning together as a recipe says."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import EARLIEST, LATEST
from rainlake.conditioning.derivation import Derivation, SideBySide
from rainlake.conditioning.filtering import Filter, Upsampling
from rainlake.conditioning.reach import LONGEST_STEP
from rainlake.conditioning.rejection import Rejected, SpikeRemoval, ValidRange
from rainlake.conditioning.series import NO_SAMPLES, Batch, Piece, Series, Step, joined
from rainlake.config.channel import Conditioning
from rainlake.config.periods import Correction
from rainlake.config.recipe import Recipe
from rainlake.lake.merge import Pieces, combine


def conditioned(
    batches: Iterable[Batch],
    recipe: Recipe,
    value_type: str,
    rejected: Callable[[str, NDArray], None] = lambda *_: None,
) -> Iterator[Batch]:
    """Periods come first, and each channel is cleaned before another is derived from it.

    Each given batch covers a later span of time than the one before. In the batches that come
    out, a channel may lag behind the others. Computed samples are rounded to `value_type`.
    A direction's series has a column for each of its gauges.
    """
    steps = {
        name: list(_steps(each, recipe.splits.get(name, []), value_type, partial(rejected, name)))
        for name, each in recipe.conditioning.items()
    }
    derivations = {
        name: Derivation(each.formula, each.reach, each.longest_step)
        for name, each in recipe.derived.items()
    }
    alignments = {
        name: Derivation(SideBySide(each.geometry.gauges), LONGEST_STEP, None)
        for name, each in recipe.directions.items()
    }
    for batch in chain(filter(None, batches), [{}]):
        until = max((int(series.times[-1]) + 1 for series in batch.values()), default=LATEST)
        stored = _with_periods(batch, recipe, value_type) if recipe.corrections else batch
        pieces: dict[str, Piece] = {}
        for name in recipe.conditioning:
            if name in derivations:
                piece = derivations[name].push(pieces)
                parts = _corrected(piece.series, recipe.corrections.get(name, []), value_type)
                piece = Piece(joined(series for _, series in parts), piece.until)
            else:
                piece = Piece(stored.get(name, NO_SAMPLES), until)
            for step in steps[name]:
                piece = step.push(piece)
            pieces[name] = piece
        pieces |= {name: each.push(pieces) for name, each in alignments.items()}
        yield {name: piece.series for name, piece in pieces.items() if piece.series.size}


def _steps(
    settings: Conditioning, splits: list[int], value_type: str, rejected: Rejected
) -> Iterator[Step]:
    if settings.valid_range:
        yield ValidRange(*settings.valid_range, rejected)
    if settings.spike_threshold:
        yield SpikeRemoval(settings.spike_threshold, rejected)
    if settings.frequencies:
        yield Filter(settings.low_pass_hz, settings.notch_hz, splits, value_type)
    if settings.upsample > 1:
        yield Upsampling(settings.upsample, splits, value_type)


def _with_periods(batch: Batch, recipe: Recipe, value_type: str) -> Batch:
    pieces: dict[str, Pieces] = defaultdict(list)
    for name, series in batch.items():
        for target, part in _corrected(series, recipe.corrections.get(name, []), value_type):
            source = f"the channel {name!r}" + (", which a period renames" if target else "")
            pieces[target or name].append((source, part))
    whole = {name: parts[0][1] for name, parts in pieces.items() if len(parts) == 1}
    return whole | combine({name: parts for name, parts in pieces.items() if name not in whole})


def _corrected(
    series: Series, corrections: list[Correction], value_type: str
) -> list[tuple[str | None, Series]]:
    """The parts of a series in order of time, each with its new name if it has one."""
    parts: list[tuple[str | None, Series]] = []
    done = EARLIEST
    for each in corrections:
        times, values = series.between(each.since, each.until)
        if each.exclude:
            values = np.full_like(values, np.nan)
        elif (each.gain, each.shift) != (1, 0):
            values = (each.gain * values.astype(np.float64) + each.shift).astype(value_type)
        parts += (None, series.between(done, each.since)), (each.rename, Series(times, values))
        done = each.until
    return [each for each in (*parts, (None, series.between(done, LATEST))) if each[1].size]
