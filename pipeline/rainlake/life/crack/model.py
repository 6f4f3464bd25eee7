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
    """The growth of a crack over a history, from `Crack.grow`.

    Attributes:
        index: The sample index of each reversal, up to the one at which the crack is critical.
        size: The crack size after each of these reversals, in metres.
        critical_at: The sample index at which the crack became critical, or None if it did not.

    Example:

        >>> crack = rainlake.Crack(c=1e-11, m=3, initial_size=0.001, geometry_factor=1.12,
        ...     toughness=60)
        >>> growth = crack.grow([0, 50, 100, 0])
        >>> growth.index.tolist(), growth.critical_at
        ([0, 2, 3], None)
    """

    index: NDArray
    size: NDArray
    critical_at: int | None


class Crack(CrackKeys):
    """Fatigue crack growth by linear-elastic fracture mechanics, with ΔK = Y·Δσ·√(πa).

    Stresses are in MPa, sizes in metres and stress intensities in MPa√m. The parameters are also
    the keys of [channels.crack] in the config. A parameter that the chosen models do not use raises
    an error.

    Example:

        >>> crack = rainlake.Crack(c=1e-11, m=3, initial_size=0.001, geometry_factor=1.12,
        ...     toughness=60)
        >>> round(crack.cycles_to_failure(0, 100))
        723861
    """

    def grow(self, history: Any) -> Growth:
        """Integrate the growth cycle by cycle, in the order of the loads.

        Args:
            history: The stresses in MPa. Missing samples are skipped.

        Returns a `Growth` with the crack `size` in metres after each reversal.

        Example:

            >>> crack = rainlake.Crack(c=1e-11, m=3, initial_size=0.001, geometry_factor=1.12,
            ...     toughness=60)
            >>> print(f"{crack.grow([0, 100] * 1000).size[-1]:.6f}")
            0.001002
        """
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
        """The crack size at which K reaches the toughness, or the geometry factor is no longer
        valid.

        Args:
            peak_stress: The largest stress, in MPa.

        Returns the size in metres.

        Example:

            >>> crack = rainlake.Crack(c=1e-11, m=3, initial_size=0.001, geometry_factor=1.12,
            ...     toughness=60)
            >>> round(crack.critical_size(100), 5)
            0.09135
        """
        return critical_size(self, peak_stress)

    def cycles_to_failure(self, minimum: float, maximum: float) -> float:
        """The life at constant amplitude, from the initial size to the critical size.

        The Paris and Walker laws with a constant Y are solved in closed form. All other cases are
        integrated numerically.

        Args:
            minimum: The minimum stress of the cycle, in MPa.
            maximum: The maximum stress of the cycle, in MPa.

        Returns the number of cycles. It is infinite if the crack does not grow.

        Example:

            >>> crack = rainlake.Crack(c=1e-11, m=3, initial_size=0.001, geometry_factor=1.12,
            ...     toughness=60)
            >>> round(crack.cycles_to_failure(0, 100))
            723861
        """
        from rainlake.life.crack.estimates import constant_amplitude

        if not -math.inf < minimum <= maximum < math.inf:
            raise UsageError("Give the minimum stress and then the maximum, both as numbers.")
        end = self.critical_size(maximum)
        return constant_amplitude(self, maximum - minimum, (maximum + minimum) / 2, end)

    def blocks_to_failure(self, history: Any, method: Literal["block", "rms"] = "block") -> float:
        """How many times a history can be repeated until the crack is critical.

        Retardation after overloads is ignored.

        Args:
            history: The stresses of one block, in MPa.
            method: "block" spreads the growth of each block evenly, so it is accurate only for a
                life of many blocks. "rms" replaces every range by the root mean square of the
                ranges, which is non-conservative for m > 2.

        Returns the number of blocks.

        Example:

            >>> crack = rainlake.Crack(c=1e-11, m=3, initial_size=0.001, geometry_factor=1.12,
            ...     toughness=60)
            >>> round(crack.blocks_to_failure([0, 100, 0, 100]), -2)
            361900.0
        """
        from rainlake.counting.arrays import rainflow
        from rainlake.life.crack.estimates import constant_amplitude, passes, tally

        if method not in (methods := ("block", "rms")):
            raise UsageError(f"There is no method {method!r}. {nearest(method, methods)}")
        cycles = rainflow(history, residue="repeat")
        if not len(cycles):
            raise DataError(
                "There are no cycles to grow a crack. Is the signal dead (constant or missing)?"
            )
        ranges, means = cycles.range.astype(float), cycles.mean.astype(float)
        end = self.critical_size(float((means + ranges / 2).max()))
        if method == "block":
            return passes(self, tally(self, ranges, means), self.initial_size, end)
        rms = math.sqrt(np.mean(ranges**2))
        return constant_amplitude(self, rms, means.mean(), end) / len(cycles)

    def inspection_interval(self, history: Any) -> float:
        """The interval between inspections, in repeats of a history.

        Args:
            history: The stresses of one block, in MPa.

        Returns the number of blocks in which the crack grows from `detectable_size` to the critical
        size, divided by `inspection_safety_factor`.

        Example:

            >>> crack = rainlake.Crack(c=1e-11, m=3, initial_size=0.001, geometry_factor=1.12,
            ...     toughness=60, detectable_size=0.005)
            >>> round(crack.inspection_interval([0, 100]), -3)
            138000.0
        """
        if self.detectable_size is None:
            raise UsageError("An inspection interval needs detectable_size.")
        found = self.model_copy(update={"initial_size": self.detectable_size})
        return found.blocks_to_failure(history) / self.inspection_safety_factor
