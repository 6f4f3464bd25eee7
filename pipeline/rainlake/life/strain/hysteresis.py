"""A stretch of the local stress-strain path, with its loops and what the material remembers."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import DataError
from rainlake.kernels.local_strain import UNCLOSED, Curve, Law, branch_damage, follow_path


class Hysteresis(NamedTuple):
    points: NDArray
    """Rows of (load, stress, strain): those remembered from before, then one for each load."""
    branches: NDArray
    """Rows of (start, end, closing point or UNCLOSED) that no later load can change."""
    memory: NDArray
    """The indices of the points between which branches are still open."""

    @classmethod
    def follow(cls, remembered: NDArray, loads: NDArray, law: Law) -> Self:
        depth, size = len(remembered), len(remembered) + len(loads)
        points, branches = np.empty((size, 3)), np.empty((size, 3), np.int64)
        points[:depth], points[depth:, 0] = remembered, loads
        stack = np.arange(size, dtype=np.int64)
        depth, n = follow_path(points, depth, law, stack, branches)
        strain = np.abs(points[:, 2]).max()
        if np.isnan(strain):
            raise DataError("The local stress does not converge. Check the loads and constants.")
        if strain > 1:
            raise DataError(
                f"A local strain of {strain:.3g} is not plausible. "
                "Stresses are in MPa, and strains in m/m."
            )
        return cls(points, branches[:n], stack[:depth])

    def ended(self) -> Self:
        """With the branches that are still open as half cycles."""
        starts, ends = self.memory[:-1], self.memory[1:]
        halves = np.column_stack([starts, ends, np.full_like(ends, UNCLOSED)])
        return self._replace(branches=np.concatenate([self.branches, halves]))

    @property
    def closed(self) -> NDArray:
        return self.branches[:, 2] != UNCLOSED

    def damage(self, curve: Curve) -> NDArray:
        """The damage of each branch."""
        damage = np.empty(len(self.branches))
        branch_damage(self.points, self.branches, curve, damage)
        if np.isnan(damage).any():
            raise DataError("The strain-life equation does not converge. Check its constants.")
        return damage
