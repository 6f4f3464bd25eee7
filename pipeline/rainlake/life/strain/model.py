"""Life to crack initiation by the local strain method."""

import math
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from rainlake.errors import UsageError
from rainlake.life.strain.cyclic_curve import CyclicCurve, follow, reversals_of
from rainlake.parameters import Negative, Positive

if TYPE_CHECKING:
    from rainlake.kernels.local_strain import Curve
    from rainlake.life.strain.hysteresis import Hysteresis


class StrainLife(CyclicCurve):
    """A material at a notch. Stresses are in MPa and strains in m/m.

    A history is whatever `driven_by` names. It starts from zero load, and missing samples are
    bridged. A loop whose mean stress reaches `sigma_f` has infinite damage. `loops` has the
    columns of a `CyclicCurve`, and `damage`.
    """

    sigma_f: Positive
    b: Negative
    epsilon_f: Positive
    c: Negative
    mean_stress: Literal["morrow", "swt", "none"] = "morrow"

    def damage(self, history: Any) -> float:
        """The Miner sum of the closed loops, and of the open branches as halves."""
        _, reversals = reversals_of(history)
        return float(follow(self, reversals).ended().damage(life_curve(self)).sum())

    def blocks_to_failure(self, history: Any) -> float:
        """How often a history can be repeated, by the loops of every pass after the first."""
        _, reversals = reversals_of(history)
        if not len(reversals):
            return math.inf
        # From the largest load round to it again, every loop closes.
        largest = np.abs(reversals).argmax()
        path = follow(self, np.concatenate([reversals[largest:], reversals[: largest + 1]]))
        damage = float(path.damage(life_curve(self)).sum())
        return 1 / damage if damage else math.inf

    def cycles_to_failure(self, amplitude: float, mean: float = 0.0) -> float:
        """Cycles, not reversals, at a constant amplitude and mean of what `driven_by` names."""
        if not (0 <= amplitude < math.inf and math.isfinite(mean)):
            raise UsageError("The amplitude must be 0 or more, and the mean must be a number.")
        return self.blocks_to_failure([mean + amplitude, mean - amplitude])

    def _more_columns(self, path: "Hysteresis") -> dict[str, NDArray]:
        return {"damage": path.damage(life_curve(self))}

    @model_validator(mode="after")
    def _check_material(self) -> Self:
        self._require_megapascals("sigma_f")
        if self.epsilon_f > 10:
            raise ValueError("epsilon_f is in m/m, not in per cent")
        if not -2 <= self.c < self.b:
            raise ValueError("c must lie between -2 and b. Are b and c swapped?")
        return self


def life_curve(model: StrainLife) -> "Curve":
    """The strain-life curve, in the form that the kernel takes."""
    from rainlake.kernels.local_strain import MORROW, NONE, SWT

    correction = {"morrow": MORROW, "swt": SWT, "none": NONE}[model.mean_stress]
    return correction, model.modulus, model.sigma_f, model.b, model.epsilon_f, model.c
