"""From a channel's cycles to its damage, by the stress-life method."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BeforeValidator, Field, model_validator

from rainlake.counting.cycles import Cycles, require_cycles
from rainlake.errors import UsageError
from rainlake.life.stress import segments
from rainlake.life.stress.curves import Curve
from rainlake.life.stress.mean_stress import CONSTANTS, CREDIT_COMPRESSION, Rule, reversed_amplitude
from rainlake.parameters import Fraction, NonNegative, Number, Parameters, Positive

if TYPE_CHECKING:
    import polars as pl

_Curve = Annotated[Curve, BeforeValidator(lambda c: Curve.named(c) if isinstance(c, str) else c)]


class DamageKeys(Parameters):
    """What decides the damage of a cycle."""

    curve: _Curve | None = None
    scale: Number = 1.0
    offset: Number = 0.0
    stress_concentration: Positive = 1.0
    load_factor: Positive = 1.0
    strength_factor: Positive = 1.0
    surface_factor: Positive = 1.0
    thickness: Positive | None = None
    reference_thickness: Positive | None = None
    thickness_exponent: NonNegative | None = None
    mean_stress: Rule = "none"
    compression_helps: Annotated[bool, Field(strict=True)] | None = None
    ultimate_strength: Positive | None = None
    yield_strength: Positive | None = None
    sigma_f: Positive | None = None
    walker_gamma: Fraction | None = None
    mean_sensitivity: Annotated[NonNegative, Field(lt=1)] | None = None

    @model_validator(mode="after")
    def _check_scale(self) -> Self:
        if self.scale == 0:
            raise ValueError("a scale of 0 would hide all damage")
        return self


class AssessmentKeys(DamageKeys):
    """With what the damage is held against. Any subset of these is valid in one config rule."""

    prior_damage: NonNegative = 0.0
    design_life_years: Positive | None = None
    design_cycles: Positive | None = None
    required_fatigue_safety: Positive = 1.0
    required_static_safety: Positive = 1.0


class Assessment(AssessmentKeys):
    """A curve with its factors and mean-stress rule, under the keys of a [[channels]] rule.

    Cycles are in the signal's own unit. A cycle that fails statically has infinite damage.
    """

    def damage(self, cycles: Cycles) -> float:
        """The Miner sum."""
        require_cycles(cycles)
        return float((cycles.count * self.cycle_damage(cycles.range, cycles.mean)).sum())

    def cycle_damage(self, ranges: ArrayLike, means: ArrayLike = 0.0) -> NDArray:
        """1/N of one whole cycle of each range and mean."""
        if self.curve is None:
            raise UsageError("Damage needs a curve, and this assessment has none.")
        return self._damage_at(self._effective_ranges(*_vectors(ranges, means)))

    def blocks_to_failure(self, history: Any) -> float:
        """How often a history can be repeated, after any prior damage."""
        from rainlake.counting.arrays import rainflow

        damage = self.damage(rainflow(history, residue="repeat"))
        return max(0.0, 1 - self.prior_damage) / damage if damage else math.inf

    def table(self, cycles: Cycles) -> "pl.DataFrame":
        """The cycles in time order, with the further columns of the `cycle_damage` view."""
        import polars as pl

        require_cycles(cycles)
        table = cycles.to_polars()
        ranges, means = _vectors(table["range"], table["mean"])
        size = abs(self.scale) * self.stress_concentration * ranges
        mean = (self.scale * means + self.offset) * self.stress_concentration + 0.0
        with np.errstate(divide="ignore"):
            columns = {
                "stress_range": size,
                "stress_mean": mean,
                "stress_ratio": (mean - size / 2) / (mean + size / 2),
                "amplitude_ratio": size / 2 / mean,
                "effective_range": self._effective_ranges(ranges, means),
                "damage": table["count"].to_numpy() * self.cycle_damage(ranges, means),
            }
        return table.hstack(pl.DataFrame(columns))

    def checks(self, cycles: Cycles) -> "pl.DataFrame":
        """The rows of the `strength_checks` view: those checks whose constants are given."""
        import polars as pl

        require_cycles(cycles)
        if not len(cycles):
            raise UsageError("There are no cycles to check. Is the signal dead?")
        largest = self._effective_ranges(cycles.range, cycles.mean).max()
        peak = self._nominal_peaks(cycles.range, cycles.mean).max()
        rows = [
            ("allowable range", self._allowable_range, largest, self.required_fatigue_safety),
            ("infinite life", self._limit_range, largest, self.required_fatigue_safety),
            ("static", self.yield_strength, peak, self.required_static_safety),
        ]
        schema = {"criterion": pl.String} | dict.fromkeys(
            ["allowed", "applied", "required"], pl.Float64
        )
        safety = pl.col("allowed") / pl.col("applied")
        table = pl.DataFrame(rows, schema, orient="row").drop_nulls()
        return table.with_columns(safety_factor=safety, passes=safety >= pl.col("required"))

    def _effective_ranges(self, ranges: NDArray, means: NDArray | None) -> NDArray:
        """The ranges that enter the curve. `means` may be None unless `_needs_means`."""
        local = self.load_factor * self.stress_concentration
        if means is None or self.mean_stress == "none":
            effective = ranges * (abs(self.scale) * local * self._resistance_factor)
        else:
            amplitude = ranges * (abs(self.scale) * local / 2)
            mean = (self.scale * means + self.offset) * local
            mean = mean if self._credits_compression else np.maximum(mean, 0)
            constant = self._mean_constant or 0.0
            effective = reversed_amplitude(self.mean_stress, amplitude, mean, constant)
            effective *= 2 * self._resistance_factor
        if means is not None and self.ultimate_strength:
            effective[self._nominal_peaks(ranges, means) >= self.ultimate_strength] = np.inf
        return effective

    def _damage_at(self, effective_ranges: NDArray) -> NDArray:
        if self.curve is None:
            return np.full(len(effective_ranges), np.nan)
        with np.errstate(over="ignore"):
            return segments.damage(self.curve._segments, effective_ranges)

    def _nominal_peaks(self, ranges: NDArray, means: NDArray) -> NDArray:
        peaks = np.abs(self.scale * means + self.offset) + abs(self.scale) * ranges / 2
        return self.load_factor * peaks

    @property
    def _needs_means(self) -> bool:
        return self.mean_stress != "none" or self.ultimate_strength is not None

    @property
    def _mean_constant(self) -> float | None:
        key = CONSTANTS.get(self.mean_stress)
        return getattr(self, key) if key else None

    @property
    def _credits_compression(self) -> bool:
        usual = self.mean_stress in CREDIT_COMPRESSION
        return usual if self.compression_helps is None else self.compression_helps

    @property
    def _resistance_factor(self) -> float:
        """Dividing the curve by this, knee and cut-off too, is multiplying the ranges by it."""
        factor = self.strength_factor / self.surface_factor
        if self.thickness and self.curve:
            reference = self.reference_thickness or self.curve.reference_thickness
            own = self.thickness_exponent
            exponent = self.curve.thickness_exponent if own is None else own
            if reference is None or exponent is None:
                raise ValueError(
                    "with this curve, thickness needs reference_thickness and thickness_exponent"
                )
            factor *= max(1.0, self.thickness / reference) ** exponent
        return factor

    @property
    def _allowable_range(self) -> float | None:
        return (
            self.curve.range_at(self.design_cycles) if self.curve and self.design_cycles else None
        )

    @property
    def _limit_range(self) -> float | None:
        return self.curve.limit_range if self.curve else None

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if (key := CONSTANTS.get(self.mean_stress)) and self._mean_constant is None:
            raise ValueError(f'mean_stress = "{self.mean_stress}" needs {key}')
        if (self.yield_strength or 0) > (self.ultimate_strength or math.inf):
            raise ValueError("yield_strength cannot be above ultimate_strength")
        self._resistance_factor  # noqa: B018  # so that a thickness without its rule fails here
        return self


def _vectors(ranges: ArrayLike, means: ArrayLike) -> tuple[NDArray, NDArray]:
    ranges, means = np.broadcast_arrays(
        *np.atleast_1d(np.asarray(ranges, float), np.asarray(means, float))
    )
    if not ((ranges >= 0) & np.isfinite(means)).all():
        raise UsageError("Ranges must be 0 or more, and means must be numbers.")
    return ranges, means
