"""The outlines of a channel's most damaging hysteresis loops."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.config.channel import Channel as Settings
from rainlake.life.sequence import WORST, worst_of

_ALONG_A_BRANCH = np.linspace(0, 1, 25)


def worst_loops(history: NDArray, settings: Settings, first: int = 0) -> pl.DataFrame:
    """The outlines of a history's worst closed loops that end at index `first` or later."""
    from rainlake.life.strain.model import StrainLife

    model = StrainLife(**settings.models["strain_life"])
    stresses = settings.assessment.scale * history.astype(float) + settings.assessment.offset
    loops = model.loops(stresses / model.modulus if model.driven_by == "strain" else stresses)
    closed = loops.filter(pl.col("count") == 1, pl.col("end") >= first)
    columns = closed.select("damage", "stress_range", "stress_mean", "strain_mean")
    return outlines(columns.unique().top_k(WORST, by="damage").to_numpy(), settings)


def outlines(loops: NDArray, settings: Settings) -> pl.DataFrame:
    """One row for each of the worst of these loops, which are as a strain-life run keeps them."""
    from rainlake.life.strain.cyclic_curve import CyclicCurve

    keys = {key: settings.models["strain_life"][key] for key in ("modulus", "cyclic_k", "cyclic_n")}
    damage, stress_range, stress_mean, strain_mean = worst_of(loops.reshape(-1, 4)).T
    # Masing: a branch is the cyclic curve, doubled.
    curve, rise = CyclicCurve(**keys, driven_by="stress"), np.outer(stress_range, _ALONG_A_BRANCH)
    stretch = np.reshape([2 * curve.path(each / 2)["strain"] for each in rise], rise.shape)
    stress, strain = _outline(rise, stress_mean), _outline(stretch, strain_mean)
    return pl.DataFrame({"damage": damage, "stress": stress, "strain": strain})


def _outline(branches: NDArray, centres: NDArray) -> pl.Series:
    up = branches - branches[:, -1:] / 2
    return pl.Series(np.hstack([up, -up]) + centres[:, None])
