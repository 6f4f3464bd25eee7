"""Life to crack initiation by the local strain method."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from rainlake.errors import UsageError
from rainlake.parameters import Fraction, Negative, Parameters, Positive

if TYPE_CHECKING:
    import polars as pl

    from rainlake.kernels.local_strain import Curve, Law
    from rainlake.life.strain.hysteresis import Hysteresis

_Factor = Annotated[float, Field(strict=True, ge=1)]

UNLOADED = np.zeros((1, 3))
"""The (load, stress, strain) of the only point that a new part remembers."""


class StrainLife(Parameters):
    """A material at a notch. Stresses are in MPa and strains in m/m.

    A history is whatever `driven_by` names. It starts from zero load, and missing samples are
    bridged. A loop whose mean stress reaches `sigma_f` has infinite damage.
    """

    modulus: Positive
    cyclic_k: Positive
    cyclic_n: Fraction
    sigma_f: Positive
    b: Negative
    epsilon_f: Positive
    c: Negative
    kt: _Factor = 1.0
    kf: _Factor | None = None
    kp: _Factor | None = None
    driven_by: Literal["nominal", "stress", "strain"] = "nominal"
    notch_rule: Literal["neuber", "glinka"] = "neuber"
    mean_stress: Literal["morrow", "swt", "none"] = "morrow"

    def path(self, history: Any) -> "pl.DataFrame":
        """The local stress and strain at every sample that is not missing."""
        import polars as pl

        from rainlake.counting.samples import as_samples, present

        samples = as_samples(history)
        indices = np.flatnonzero(present(samples))
        _, stress, strain = follow(self, samples[indices]).points[1:].T
        return pl.DataFrame({"index": indices, "stress": stress, "strain": strain})

    def loops(self, history: Any) -> "pl.DataFrame":
        """The closed loops, with a count of 1, and the open branches, with a count of 0.5."""
        import polars as pl

        indices, reversals = _reversals(history)
        path = follow(self, reversals).ended()
        ends = path.branches[:, :2].T
        start, end = np.concatenate([[-1], indices])[ends]
        stress, strain = path.points[ends, 1], path.points[ends, 2]
        columns = {
            "start": pl.Series(start).replace(-1, None),
            "end": end,
            "count": np.where(path.closed, 1.0, 0.5),
            "stress_range": np.ptp(stress, axis=0),
            "stress_mean": stress.mean(axis=0),
            "strain_range": np.ptp(strain, axis=0),
            "strain_mean": strain.mean(axis=0),
            "damage": path.damage(life_curve(self)),
        }
        return pl.DataFrame(columns)

    def damage(self, history: Any) -> float:
        """The Miner sum of the closed loops, and of the open branches as halves."""
        _, reversals = _reversals(history)
        return float(follow(self, reversals).ended().damage(life_curve(self)).sum())

    def blocks_to_failure(self, history: Any) -> float:
        """How often a history can be repeated, by the loops of every pass after the first."""
        _, reversals = _reversals(history)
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

    @model_validator(mode="after")
    def _check_material(self) -> Self:
        if not 1e3 <= self.modulus <= 2e6:
            raise ValueError(f"modulus is in MPa (about 200000 for steel), not {self.modulus:g}")
        for key in ("cyclic_k", "sigma_f"):
            if not 1e-4 <= getattr(self, key) / self.modulus <= 0.2:
                raise ValueError(f"{key} is in MPa, between 0.01 % and 20 % of the modulus")
        if self.epsilon_f > 10:
            raise ValueError("epsilon_f is in m/m, not in per cent")
        if not -2 <= self.c < self.b:
            raise ValueError("c must lie between -2 and b. Are b and c swapped?")
        return self

    @model_validator(mode="after")
    def _check_notch(self) -> Self:
        notched = self.kt != 1 or self.kf or self.kp or self.notch_rule != "neuber"
        if notched and self.driven_by != "nominal":
            raise ValueError('kt, kf, kp and notch_rule need driven_by = "nominal"')
        if self.kp and self.notch_rule != "neuber":
            raise ValueError('kp needs notch_rule = "neuber"')
        if self.kf and 1 < self.kt < self.kf:
            raise ValueError("kf cannot be above kt")
        return self


def follow(model: StrainLife, loads: NDArray, remembered: NDArray = UNLOADED) -> "Hysteresis":
    """The local path under these loads, going on from the points that the material remembers."""
    from rainlake.life.strain.hysteresis import Hysteresis

    at_notch = np.multiply(loads, model.kf or model.kt, dtype=np.float64)
    return Hysteresis.follow(remembered, at_notch, _law(model))


def _law(model: StrainLife) -> "Law":
    from rainlake.kernels.local_strain import GLINKA, NEUBER, STRAIN, STRESS

    notch = NEUBER if model.notch_rule == "neuber" else GLINKA
    rule = {"nominal": notch, "stress": STRESS, "strain": STRAIN}[model.driven_by]
    return rule, model.modulus, model.cyclic_k, model.cyclic_n, model.kp or 0.0


def life_curve(model: StrainLife) -> "Curve":
    """The strain-life curve, in the form that the kernel takes."""
    from rainlake.kernels.local_strain import MORROW, NONE, SWT

    correction = {"morrow": MORROW, "swt": SWT, "none": NONE}[model.mean_stress]
    return correction, model.modulus, model.sigma_f, model.b, model.epsilon_f, model.c


def _reversals(history: Any) -> tuple[NDArray, NDArray]:
    from rainlake.counting.arrays import turning_points
    from rainlake.counting.samples import as_samples

    samples = as_samples(history)
    indices = turning_points(samples)
    return indices, samples[indices]
