"""Damage by direction, on arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from rainlake.clock import SECOND, WINDOW
from rainlake.conditioning.weights import weighted_sum
from rainlake.counting.arrays import rainflow
from rainlake.counting.samples import as_samples
from rainlake.errors import UsageError, nearest
from rainlake.life.directions.findley import check_shear_keys, findley_ranges, largest_between
from rainlake.life.directions.geometry import Geometry, planes_of
from rainlake.life.stress.assessment import Assessment


class Directions(Geometry):
    """Damage by direction, from a ring of gauges, two load components or a strain rosette.

    Give exactly one of `ring`, `components` and `rosette`. The signal in each direction is a
    weighted sum of the gauges, from a least-squares fit. For a ring the fit is a + b·cos θ + c·sin
    θ. For a rosette it is the plane strain state, which Hooke's law converts to plane stress.

    Example:

        >>> rose = rainlake.Directions(components={"x": 0, "y": 90}, step_degrees=45)
        >>> signals = {"x": [0, 100, 0], "y": [0, 100, 0]}
        >>> table = rose.damage(signals, rainlake.Assessment(curve="EN1993-1-9:71"))
        >>> table["max_range"].round(1).to_list()[:4]
        [100.0, 141.4, 100.0, 0.0]
    """

    def damage(
        self,
        signals: Mapping[str, Any] | pl.DataFrame,
        assessment: Assessment,
        *,
        rate: float | None = None,
    ) -> pl.DataFrame:
        """Count the signal of each direction, and compute its Miner sum.

        A sample that is missing in any gauge is skipped in all of them.

        Args:
            signals: The samples of each gauge by name, all in one unit and at the same times.
            assessment: The S-N curve and the factors, which apply to the combined signal.
            rate: The sample rate in Hz. With a rate, Findley's criterion takes the normal stress of
                a cycle from the ten-minute windows that the cycle spans, as a lake does. Without a
                rate, it takes the largest normal stress of the whole history.

        Returns one row for each `angle` in degrees, with its `damage`, its `max_range` before the
        assessment's factors and, for a shear criterion, the `tilt` of the more damaged plane.

        Example:

            >>> rose = rainlake.Directions(components=["x", "y"], step_degrees=90)
            >>> weld = rainlake.Assessment(curve=rainlake.Curve(m=3, log_c=12))
            >>> table = rose.damage({"x": [0, 100, 0], "y": [0, 200, 0]}, weld)
            >>> table["damage"].round(9).to_list()
            [1e-06, 8e-06, 1e-06, 8e-06]
        """
        gauges = self._samples(signals)
        if rate is not None and not rate > 0:
            raise UsageError(f"rate must be a positive number, not {rate}.")
        if self.criterion != "normal":
            try:
                check_shear_keys(assessment)
            except ValueError as error:
                raise UsageError(str(error)) from None
        is_known = np.isfinite(gauges).all(axis=0)
        windows = (
            np.rint(np.flatnonzero(is_known) * (SECOND / (rate or np.inf))).astype(np.int64)
            // WINDOW
        )
        gauges, rows = gauges[:, is_known], []
        for angle, tilt, weights, normal_weights in planes_of(self):
            cycles = rainflow(weighted_sum(gauges, weights))
            ranges = cycles.range
            if normal_weights is None or not len(ranges):
                damage = assessment.damage(cycles)
            else:
                maxima = np.full(windows[-1] + 1, -np.inf)
                np.maximum.at(maxima, windows, weighted_sum(gauges, normal_weights))
                normal = largest_between(
                    maxima, windows[np.column_stack([cycles.start, cycles.end])]
                )
                ranges = findley_ranges(ranges, normal, self.findley_k or 0)
                damage = float(cycles.count @ assessment.cycle_damage(ranges, cycles.mean))
            rows.append((angle, damage, ranges.max(initial=0), tilt))
        schema = dict.fromkeys(["angle", "damage", "max_range", "tilt"], pl.Float64)
        table = pl.DataFrame(rows, schema, orient="row")
        worst_first = table.sort(
            ["angle", "damage", "max_range", "tilt"], descending=[False, True, True, False]
        )
        return worst_first.unique("angle", keep="first", maintain_order=True)

    def _samples(self, signals: Mapping[str, Any] | pl.DataFrame) -> Any:
        known = signals.columns if isinstance(signals, pl.DataFrame) else list(signals)
        for name in (each for each in self.gauges if each not in known):
            raise UsageError(f"The signals have no gauge {name!r}. {nearest(name, known)}")
        rows = [as_samples(signals[name]) for name in self.gauges]
        if len(set(map(len, rows))) > 1:
            raise UsageError("The gauges differ in length. They must be sampled at the same times.")
        return np.array(rows, np.float64)
