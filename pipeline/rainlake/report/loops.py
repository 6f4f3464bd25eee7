"""The outlines of a channel's most damaging hysteresis loops."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.config.channel import Channel as Settings

_LOOPS = 4
_ALONG_A_BRANCH = np.linspace(0, 1, 25)


def worst_loops(history: NDArray, settings: Settings, first: int = 0) -> pl.DataFrame:
    """One row for each closed loop that ends at index `first` or later, worst first."""
    from rainlake.life.strain.model import StrainLife

    model = StrainLife(**settings.models["strain_life"])
    stresses = settings.assessment.scale * history.astype(float) + settings.assessment.offset
    loops = model.loops(stresses / model.modulus if model.driven_by == "strain" else stresses)
    worst = (
        loops.filter(pl.col("count") == 1, pl.col("end") >= first)
        .sort("damage", "stress_range", descending=True)
        .head(_LOOPS)
    )
    # Masing: a branch is the cyclic curve, doubled.
    rise = np.outer(worst["stress_range"], _ALONG_A_BRANCH)
    stretch = rise / model.modulus + 2 * (rise / 2 / model.cyclic_k) ** (1 / model.cyclic_n)
    return worst.select("damage").with_columns(
        stress=_outline(rise, worst["stress_mean"]), strain=_outline(stretch, worst["strain_mean"])
    )


def _outline(branches: NDArray, centres: pl.Series) -> pl.Series:
    up = branches - branches[:, -1:] / 2
    return pl.Series(np.hstack([up, -up]) + centres.to_numpy()[:, None])
