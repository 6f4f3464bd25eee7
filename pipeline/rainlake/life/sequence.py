"""What a model offers whose result depends on the order of the loads."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray


class Step(NamedTuple):
    state: NDArray
    """All that the model remembers, as a float64 vector, which the lake stores."""
    failed_at: int | None
    """The index of the reversal at which the part failed, if it did in this step."""
    worst: NDArray | None = None
    """A row for each of the WORST most damaging events of this step, with its damage first."""


WORST = 4


def worst_of(events: NDArray) -> NDArray:
    """The distinct rows with the most damage, worst first."""
    return np.unique(events, axis=0)[::-1][:WORST]


class SequenceModel(Protocol):
    """Any cut of a sequence into calls of `advance` gives exactly the same state."""

    def advance(self, state: NDArray | None, stresses: NDArray) -> Step:
        """Go on from a state, or from new, without changing it. Raises DataError if it cannot.

        `stresses` are the next reversals in MPa: read-only float64, strictly alternating with
        each other and with those before. There may be none.
        """

    def figures(self, state: NDArray) -> dict[str, float]:
        """The results if the history ends here."""
