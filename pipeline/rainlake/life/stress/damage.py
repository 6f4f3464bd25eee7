"""The damage of single cycles under an assessment."""

import numpy as np
from numpy.typing import NDArray

from rainlake.life.stress import segments
from rainlake.life.stress.curves import segments_of
from rainlake.life.stress.keys import AssessmentKeys
from rainlake.life.stress.mean_stress import CONSTANTS, CREDIT_COMPRESSION, reversed_amplitude


class DamageRule:
    """Applies an assessment's factors, mean-stress rule and curve. It does not check its input."""

    def __init__(self, assessment: AssessmentKeys) -> None:
        self._keys = assessment

    def effective_ranges(self, ranges: NDArray, means: NDArray | None) -> NDArray:
        """The ranges that enter the curve. `means` may be None unless `needs_means`."""
        keys = self._keys
        local = keys.load_factor * keys.stress_concentration
        if means is None or keys.mean_stress == "none":
            effective = ranges * (abs(keys.scale) * local * self.resistance_factor)
        else:
            amplitude = ranges * (abs(keys.scale) * local / 2)
            mean = (keys.scale * means + keys.offset) * local
            mean = mean if self.credits_compression else np.maximum(mean, 0)
            constant = self.mean_constant or 0.0
            effective = reversed_amplitude(keys.mean_stress, amplitude, mean, constant)
            effective *= 2 * self.resistance_factor
        if means is not None and (strength := self.ultimate_strength):
            effective[self.nominal_peaks(ranges, means) >= strength] = np.inf
        return effective

    def damage_at(self, effective_ranges: NDArray) -> NDArray:
        keys = self._keys
        if keys.curve is None:
            return np.full(len(effective_ranges), np.nan)
        with np.errstate(over="ignore"):
            return segments.damage(segments_of(keys.curve), effective_ranges)

    def nominal_peaks(self, ranges: NDArray, means: NDArray) -> NDArray:
        keys = self._keys
        peaks = np.abs(keys.scale * means + keys.offset) + abs(keys.scale) * ranges / 2
        return keys.load_factor * peaks

    @property
    def needs_means(self) -> bool:
        return self._keys.mean_stress != "none" or self.ultimate_strength is not None

    @property
    def ultimate_strength(self) -> float | None:
        """The assessment's or its curve's, whichever is lower."""
        keys = self._keys
        given = keys.ultimate_strength, keys.curve.ultimate_strength if keys.curve else None
        return min(filter(None, given), default=None)

    @property
    def mean_constant(self) -> float | None:
        key = CONSTANTS.get(self._keys.mean_stress)
        return getattr(self._keys, key) if key else None

    @property
    def credits_compression(self) -> bool:
        keys = self._keys
        usual = keys.mean_stress in CREDIT_COMPRESSION
        return usual if keys.compression_helps is None else keys.compression_helps

    @property
    def resistance_factor(self) -> float:
        """Dividing the curve by this, knee and cut-off too, is multiplying the ranges by it."""
        keys = self._keys
        factor = keys.strength_factor / keys.surface_factor
        if keys.thickness and keys.curve:
            reference = keys.reference_thickness or keys.curve.reference_thickness
            own = keys.thickness_exponent
            exponent = keys.curve.thickness_exponent if own is None else own
            if reference is None or exponent is None:
                raise ValueError(
                    "with this curve, thickness needs reference_thickness and thickness_exponent"
                )
            factor *= max(1.0, keys.thickness / reference) ** exponent
        return factor

    @property
    def allowable_range(self) -> float | None:
        keys = self._keys
        return (
            keys.curve.range_at(keys.design_cycles) if keys.curve and keys.design_cycles else None
        )

    @property
    def limit_range(self) -> float | None:
        return self._keys.curve.limit_range if self._keys.curve else None
