"""Fatigue crack growth by linear-elastic fracture mechanics, in MPa and metres."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from rainlake.counting.samples import as_samples
from rainlake.errors import DataError, UsageError, nearest
from rainlake.life.crack.geometry import critical_size
from rainlake.life.crack.keys import CrackKeys


@dataclass(frozen=True)
class Growth:
    index: NDArray
    """The sample index of each reversal, up to the critical one."""
    size: NDArray
    """The crack's size after each."""
    critical_at: int | None
    """The sample index at which the crack turned critical, if it did."""


class Crack(CrackKeys):
    """A crack with its growth law, geometry and load interaction."""

    def grow(self, history: Any) -> Growth:
        """Integrate cycle by cycle over stresses in MPa. Missing samples are bridged."""
        from rainlake.counting.arrays import turning_points
        from rainlake.life.crack.sequence import integrate

        samples = as_samples(history)
        index = turning_points(samples)
        path = np.empty(len(index))
        at = integrate(self, None, samples[index], path).failed_at
        if at is None:
            return Growth(index, path, None)
        return Growth(index[: at + 1], path[: at + 1], int(index[at]))

    def critical_size(self, peak_stress: float) -> float:
        """The size at which K reaches the toughness, or the geometry factor stops being valid."""
        return critical_size(self, peak_stress)

    def cycles_to_failure(self, minimum: float, maximum: float) -> float:
        """The life under constant amplitude: in closed form for a constant Y, but for Forman."""
        from rainlake.life.crack.estimates import constant_amplitude

        if not -math.inf < minimum <= maximum < math.inf:
            raise UsageError("Give the minimum stress and then the maximum, both as numbers.")
        end = self.critical_size(maximum)
        return constant_amplitude(self, maximum - minimum, (maximum + minimum) / 2, end)

    def blocks_to_failure(self, history: Any, method: Literal["block", "rms"] = "block") -> float:
        """How often a history can be repeated, with no credit for retardation.

        `block` spreads each repeat's growth evenly, so it needs a life of many repeats. `rms`
        puts the root mean square for every range, which is too hopeful for m > 2.
        """
        from rainlake.counting.arrays import rainflow
        from rainlake.life.crack.estimates import constant_amplitude, passes, tally

        if method not in (methods := ("block", "rms")):
            raise UsageError(f"There is no method {method!r}. {nearest(method, methods)}")
        cycles = rainflow(history, residue="repeat")
        if not len(cycles):
            raise DataError("There are no cycles to grow a crack. Is the signal dead?")
        ranges, means = cycles.range.astype(float), cycles.mean.astype(float)
        end = self.critical_size(float((means + ranges / 2).max()))
        if method == "block":
            return passes(self, tally(self, ranges, means), self.initial_size, end)
        rms = math.sqrt(np.mean(ranges**2))
        return constant_amplitude(self, rms, means.mean(), end) / len(cycles)

    def inspection_interval(self, history: Any) -> float:
        """Repeats of a history from the detectable to the critical size, over the safety factor."""
        if self.detectable_size is None:
            raise UsageError("An inspection interval needs detectable_size.")
        found = self.model_copy(update={"initial_size": self.detectable_size})
        return found.blocks_to_failure(history) / self.inspection_safety_factor
