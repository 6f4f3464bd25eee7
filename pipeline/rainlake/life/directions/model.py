"""Damage by direction, on arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from rainlake.clock import SECOND, WINDOW
from rainlake.counting.arrays import rainflow
from rainlake.counting.samples import as_samples
from rainlake.errors import UsageError, nearest
from rainlake.life.directions.findley import check_shear_keys, findley_ranges, largest_between
from rainlake.life.directions.geometry import Geometry, combined
from rainlake.life.stress.assessment import Assessment


class Directions(Geometry):
    """Gauges from which the stress in every direction follows. Give one of the first three.

    Args:
        ring: The angle in degrees of each of three or more gauges around a tube.
        components: The angles of two components of a load, for a load rose.
        rosette: The angles of three or more strain gauges at one point.
        step_degrees: The step between the directions.
        criterion: For a rosette, the `normal` stress, the `shear` stress, or `findley`.
        findley_k: Findley's weight of the normal stress.
        modulus: For a rosette, the stress for a strain of one. Without it, `scale` is that.
        poisson: For a rosette, Poisson's ratio.

    docs/directions.md has the formulas and their sources.

    >>> rose = Directions(components={"x": 0, "y": 90}, step_degrees=45)
    >>> signals = {"x": [0, 100, 0], "y": [0, 100, 0]}
    >>> table = rose.damage(signals, Assessment(curve="EN1993-1-9:71"))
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
        """Count each direction by itself. Samples that any gauge lacks are bridged.

        Args:
            signals: The gauges' samples by name, all on one clock.
            assessment: The curve and factors, which apply to the combined signal.
            rate: Samples a second. Findley's criterion then takes a cycle's normal stress from the
                ten-minute windows that it spans, as a lake does, and not from the whole history.

        Returns:
            A row for each `angle`, with its `damage`, its `max_range` before the assessment's
            factors, and the `tilt` of the worse plane for a criterion of shear.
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
        for angle, tilt, weights, normal_weights in self.planes:
            cycles = rainflow(combined(gauges, weights))
            ranges = cycles.range
            if normal_weights is None or not len(ranges):
                damage = assessment.damage(cycles)
            else:
                maxima = np.full(windows[-1] + 1, -np.inf)
                np.maximum.at(maxima, windows, combined(gauges, normal_weights))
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
            raise UsageError("The gauges differ in length. They must share one clock.")
        return np.array(rows, np.float64)
