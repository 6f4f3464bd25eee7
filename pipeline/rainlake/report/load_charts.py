"""Charts of the loading, which need no curve."""

import numpy as np
import polars as pl

from rainlake.counting.levels import bin_edge
from rainlake.report.model import Channel
from rainlake.report.style import BLUES, COLOUR_BAR, Figure, axis, figure, line, log_axis, short


def range_mean(channel: Channel) -> Figure:
    cells = channel.tables["cells"]
    rows, columns = cells["range_bin"].to_numpy(), cells["mean_bin"].to_numpy()
    counts = np.full((np.ptp(rows) + 1, np.ptp(columns) + 1), np.nan)
    counts[rows - rows.min(), columns - columns.min()] = cells["count"]
    range_width, mean_width = cells["range_width"][0], cells["mean_width"][0]
    decades = list(range(int(np.log10(np.nanmax(counts))) + 1))
    labels = {"tickvals": decades, "ticktext": [f"10<sup>{n}</sup>" for n in decades]}
    return figure(
        "Rainflow matrix",
        f"Cycles in bins of {range_width:g} in range and {mean_width:g} in mean.",
        axis("Mean", channel.unit),
        axis("Range", channel.unit),
        {
            "type": "heatmap",
            "x": bin_edge(np.arange(columns.min(), columns.max() + 2), mean_width).tolist(),
            "y": bin_edge(np.arange(rows.min(), rows.max() + 2), range_width).tolist(),
            "z": _with_blanks(np.log10(counts).round(1)),
            "customdata": _with_blanks(counts),
            "colorscale": BLUES,
            "colorbar": COLOUR_BAR | labels | {"title": {"text": "Cycles", "side": "right"}},
            "hoverongaps": False,
            "hovertemplate": "Mean %{x}, range %{y}<br>%{customdata:,} cycles<extra></extra>",
        },
    )


def range_exceedance(channel: Channel) -> Figure:
    bins = by_range(channel)
    return figure(
        "Range exceedance",
        "How many cycles have at least each range.",
        log_axis("Cycles"),
        axis("Range", channel.unit, rangemode="tozero"),
        line(bins["count"].cum_sum(reverse=True), bins["low"]),
    )


def level_exceedance(channel: Channel) -> Figure:
    levels = channel.tables["levels"]
    centre = "the whole history's mean" if channel.period else "the mean"
    return figure(
        "Level exceedance",
        f"Peaks that reach each level above {centre}, and troughs below it.",
        log_axis("Peaks or troughs"),
        axis("Level", channel.unit),
        line(levels["count"], levels["level"]),
    )


def psd(channel: Channel) -> Figure:
    lines = channel.tables["psd"]
    return figure(
        "Power spectral density",
        f"Of {lines['date'][0]}, the day with the most variance.",
        log_axis("Frequency", "Hz"),
        log_axis("Density", f"({channel.unit})²/Hz"),
        line(short(lines["frequency"]), short(lines["density"]), width=1.5),
    )


def by_range(channel: Channel) -> pl.DataFrame:
    """The count and damage of each range bin, in rising order."""
    bins = channel.tables["ranges"].sort("range_bin")
    return bins.with_columns(low=bin_edge(bins["range_bin"].to_numpy(), bins["range_width"][0]))


def _with_blanks(grid: np.ndarray) -> list[list[float | None]]:
    return np.where(np.isnan(grid), np.array(None), grid).tolist()
