"""Reads a channel of a lake as a spectrum."""

from collections.abc import Callable, Sequence

import polars as pl

from rainlake.config.schema import Config
from rainlake.errors import DataError, unknown_asset, unknown_channel
from rainlake.life.editing.spectrum import Spectrum

Ask = Callable[[str, Sequence[str] | None], pl.DataFrame]

_REVERSALS = """
    select time_ns, value, stretch from reversals where asset = ? and channel = ? order by time_ns
"""


def channel_spectrum(ask: Ask, config: Config, asset: str, channel: str) -> Spectrum:
    known = ask("select asset, channel from internal.channels order by all", None)
    _check_names(known, asset, channel)
    points = ask(_REVERSALS, [asset, channel])
    if len(points) < 2:
        raise DataError(
            f"{asset}/{channel} has no reversals: the signal is dead, or was not counted."
        )
    # A row without a value after each stretch keeps the splits.
    splits = points.unique("stretch", keep="last").with_columns(value=None)
    history = pl.concat([points, splits], how="vertical_relaxed").sort(
        "stretch", "time_ns", maintain_order=True
    )
    settings = config.channel(asset, channel)
    return Spectrum(
        history["value"],
        settings.assessment,
        residue=settings.residue,
        gate=settings.conditioning.gate,
        missing="split",
        times=history["time_ns"].cast(pl.Datetime("ns", "UTC")),
    )


def _check_names(known: pl.DataFrame, asset: str, channel: str) -> None:
    channels = known.filter(asset=asset)["channel"]
    if channels.is_empty():
        raise unknown_asset(asset, known["asset"])
    if channel not in channels:
        raise unknown_channel(asset, channel, channels)
