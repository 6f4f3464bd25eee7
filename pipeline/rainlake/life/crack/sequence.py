"""Crack growth as a sequence model."""

import math

import numpy as np
from numpy.typing import NDArray

from rainlake.counting.arrays import rainflow
from rainlake.counting.samples import read_only
from rainlake.errors import DataError
from rainlake.kernels.crack import BINS, FAILED, HEAD, LARGEST, SIZE, grow_crack
from rainlake.life.crack.estimates import passes, tally
from rainlake.life.crack.geometry import critical_size, intensity_table
from rainlake.life.crack.keys import CrackKeys
from rainlake.life.crack.law import growth_law
from rainlake.life.sequence import SequenceModel, Step


class CrackSequence(SequenceModel):
    def __init__(self, crack: CrackKeys) -> None:
        self._crack = crack

    def advance(self, state: NDArray | None, stresses: NDArray) -> Step:
        if not np.isfinite(stresses).all():
            raise DataError("Crack growth needs finite stresses.")
        return integrate(self._crack, state, stresses, np.empty(0))

    def figures(self, state: NDArray) -> dict[str, float]:
        crack = self._crack
        head, closed, stack = _parts(state)
        still_open = rainflow(stack, residue="repeat")
        histogram = tally(crack, still_open.range, still_open.mean, onto=closed)
        size, critical = float(head[SIZE]), critical_size(crack, float(head[LARGEST]))
        found = crack.detectable_size
        from_found = passes(crack, histogram, found, critical) if found else math.nan
        return {
            "crack_size": size,
            "critical_size": critical,
            "passes_to_critical": 0.0 if head[FAILED] else passes(crack, histogram, size, critical),
            "passes_from_detectable": from_found,
            "safety_factor": crack.inspection_safety_factor,
        }


def integrate(crack: CrackKeys, state: NDArray | None, stresses: NDArray, path: NDArray) -> Step:
    """Grow the crack. Unless `path` is empty, it receives the size after each reversal."""
    if state is None:
        state = np.zeros(HEAD + 3 * BINS)
        state[SIZE] = crack.initial_size
    if state[FAILED]:
        return Step(state, None)
    work = np.empty(len(state) + len(stresses))
    work[: len(state)] = state
    head, histogram, stack = _parts(work)
    stresses = read_only(np.ascontiguousarray(stresses, float))
    depth = len(stack) - len(stresses)
    depth, at = grow_crack(
        growth_law(crack), *intensity_table(crack), head, histogram, stack, depth, stresses, path
    )
    return Step(work[: len(work) - len(stack) + depth].copy(), at if at >= 0 else None)


def _parts(state: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """Views of a state's head, its histogram of closed loops, and its rainflow stack."""
    head, histogram, stack = np.split(state, [HEAD, HEAD + 3 * BINS])
    return head, histogram.reshape(BINS, 3), stack
