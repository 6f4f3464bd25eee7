"""The local stress and strain at a notch, from the cyclic stress-strain curve alone."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from rainlake.parameters import Fraction, Parameters, Positive

if TYPE_CHECKING:
    import polars as pl

    from rainlake.kernels.local_strain import Law
    from rainlake.life.strain.hysteresis import Hysteresis

_Factor = Annotated[float, Field(strict=True, ge=1)]

UNLOADED = np.zeros((1, 3))
"""The (load, stress, strain) of the only point that a new part remembers."""


class CyclicCurve(Parameters):
    """The cyclic stress-strain curve of a material, which gives hysteresis loops but no life.

    The curve is that of Ramberg and Osgood, ε = σ/E + (σ/K′)^(1/n′), with Masing's hypothesis and
    material memory. Stresses are in MPa and strains in m/m. A history starts from zero load, and
    missing samples are skipped.

    Args:
        modulus: Young's modulus E, in MPa.
        cyclic_k: The cyclic strength coefficient K′, in MPa.
        cyclic_n: The cyclic strain hardening exponent n′.
        kt: The stress concentration factor: the elastic notch stress divided by the nominal stress.
        kf: The fatigue notch factor. If it is given, it is used instead of `kt`.
        kp: The limit load factor of the extended Neuber rule in the FKM guideline.
        driven_by: Whether a history holds the "nominal" stress, the local "stress" or the local
            "strain".
        notch_rule: "neuber", or "glinka", which gives a smaller strain.

    Example:

        >>> steel = rainlake.CyclicCurve(modulus=210_000, cyclic_k=804, cyclic_n=0.0686,
        ...     driven_by="stress")
        >>> loops = steel.loops([0, 550, -500, 400, -550, 550]).filter(count=1)
        >>> loops["stress_range"].to_list(), loops["strain_range"].round(7).to_list()
        ([900.0, 1100.0], [0.0047093, 0.0131328])
    """

    modulus: Positive
    cyclic_k: Positive
    cyclic_n: Fraction
    kt: _Factor = 1.0
    kf: _Factor | None = None
    kp: _Factor | None = None
    driven_by: Literal["nominal", "stress", "strain"] = "nominal"
    notch_rule: Literal["neuber", "glinka"] = "neuber"

    def path(self, history: Any) -> "pl.DataFrame":
        """The local stress and strain at every sample that is not missing.

        Args:
            history: The stresses in MPa or the strains in m/m, as `driven_by` says.

        Returns a table with the sample `index`, the `stress` in MPa and the `strain` in m/m.

        Example:

            >>> steel = rainlake.CyclicCurve(modulus=200_000, cyclic_k=1000, cyclic_n=0.2,
            ...     driven_by="stress")
            >>> steel.path([0, 500])["strain"].round(5).to_list()
            [0.0, 0.03375]
        """
        import polars as pl

        from rainlake.counting.samples import as_samples, present

        samples = as_samples(history)
        indices = np.flatnonzero(present(samples))
        _, stress, strain = follow(self, samples[indices]).points[1:].T
        return pl.DataFrame({"index": indices, "stress": stress, "strain": strain})

    def loops(self, history: Any) -> "pl.DataFrame":
        """The hysteresis loops of a history.

        Args:
            history: The stresses in MPa or the strains in m/m, as `driven_by` says.

        Returns a table with one row for each closed loop (`count` 1) and each open branch (`count`
        0.5). It has the sample indices `start` and `end`, `stress_range` and `stress_mean` in MPa,
        and `strain_range` and `strain_mean` in m/m. `StrainLife` adds the column `damage`.

        Example:

            >>> steel = rainlake.CyclicCurve(modulus=200_000, cyclic_k=1000, cyclic_n=0.2,
            ...     driven_by="stress")
            >>> steel.loops([300, -100, 300]).filter(count=1)["stress_range"].to_list()
            [400.0]
        """
        import polars as pl

        indices, reversals = reversals_of(history)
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
        }
        return pl.DataFrame(columns | self._more_columns(path))

    def _more_columns(self, path: "Hysteresis") -> dict[str, NDArray]:
        return {}

    def _require_megapascals(self, key: str) -> None:
        if not 1e-4 <= getattr(self, key) / self.modulus <= 0.2:
            raise ValueError(f"{key} is in MPa, and must be between 0.01 % and 20 % of the modulus")

    @model_validator(mode="after")
    def _check_curve(self) -> Self:
        if not 1e3 <= self.modulus <= 2e6:
            raise ValueError(f"modulus is in MPa (about 200000 for steel), not {self.modulus:g}")
        self._require_megapascals("cyclic_k")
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


def follow(model: CyclicCurve, loads: NDArray, remembered: NDArray = UNLOADED) -> "Hysteresis":
    """The local path under these loads, going on from the points that the material remembers."""
    from rainlake.life.strain.hysteresis import Hysteresis

    at_notch = np.multiply(loads, model.kf or model.kt, dtype=np.float64)
    return Hysteresis.follow(remembered, at_notch, _law(model))


def _law(model: CyclicCurve) -> "Law":
    from rainlake.kernels.local_strain import GLINKA, NEUBER, STRAIN, STRESS

    notch = NEUBER if model.notch_rule == "neuber" else GLINKA
    rule = {"nominal": notch, "stress": STRESS, "strain": STRAIN}[model.driven_by]
    return rule, model.modulus, model.cyclic_k, model.cyclic_n, model.kp or 0.0


def reversals_of(history: Any) -> tuple[NDArray, NDArray]:
    """The indices and the values of a history's turning points."""
    from rainlake.counting.arrays import turning_points
    from rainlake.counting.samples import as_samples

    samples = as_samples(history)
    indices = turning_points(samples)
    return indices, samples[indices]
