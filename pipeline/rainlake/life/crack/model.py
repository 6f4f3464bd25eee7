"""Fatigue crack growth by linear-elastic fracture mechanics, in MPa and metres."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from rainlake.counting.samples import as_samples, read_only
from rainlake.errors import DataError, UsageError, nearest
from rainlake.life.crack.geometry import intensity_table
from rainlake.life.crack.keys import CrackKeys
from rainlake.life.sequence import Step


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

        samples = as_samples(history)
        index = turning_points(samples)
        path = np.empty(len(index))
        at = self._integrate(None, samples[index], path).failed_at
        if at is None:
            return Growth(index, path, None)
        return Growth(index[: at + 1], path[: at + 1], int(index[at]))

    def critical_size(self, peak_stress: float) -> float:
        """The size at which K reaches the toughness, or the geometry factor stops being valid."""
        if not math.isfinite(peak_stress):
            raise UsageError(f"A peak stress must be a number, not {peak_stress}.")
        k = self.toughness / peak_stress if self.toughness and peak_stress > 0 else math.inf
        if self.geometry_factor:
            return (k / self.geometry_factor) ** 2 / math.pi
        sizes, intensities = intensity_table(self)
        if k < intensities[0]:  # already critical: carry on downwards with the initial size's Y
            return float(sizes[0] * (k / intensities[0]) ** 2)
        return float(np.interp(k, intensities, sizes))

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

    def _advance(self, state: NDArray | None, stresses: NDArray) -> Step:
        if not np.isfinite(stresses).all():
            raise DataError("Crack growth needs finite stresses.")
        return self._integrate(state, stresses, np.empty(0))

    def _figures(self, state: NDArray) -> dict[str, float]:
        from rainlake.counting.arrays import rainflow
        from rainlake.kernels.crack import FAILED, LARGEST, SIZE
        from rainlake.life.crack.estimates import passes, tally

        head, closed, stack = _parts(state)
        still_open = rainflow(stack, residue="repeat")
        histogram = tally(self, still_open.range, still_open.mean, onto=closed)
        size, critical = float(head[SIZE]), self.critical_size(float(head[LARGEST]))
        found = self.detectable_size
        from_found = passes(self, histogram, found, critical) if found else math.nan
        return {
            "crack_size": size,
            "critical_size": critical,
            "passes_to_critical": 0.0 if head[FAILED] else passes(self, histogram, size, critical),
            "passes_from_detectable": from_found,
        }

    def _integrate(self, state: NDArray | None, stresses: NDArray, path: NDArray) -> Step:
        from rainlake.kernels.crack import BINS, FAILED, HEAD, SIZE, grow_crack

        if state is None:
            state = np.zeros(HEAD + 3 * BINS)
            state[SIZE] = self.initial_size
        if state[FAILED]:
            return Step(state, None)
        work = np.empty(len(state) + len(stresses))
        work[: len(state)] = state
        head, histogram, stack = _parts(work)
        stresses = read_only(np.ascontiguousarray(stresses, float))
        depth = len(stack) - len(stresses)
        depth, at = grow_crack(
            self._law, *intensity_table(self), head, histogram, stack, depth, stresses, path
        )
        return Step(work[: len(work) - len(stack) + depth].copy(), at if at >= 0 else None)


def _parts(state: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """Views of a state's head, its histogram of closed loops, and its rainflow stack."""
    from rainlake.kernels.crack import BINS, HEAD

    head, histogram, stack = np.split(state, [HEAD, HEAD + 3 * BINS])
    return head, histogram.reshape(BINS, 3), stack
