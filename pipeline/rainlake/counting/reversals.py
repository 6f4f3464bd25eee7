"""The reversals of a history, rebuilt from its rainflow count as the lake rebuilds them.

Each reversal is in one whole cycle or in the residue, whose half cycles form one unbroken chain
for each stretch between splits.
"""

import numpy as np
from numpy.typing import NDArray

from rainlake.counting.cycles import Cycles
from rainlake.counting.points import NO_POINTS, Points, join


def whole_and_residue(cycles: Cycles) -> tuple[Points, Points]:
    """The pairs that closed, and the other points in order, with a NaN before each stretch."""
    pairs = Points(
        np.column_stack([cycles.from_value, cycles.to_value]).ravel(),
        np.column_stack([cycles.start, cycles.end]).ravel(),
    )
    cut = 2 * np.count_nonzero(cycles.count == 1)  # the whole cycles come first
    whole, halves = pairs.take(slice(cut)), pairs.take(slice(cut, None))
    if not halves.size:
        return whole, NO_POINTS
    order = 2 * halves.keys[::2].argsort()
    starts, ends = halves.take(order), halves.take(order + 1)
    first = starts.take(np.r_[True, starts.keys[1:] != ends.keys[:-1]])
    splits = Points(np.full_like(first.values, np.nan), first.keys)
    return whole, _in_order(splits, first, ends)


def reversals(cycles: Cycles) -> Points:
    """Every reversal in order, with a NaN before each stretch."""
    return _in_order(*whole_and_residue(cycles))


def peaks_and_troughs(values: NDArray) -> tuple[NDArray, NDArray]:
    """Which reversals are peaks, and which troughs. The ends of a stretch are neither."""
    before, after = np.roll(values, 1), np.roll(values, -1)  # the first NaN also closes the last
    return (before < values) & (values > after), (before > values) & (values < after)


def furthest_of_excursion(values: NDArray, reference: float) -> NDArray:
    """The index of the peak or trough that is furthest out between each two reference crossings.

    An excursion that is furthest out only at an end of its stretch has none.
    """
    turns = np.logical_or(*peaks_and_troughs(values))
    away = np.flatnonzero(values != reference)  # to touch the reference is not to cross it
    sides = np.sign(values[away] - reference)
    opens = sides != np.roll(sides, 1)
    excursion, reach = opens.cumsum() - 1, sides * values[away]
    furthest = np.fmax.reduceat(reach, np.flatnonzero(opens))
    found = turns[away] & (reach == furthest[excursion])
    return away[found][np.unique(excursion[found], return_index=True)[1]]


def pair_off(residue: Points) -> Points:
    """The range pairs of a residue: forwards while its ranges do not shrink, then backwards."""
    values, index = residue.values, np.arange(residue.size)
    splits = np.isnan(values)
    stretch, bounds = splits.cumsum() - 1, np.r_[index[splits], residue.size]
    from_start, to_end = index - bounds[stretch] - 1, bounds[stretch + 1] - index - 1

    second, third = np.roll(values, -1), np.roll(values, -2)
    grows = ((second > values) & (third <= values)) | ((second < values) & (third >= values))
    forwards = grows & (from_start % 2 == 0)
    free = ~(splits | forwards | np.roll(forwards, 1))
    starts = index[forwards | (free & (to_end % 2 == 1))]
    return residue.take(np.c_[starts, starts + 1].ravel())


def _in_order(*parts: Points) -> Points:
    points = join(parts)
    return points.take(points.keys.argsort(kind="stable"))
