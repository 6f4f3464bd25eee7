"""The Miner sums of one set of cycles under many assessments."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rainlake.life.stress.curves import segments_of
from rainlake.life.stress.damage import DamageRule
from rainlake.life.stress.keys import AssessmentKeys


class ManyCurves:
    """A power law needs only the sum of range^m between two thresholds. So the ranges are sorted
    and summed once for each slope, and each further assessment costs almost nothing.

    An assessment that needs each cycle's mean, or has a log-linear curve, is computed by itself.
    """

    def __init__(self, assessments: Sequence[AssessmentKeys]) -> None:
        self._rules = [DamageRule(each) for each in assessments]
        self._alone: list[int] = []
        lines: list[tuple[float, ...]] = []
        for number, (each, rule) in enumerate(zip(assessments, self._rules, strict=True)):
            segments = segments_of(each.curve) if each.curve else []
            if each.mean_stress != "none" or any(segment.k for segment in segments):
                self._alone.append(number)
                continue
            factor = float(rule.effective_ranges(np.ones(1), None)[0])
            lines += ((number, factor, s.lower, s.upper, s.m, s.log_c) for s in segments)
        numbers, factors, lowers, uppers, self._slopes, log_c = np.array(lines).reshape(-1, 6).T
        self._numbers = numbers.astype(np.intp)
        with np.errstate(over="ignore"):  # most curves have no upper end
            self._ends = [_least_range(each, factors) for each in (lowers, uppers)]
        self._rates = factors**self._slopes * 10.0**-log_c

    def damage(self, ranges: NDArray, means: NDArray) -> NDArray:
        """One sum for each assessment, of at least one whole cycle."""
        ordered, sums = np.sort(ranges), np.empty(len(self._slopes))
        first, last = map(ordered.searchsorted, self._ends)
        for slope in np.unique(self._slopes):
            so_far, lines = np.r_[0, (ordered**slope).cumsum()], self._slopes == slope
            with np.errstate(invalid="ignore"):
                sums[lines] = so_far[last[lines]] - so_far[first[lines]]
        sums = np.nan_to_num(sums, nan=np.inf, posinf=np.inf)
        damage = np.bincount(self._numbers, sums * self._rates, len(self._rules)).astype(float)

        extremes = [(means + ranges / 2).argmax(), (means - ranges / 2).argmin(), ranges.argmax()]
        for rule, number in self._with_strength:
            if np.isinf(
                rule.damage_at(rule.effective_ranges(ranges[extremes], means[extremes]))
            ).any():
                damage[number] = np.inf
        for number in self._alone:
            rule = self._rules[number]
            damage[number] = rule.damage_at(rule.effective_ranges(ranges, means)).sum()
        return damage

    @cached_property
    def _with_strength(self) -> list[tuple[DamageRule, int]]:
        return [(rule, n) for n, rule in enumerate(self._rules) if rule.ultimate_strength]


def _least_range(stresses: NDArray, factors: NDArray) -> NDArray:
    """The least range whose product with its factor, as rounded, reaches the stress."""
    ranges = stresses / factors
    ranges = np.where(ranges * factors < stresses, np.nextafter(ranges, np.inf), ranges)
    for _ in range(2):
        lower = np.nextafter(ranges, 0)
        ranges = np.where(lower * factors >= stresses, lower, ranges)
    return ranges
