"""The local strain method as a sequence model."""

import numpy as np
from numpy.typing import NDArray

from rainlake.life.sequence import WORST, SequenceModel, Step, worst_of
from rainlake.life.strain.cyclic_curve import UNLOADED, follow
from rainlake.life.strain.hysteresis import Hysteresis
from rainlake.life.strain.model import StrainLife, life_curve

# A state is five totals, then the (load, stress, strain) of each point remembered.
_TOTALS = 5


class StrainSequence(SequenceModel):
    def __init__(self, model: StrainLife) -> None:
        self._model = model

    def advance(self, state: NDArray | None, stresses: NDArray) -> Step:
        totals, remembered = _unpack(state)
        of_loops, of_halves, loops, max_stress, max_strain = totals
        loads = stresses / self._model.modulus if self._model.driven_by == "strain" else stresses
        path = follow(self._model, loads, remembered)
        damage, closed = path.damage(life_curve(self._model)), path.closed
        running = _running_sum(of_loops, damage[closed])
        failed_at = None
        if of_loops < 1 <= running[-1]:
            fatal = path.branches[closed][np.searchsorted(running, 1.0) - 1]
            failed_at = int(fatal[2]) - len(remembered)
        after = [
            running[-1],
            _running_sum(of_halves, damage[~closed])[-1],
            loops + np.count_nonzero(closed),
            max(max_stress, path.points[:, 1].max()),
            max(max_strain, path.points[:, 2].max()),
        ]
        state = np.concatenate([after, path.points[path.memory].ravel()])
        return Step(state, failed_at, _worst_loops(path, damage))

    def figures(self, state: NDArray) -> dict[str, float]:
        totals, remembered = _unpack(state)
        of_loops, of_halves, loops, max_stress, max_strain = totals.tolist()
        still_open = (
            follow(self._model, np.empty(0), remembered).ended().damage(life_curve(self._model))
        )
        return {
            "damage": of_loops + of_halves + float(still_open.sum()),
            "loops": loops,
            "max_stress": max_stress,
            "max_strain": max_strain,
        }


def _worst_loops(path: Hysteresis, damage: NDArray) -> NDArray:
    """Rows of (damage, stress range, mean stress, mean strain)."""
    rows = np.flatnonzero(path.closed)
    rows = rows[damage[rows] >= np.unique(damage[rows])[-WORST:].min(initial=np.inf)]
    ends = path.branches[rows, :2].T
    stress, strain = path.points[ends, 1], path.points[ends, 2]
    size = np.abs(stress[1] - stress[0])
    return worst_of(np.column_stack([damage[rows], size, stress.mean(axis=0), strain.mean(axis=0)]))


def _unpack(state: NDArray | None) -> tuple[NDArray, NDArray]:
    if state is None:
        return np.zeros(_TOTALS), UNLOADED
    return state[:_TOTALS], state[_TOTALS:].reshape(-1, 3)


def _running_sum(start: float, terms: NDArray) -> NDArray:
    """Added strictly in order, so that rounding does not depend on where a history is cut."""
    return np.concatenate([[start], terms]).cumsum()
