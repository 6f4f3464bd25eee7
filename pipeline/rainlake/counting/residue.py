"""The residue treatments: how to count the points that never close a cycle."""

from typing import get_args

import numpy as np

from rainlake.counting.points import NO_POINTS, Points, join, neighbours
from rainlake.counting.stream import Stack
from rainlake.counting.treatment import Treatment
from rainlake.errors import UsageError, nearest
from rainlake.kernels.stack import rotate_to_highest


class Residue:
    """Takes residue points in time order and returns the pairs that a treatment makes of them.

    Under `half` each pair is half a cycle; under the others it is a whole one.
    """

    def __init__(self, treatment: Treatment, held: Points = NO_POINTS) -> None:
        if treatment not in get_args(Treatment):
            hint = nearest(str(treatment), get_args(Treatment))
            raise UsageError(f"There is no residue treatment {treatment!r}. {hint}")
        self.treatment = treatment
        self.held = held

    def add(self, points: Points) -> Points:
        """The pairs that are certain once these points are known."""
        if not points.size:
            return NO_POINTS
        points = join([self.held, points])
        if self.treatment == "half":
            self.held = points.take([-1])
            return neighbours(points)
        ties, self.held = close_ties(points)
        return ties

    def finish(self, points: Points) -> Points:
        """The remaining pairs if the history ends with these points. Changes nothing."""
        points = join([self.held, points])
        if self.treatment == "half":
            return neighbours(points)
        ties, rest = close_ties(points)
        return join([ties, close_rest(rest, self.treatment)])


def close_ties(points: Points) -> tuple[Points, Points]:
    """Count by the textbook four-point rule; return (closed pairs, residue)."""
    stack = Stack(close_ties=True)
    pairs, settled = stack.push(points)
    return pairs, join([settled, stack.open_points])


def close_rest(points: Points, treatment: Treatment) -> Points:
    """The whole cycles that a treatment makes of a residue without ties."""
    if treatment == "full":
        return neighbours(points)
    if treatment == "discard" or points.size < 2:
        return NO_POINTS
    # ASTM E1049 5.4.5. Coming from -inf, even the largest range closes.
    order = np.empty(3 * points.size + 3, np.int64)
    framed = join([points, Points(np.array([-np.inf, np.nan]), np.zeros(2, np.int64))])
    order = order[: rotate_to_highest(framed.values[:-2], order)]
    return close_ties(framed.take(order))[0]
