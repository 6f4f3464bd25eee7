"""Life to crack initiation by the local strain method."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from rainlake.errors import UsageError
from rainlake.life.sequence import Step
from rainlake.parameters import Fraction, Negative, Parameters, Positive

if TYPE_CHECKING:
    import polars as pl

    from rainlake.kernels.local_strain import Curve, Law
    from rainlake.life.strain.hysteresis import Hysteresis

_Factor = Annotated[float, Field(strict=True, ge=1)]

# A state is five totals, then the (load, stress, strain) of each point remembered.
_TOTALS = 5
_UNLOADED = np.zeros((1, 3))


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
        _, stress, strain = self._follow(samples[indices]).points[1:].T
        return pl.DataFrame({"index": indices, "stress": stress, "strain": strain})

    def loops(self, history: Any) -> "pl.DataFrame":
        """The closed loops, with a count of 1, and the open branches, with a count of 0.5."""
        import polars as pl

        indices, reversals = _reversals(history)
        path = self._follow(reversals).ended()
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
            "damage": path.damage(self._curve),
        }
        return pl.DataFrame(columns)

    def damage(self, history: Any) -> float:
        """The Miner sum of the closed loops, and of the open branches as halves."""
        _, reversals = _reversals(history)
        return float(self._follow(reversals).ended().damage(self._curve).sum())

    def blocks_to_failure(self, history: Any) -> float:
        """How often a history can be repeated, by the loops of every pass after the first."""
        _, reversals = _reversals(history)
        if not len(reversals):
            return math.inf
        # From the largest load round to it again, every loop closes.
        largest = np.abs(reversals).argmax()
        path = self._follow(np.concatenate([reversals[largest:], reversals[: largest + 1]]))
        damage = float(path.damage(self._curve).sum())
        return 1 / damage if damage else math.inf

    def cycles_to_failure(self, amplitude: float, mean: float = 0.0) -> float:
        """Cycles, not reversals, at a constant amplitude and mean of what `driven_by` names."""
        if not (0 <= amplitude < math.inf and math.isfinite(mean)):
            raise UsageError("The amplitude must be 0 or more, and the mean must be a number.")
        return self.blocks_to_failure([mean + amplitude, mean - amplitude])

    def _advance(self, state: NDArray | None, stresses: NDArray) -> Step:
        totals, remembered = _unpack(state)
        of_loops, of_halves, loops, max_stress, max_strain = totals
        loads = stresses / self.modulus if self.driven_by == "strain" else stresses
        path = self._follow(loads, remembered)
        damage, closed = path.damage(self._curve), path.closed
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
        return Step(np.concatenate([after, path.points[path.memory].ravel()]), failed_at)

    def _figures(self, state: NDArray) -> dict[str, float]:
        totals, remembered = _unpack(state)
        of_loops, of_halves, loops, max_stress, max_strain = totals.tolist()
        still_open = self._follow(np.empty(0), remembered).ended().damage(self._curve)
        return {
            "damage": of_loops + of_halves + float(still_open.sum()),
            "loops": loops,
            "max_stress": max_stress,
            "max_strain": max_strain,
        }

    def _follow(self, loads: NDArray, remembered: NDArray = _UNLOADED) -> "Hysteresis":
        from rainlake.life.strain.hysteresis import Hysteresis

        at_notch = np.multiply(loads, self.kf or self.kt, dtype=np.float64)
        return Hysteresis.follow(remembered, at_notch, self._law)

    @property
    def _law(self) -> "Law":
        from rainlake.kernels.local_strain import GLINKA, NEUBER, STRAIN, STRESS

        notch = NEUBER if self.notch_rule == "neuber" else GLINKA
        rule = {"nominal": notch, "stress": STRESS, "strain": STRAIN}[self.driven_by]
        return rule, self.modulus, self.cyclic_k, self.cyclic_n, self.kp or 0.0

    @property
    def _curve(self) -> "Curve":
        from rainlake.kernels.local_strain import MORROW, NONE, SWT

        correction = {"morrow": MORROW, "swt": SWT, "none": NONE}[self.mean_stress]
        return correction, self.modulus, self.sigma_f, self.b, self.epsilon_f, self.c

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


def _reversals(history: Any) -> tuple[NDArray, NDArray]:
    from rainlake.counting.arrays import turning_points
    from rainlake.counting.samples import as_samples

    samples = as_samples(history)
    indices = turning_points(samples)
    return indices, samples[indices]


def _unpack(state: NDArray | None) -> tuple[NDArray, NDArray]:
    if state is None:
        return np.zeros(_TOTALS), _UNLOADED
    return state[:_TOTALS], state[_TOTALS:].reshape(-1, 3)


def _running_sum(start: float, terms: NDArray) -> NDArray:
    """Added strictly in order, so that rounding does not depend on where a history is cut."""
    return np.concatenate([[start], terms]).cumsum()
