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
    """The life to crack initiation at a notch, by the local strain method.

    The strain-life curve is εa = (σf′/E)·(2N)^b + εf′·(2N)^c, with N in cycles. Stresses are in MPa
    and strains in m/m. A history starts from zero load, and missing samples are skipped. A loop
    whose mean stress reaches `sigma_f` has infinite damage. The parameters are also the keys of
    [channels.strain_life] in the config.

    Args:
        sigma_f: The fatigue strength coefficient σf′, in MPa.
        b: The fatigue strength exponent, which is negative.
        epsilon_f: The fatigue ductility coefficient εf′, in m/m.
        c: The fatigue ductility exponent, between −2 and b.
        mean_stress: The mean-stress correction: "morrow" (in the elastic term only), "swt"
            (Smith-Watson-Topper) or "none".

    Example:

        >>> steel = rainlake.StrainLife(modulus=203_000, cyclic_k=1200.6, cyclic_n=0.2,
        ...     sigma_f=915, b=-0.095, epsilon_f=0.26, c=-0.47)
        >>> round(steel.cycles_to_failure(250))
        1308438
    """

    sigma_f: Positive
    b: Negative
    epsilon_f: Positive
    c: Negative
    mean_stress: Literal["morrow", "swt", "none"] = "morrow"

    def damage(self, history: Any) -> float:
        """The Miner sum of the hysteresis loops. An open branch counts as half a loop.

        Args:
            history: The stresses in MPa or the strains in m/m, as `driven_by` says.

        Returns the damage, where 1 means crack initiation.

        Example:

            >>> steel = rainlake.StrainLife(modulus=203_000, cyclic_k=1200.6, cyclic_n=0.2,
            ...     sigma_f=915, b=-0.095, epsilon_f=0.26, c=-0.47)
            >>> print(f"{steel.damage([250, -250] * 1000):.1e}")
            7.6e-04
        """
        _, reversals = reversals_of(history)
        return float(follow(self, reversals).ended().damage(life_curve(self)).sum())

    def blocks_to_failure(self, history: Any) -> float:
        """How many times a history can be repeated until a crack starts.

        The damage of a block is that of the second and later passes, in which every loop closes.

        Args:
            history: The stresses in MPa or the strains in m/m, as `driven_by` says.

        Returns the number of blocks. It is infinite if a block does no damage.

        Example:

            >>> steel = rainlake.StrainLife(modulus=203_000, cyclic_k=1200.6, cyclic_n=0.2,
            ...     sigma_f=915, b=-0.095, epsilon_f=0.26, c=-0.47)
            >>> round(steel.blocks_to_failure([250, -250, 250, -250]))
            654219
        """
        _, reversals = reversals_of(history)
        if not len(reversals):
            return math.inf
        # From the largest load round to it again, every loop closes.
        largest = np.abs(reversals).argmax()
        path = follow(self, np.concatenate([reversals[largest:], reversals[: largest + 1]]))
        damage = float(path.damage(life_curve(self)).sum())
        return 1 / damage if damage else math.inf

    def cycles_to_failure(self, amplitude: float, mean: float = 0.0) -> float:
        """The life to crack initiation at constant amplitude.

        Args:
            amplitude: Half the range, as a stress in MPa or a strain in m/m, as `driven_by` says.
            mean: The mean, in the same unit.

        Returns the number of cycles N, not the number of reversals 2N.

        Example:

            >>> steel = rainlake.StrainLife(modulus=203_000, cyclic_k=1200.6, cyclic_n=0.2,
            ...     sigma_f=915, b=-0.095, epsilon_f=0.26, c=-0.47)
            >>> round(steel.cycles_to_failure(250))
            1308438
        """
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
