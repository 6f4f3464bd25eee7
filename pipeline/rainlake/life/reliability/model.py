"""The probability of fatigue failure from a damage rate and stated uncertainties."""

import math
from numbers import Real

from rainlake.counting.cycles import Cycles, require_cycles
from rainlake.errors import UsageError
from rainlake.life.arguments import positive
from rainlake.life.reliability.forecast import Forecast
from rainlake.life.reliability.keys import UncertaintyKeys
from rainlake.life.reliability.lives import Lives
from rainlake.life.reliability.scatter import on_curve, on_one_slope
from rainlake.life.stress.assessment import Assessment
from rainlake.life.stress.curves import segments_of
from rainlake.life.stress.damage import DamageRule


class Reliability(UncertaintyKeys):
    """The probability of fatigue failure, from the uncertainties of an S-N assessment.

    A detail fails when its damage reaches the Miner limit Δ. That limit, a factor B on all stresses
    and the life on the S-N curve are lognormal and independent. The scatter of the curve multiplies
    all its lives by the same factor. This is the model of the JCSS Probabilistic Model Code, part
    3, Fatigue (confirmed).

    Example:

        >>> scatter_alone = rainlake.Reliability(miner_cov=0, stress_cov=0, log_life_std=0.2)
        >>> round(scatter_alone.forecast(0.05, m=3).beta(20), 6)
        2.0
    """

    def forecast(
        self,
        damage: float | Cycles,
        assessment: Assessment | None = None,
        *,
        m: float | None = None,
        years: float | None = None,
        prior_damage: float | None = None,
    ) -> Forecast:
        """The probability of failure over the years, if the loading goes on as it is.

        A number is taken to grow as B^m, which has a closed form (derived). With cycles, their
        effective ranges are multiplied by B and the damage is computed again on the whole curve,
        with its knee and cut-off. B does not enter the mean-stress rule or the check of peaks.

        Args:
            damage: The damage per year on the design curve, or counted cycles.
            assessment: With cycles: their curve and factors. Its partial safety factors stay
                in the damage, so leave them at 1 unless you want them there.
            m: With a number: the slope of the S-N curve.
            years: With cycles: the time in years that they stand for.
            prior_damage: The damage at year 0, by default that of the assessment, or 0. It counts
                as earlier years of the same loading, and is as uncertain.

        Returns a `Forecast`, with the methods `probability`, `beta`, `annual_probability`,
        `annual_beta`, `years_to_target`, `table` and `after_clean_inspection`.

        Example:

            >>> from rainlake import Assessment, Reliability, rainflow
            >>> model = Reliability(miner_cov=0.3, stress_cov=0.2, log_life_std=0.2)
            >>> weld = Assessment(curve="EN1993-1-9:71")
            >>> forecast = model.forecast(rainflow([0, 40, 0]), weld, years=1e-5)
            >>> round(forecast.beta(20), 1)
            3.3
        """
        if isinstance(damage, Real):
            if m is None or assessment is not None or years is not None:
                raise UsageError("A damage per year needs the slope m, and no assessment or years.")
            rate = float(damage)
            if not rate >= 0:
                raise UsageError(f"The damage per year must be 0 or more, not {damage}.")
            lives, prior = on_one_slope(self, rate, positive("m", m)), 0.0
        else:
            require_cycles(damage)
            assert isinstance(damage, Cycles)
            if not isinstance(assessment, Assessment) or years is None or m is not None:
                raise UsageError(
                    "Cycles need an assessment and the years that they represent, and no m."
                )
            rate = assessment.damage(damage) / positive("years", years)
            lives, prior = self._lives(damage, assessment, years, rate), assessment.prior_damage
        if prior_damage is not None:
            prior = prior_damage and positive("prior_damage", prior_damage)
        if prior and not rate:
            raise UsageError(
                "Prior damage counts as earlier years of the same loading, and this loading does "
                "no damage. Give a damage per year above 0, with m."
            )
        return Forecast(self, lives, prior / rate if prior else 0.0)

    def _lives(self, cycles: Cycles, assessment: Assessment, years: float, rate: float) -> Lives:
        assert assessment.curve is not None
        curve = segments_of(assessment.curve)
        ranges = DamageRule(assessment).effective_ranges(cycles.range, cycles.mean)
        if not cycles.range.any():
            raise UsageError(
                "There are no cycles to forecast from. Is the signal dead (constant or missing)?"
            )
        one_slope = curve[0].m and (curve[0].lower, curve[0].upper) == (0, math.inf)
        if one_slope or not self.stress_cov or rate == math.inf or not ranges.any():
            return on_one_slope(self, rate, curve[0].m)
        return on_curve(self, curve, ranges[ranges > 0], cycles.count[ranges > 0] / years)
