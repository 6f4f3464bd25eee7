"""From a channel's cycles to its damage, by the stress-life method."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import model_validator

from rainlake.counting.cycles import Cycles, require_cycles, with_uncounted
from rainlake.counting.treatment import Treatment
from rainlake.errors import UsageError
from rainlake.life.stress.damage import DamageRule
from rainlake.life.stress.keys import AssessmentKeys
from rainlake.life.stress.mean_stress import CONSTANTS

if TYPE_CHECKING:
    import polars as pl


class Assessment(AssessmentKeys):
    """A stress-life assessment: an S-N curve with its factors and its mean-stress correction.

    The parameters are also the keys of a [[channels]] rule in the config. Cycles are given in the
    signal's unit, and `scale` converts them to MPa. Damage is summed by the Palmgren-Miner rule. A
    cycle that causes static failure has infinite damage.

    Example:

        >>> weld = rainlake.Assessment(curve="EN1993-1-9:71", scale=0.21, strength_factor=1.35)
        >>> print(f"{weld.damage(rainlake.rainflow([0, 500, 0])):.2e}")
        3.98e-06
    """

    def damage(self, cycles: Cycles) -> float:
        """The Palmgren-Miner sum Σ n/N of counted cycles, without `prior_damage`.

        Args:
            cycles: The result of `rainflow`, in the signal's unit.

        Returns the damage, where 1 means failure. It is infinite if any peak of the history causes
        static failure, even a peak that a gate or the residue treatment left out of the cycles.

        Example:

            >>> weld = rainlake.Assessment(curve=rainlake.Curve(m=3, log_c=12))
            >>> round(weld.damage(rainlake.rainflow([0, 100, 0])), 12)
            1e-06
        """
        require_cycles(cycles)
        damage = float((cycles.count * self.cycle_damage(cycles.range, cycles.mean)).sum())
        rule = DamageRule(self)
        if rule.ultimate_strength and (peak := _largest_peak(rule, *with_uncounted(cycles))):
            return math.inf if peak >= rule.ultimate_strength else damage
        return damage

    def damage_each(
        self,
        histories: Any,
        *,
        by: str | Sequence[str] | None = None,
        value: str | None = None,
        residue: Treatment = "half",
        gate: float = 0.0,
        workers: int | None = None,
    ) -> "pl.DataFrame":
        """Count many histories on all cores, and keep only the Miner sum of each.

        Args:
            histories: A 2-D array with one history a row, a list of vectors, or a Polars frame.
            by: For a frame, the columns that tell its histories apart.
            value: For a frame, the column of samples, unless there is only one other.
            residue: As in `rainflow`.
            gate: As in `rainflow`, in the signal's unit.
            workers: The number of threads. The default is one for each core.

        Returns:
            A row for each history, with its number or keys and its `damage`. That is null for a
            history without a sample.

        >>> weld = rainlake.Assessment(curve=rainlake.Curve(m=3.0, log_c=12.0))
        >>> weld.damage_each([[0, 100, 0], [0, 200, 0]])["damage"].round(9).to_list()
        [1e-06, 8e-06]
        """
        from rainlake.counting.histories import as_histories
        from rainlake.life.stress.many_histories import damage_of_each

        self.cycle_damage([])  # refuses an assessment without a curve
        return damage_of_each(
            DamageRule(self), as_histories(histories, by, value), residue, gate, workers
        )

    def cycle_damage(self, ranges: ArrayLike, means: ArrayLike = 0.0) -> NDArray:
        """The damage 1/N of one full cycle of each range and mean.

        Args:
            ranges: Peak minus valley, in the signal's unit.
            means: One mean for all ranges or one for each, in the signal's unit.

        Returns an array with one damage for each range.

        Example:

            >>> weld = rainlake.Assessment(curve=rainlake.Curve(m=3, log_c=12))
            >>> weld.cycle_damage([100, 200]).round(12).tolist()
            [1e-06, 8e-06]
        """
        if self.curve is None:
            raise UsageError("Damage needs a curve, and this assessment has none.")
        rule = DamageRule(self)
        return rule.damage_at(rule.effective_ranges(*_vectors(ranges, means)))

    def blocks_to_failure(self, history: Any) -> float:
        """How many times a history can be repeated until the Miner sum reaches 1.

        The history is counted as a repeating block (ASTM E1049, 5.4.5).

        Args:
            history: The samples of one block, in the signal's unit.

        Returns (1 − prior_damage) / the damage of one block. It is infinite if a block does no
        damage.

        Example:

            >>> weld = rainlake.Assessment(curve=rainlake.Curve(m=3, log_c=12))
            >>> round(weld.blocks_to_failure([0, 100]))
            1000000
        """
        from rainlake.counting.arrays import rainflow

        damage = self.damage(rainflow(history, residue="repeat"))
        return max(0.0, 1 - self.prior_damage) / damage if damage else math.inf

    def table(self, cycles: Cycles) -> "pl.DataFrame":
        """The stresses and the damage of each cycle, as in the view `cycle_damage`.

        Args:
            cycles: The result of `rainflow`, in the signal's unit.

        Returns the table of `Cycles.to_polars` with these additional columns: `stress_range`,
        `stress_mean` and `effective_range` in MPa, `stress_ratio` R, `amplitude_ratio` A and
        `damage`.

        Example:

            >>> weld = rainlake.Assessment(curve="EN1993-1-9:71", scale=0.5)
            >>> weld.table(rainlake.rainflow([0, 200, 0]))["stress_range"].to_list()
            [100.0, 100.0]
        """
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
                "effective_range": DamageRule(self).effective_ranges(ranges, means),
                "damage": table["count"].to_numpy() * self.cycle_damage(ranges, means),
            }
        return table.hstack(pl.DataFrame(columns))

    def checks(self, cycles: Cycles) -> "pl.DataFrame":
        """The allowable range, infinite life and static checks, as in the view `strength_checks`.

        A check is made only if its constants are given. The checks use the extremes of the history,
        whatever the residue treatment or the gate of the count.

        Args:
            cycles: The result of `rainflow`, in the signal's unit.

        Returns one row for each `criterion`, with `allowed` and `applied` in MPa, the `required`
        and the actual `safety_factor`, `passes` and `status`.

        Example:

            >>> checks = rainlake.Assessment(yield_strength=355).checks(rainlake.rainflow([0, 100]))
            >>> checks.select("criterion", "safety_factor", "passes").rows()
            [('static', 3.55, True)]
        """
        import polars as pl

        require_cycles(cycles)
        rule, swings = DamageRule(self), with_uncounted(cycles)
        if (peak := _largest_peak(rule, *swings)) is None:
            raise UsageError(
                "There are no cycles to check. Is the signal dead (constant or missing)?"
            )
        largest = rule.effective_ranges(*swings).max()
        rows = [
            ("allowable range", rule.allowable_range, largest, self.required_fatigue_safety),
            ("infinite life", rule.limit_range, largest, self.required_fatigue_safety),
            ("static", self.yield_strength, peak, self.required_static_safety),
        ]
        schema = {"criterion": pl.String} | dict.fromkeys(
            ["allowed", "applied", "required"], pl.Float64
        )
        safety = pl.col("allowed") / pl.col("applied")
        known = pl.col("allowed").is_not_null()
        asked = known | ((pl.col("criterion") == "infinite life") & (self.curve is not None))
        return (
            pl.DataFrame(rows, schema, orient="row")
            .filter(asked)
            .with_columns(
                safety_factor=safety,
                passes=safety >= pl.col("required"),
                status=pl.when(known).then(pl.lit("ok")).otherwise(pl.lit("no fatigue limit")),
            )
        )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        rule = DamageRule(self)
        if (key := CONSTANTS.get(self.mean_stress)) and rule.mean_constant is None:
            raise ValueError(f'mean_stress = "{self.mean_stress}" needs {key}')
        if (self.yield_strength or 0) > (self.ultimate_strength or math.inf):
            raise ValueError("yield_strength cannot be above ultimate_strength")
        rule.resistance_factor  # noqa: B018  # so that a thickness without its rule fails here
        return self


def _largest_peak(rule: DamageRule, ranges: NDArray, means: NDArray) -> float | None:
    """None for a signal that never moved, which says nothing of the load."""
    moves = ranges.any() or (means != means[:1]).any()
    return float(rule.nominal_peaks(ranges, means).max()) if moves else None


def _vectors(ranges: ArrayLike, means: ArrayLike) -> tuple[NDArray, NDArray]:
    ranges, means = np.broadcast_arrays(
        *np.atleast_1d(np.asarray(ranges, float), np.asarray(means, float))
    )
    if not ((ranges >= 0) & np.isfinite(means)).all():
        raise UsageError("Ranges must be 0 or more, and means must be numbers.")
    return ranges, means
