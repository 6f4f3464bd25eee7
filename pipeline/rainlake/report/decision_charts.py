"""The charts behind the inspection plan. All of them cover the whole history."""

import math
from datetime import timedelta

import polars as pl

from rainlake.report.model import Channel
from rainlake.report.style import (
    BLUE,
    GRID,
    INK,
    ORANGE,
    RED,
    Figure,
    axis,
    figure,
    line,
    plain,
    short,
)

_PARTS = {
    "measured": ("Measured", BLUE),
    "from_bin": ("Filled from the bin's mean", "#9cc3e4"),
    "from_neighbour": ("Filled from another bin", ORANGE),
}
_YEARS_SHOWN = timedelta(days=20 * 365)
"""After the last target date."""
_HIGHEST_INDEX = 7
"""A young structure's index is far higher, and would flatten the part that matters."""


def reliability(channel: Channel) -> Figure:
    table = channel.tables["reliability"]
    places = table.partition_by("detail")
    traces, shapes = [], []
    dates = table["target_date"].drop_nulls()
    for years in places:
        name = years["detail"][0] or years["channel"][0]
        trace = line(years["date"].cast(pl.String), years["annual_beta"].round(3), name)
        traces.append(trace | {"showlegend": True})
    targets = table["target_annual_beta"].drop_nulls().unique().sort()
    for target in targets:
        level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": target, "y1": target}
        label = {"text": f"Target {target:g}", "textposition": "end", "font": {"color": RED}}
        shapes.append(level | {"line": {"color": RED, "dash": "dash", "width": 1}, "label": label})
    note = "The annual index in each year of service, from the whole history."
    if len(dates):
        due = pl.concat(years.head(1) for years in places).drop_nulls("target_date")
        marks = line(due["target_date"].cast(pl.String), due["target_annual_beta"], "Target date")
        traces.append(marks | {"mode": "markers", "marker": {"color": RED, "size": 9}})
        note += f" It first reaches its target on {dates.min()!s}."
    elif len(targets):
        note += " It does not reach its target."
    indices = [*table["annual_beta"], *targets]
    low = math.floor(min(indices) - 0.3)
    high = min(max(indices) + 0.5, max(_HIGHEST_INDEX, low + 4, *(targets + 1)))
    up = axis("Annual reliability index", range=[low, high])
    days = table["date"].sort()
    last = min(days[-1], max(days[0], *dates) + _YEARS_SHOWN) if len(dates) else days[-1]
    across = axis("Date", type="date", range=[str(min([days[0], *dates])), str(last)])
    chart = figure("Reliability", note, across, up, *traces)
    chart["layout"]["shapes"] = shapes
    return chart


def damage_by_direction(channel: Channel) -> Figure | None:
    angles, gauges = channel.tables["directions"], channel.tables["gauges"]
    damage = angles["estimated_damage"]
    if not damage.count():
        return None
    finite = damage.set(damage.is_infinite().fill_null(False), None)
    rim = 1.15 * (max(finite.drop_nulls(), default=0) or 1)
    worst = angles.filter("is_worst")

    def polar(name: str, radii: list, degrees: list, **style: object) -> Figure:
        return {"type": "scatterpolar", "name": name, "r": radii, "theta": degrees, **style}

    radii, degrees = short(finite), angles["angle"].to_list()
    outline = polar(
        plain(angles["channel"][0]),
        radii + radii[:1],
        degrees + degrees[:1],
        mode="lines",
        fill="toself",
        line={"color": BLUE},
        fillcolor="rgba(31,95,153,0.15)",
    )
    worst_marks = polar(
        "Worst",
        short(worst["estimated_damage"].clip(upper_bound=rim)),
        worst["angle"].to_list(),
        mode="markers",
        marker={"color": RED, "size": 9},
    )
    gauge_marks = polar(
        "Gauges",
        short([rim] * len(gauges)),
        gauges["angle"].to_list(),
        mode="markers",
        marker={"color": INK, "size": 9, "symbol": "square"},
        text=[plain(name) for name in gauges["gauge"]],
        hovertemplate="%{text} at %{theta}<extra></extra>",
    )
    note = f"The estimated damage of the whole history. The worst angle is {worst['angle'][0]:g}°."
    if damage.is_infinite().any():
        note += " Angles with a static failure are off the scale."
    chart = figure("Damage by direction", note, {}, {}, outline, worst_marks, gauge_marks)
    radial = {"range": [0, 1.05 * rim], "nticks": 4, "angle": 90}
    radial |= {"gridcolor": GRID, "showline": False, "exponentformat": "power", "tickangle": 90}
    around = {"dtick": 30, "gridcolor": GRID, "linecolor": GRID}
    chart["layout"] = {
        "title": chart["layout"]["title"],
        "polar": {"radialaxis": radial, "angularaxis": around, "domain": {"y": [0.05, 0.9]}},
    }
    return chart


def damage_by_condition(channel: Channel) -> Figure | None:
    bins = channel.tables["conditions"].drop_nulls("low")
    if bins.is_empty():
        return None
    width = bins["high"][0] - bins["low"][0]
    place = {"x": (bins["low"] + width / 2).to_list(), "width": 0.92 * width}
    return _stacked("Damage by condition", axis(bins["condition"][0]), bins, place)


def damage_by_state(channel: Channel) -> Figure | None:
    states = channel.tables["conditions"].filter(pl.col("state_channels") != "")
    if states.is_empty():
        return None
    across = axis(states["state_channels"][0], type="category")
    return _stacked("Damage by state", across, states, {"x": [plain(s) for s in states["state"]]})


def _stacked(title: str, across: Figure, bins: pl.DataFrame, place: Figure) -> Figure | None:
    """The measured damage of each bin, and on top that of its time without a live gauge."""
    bars = [
        {"type": "bar", "name": name, "y": short(bins[part]), "marker": {"color": colour}}
        | place
        | {"showlegend": True}
        for part, (name, colour) in _PARTS.items()
        if (bins[part] > 0).any()
    ]
    if not bars:
        return None
    note = (
        "For all the time with known conditions. The damage of time without a live gauge is "
        "estimated."
    )
    if not all(bins[part].is_finite().all() for part in _PARTS):
        note += " A bin with a static failure is left out."
    chart = figure(title, note, across, axis("Damage", "Miner sum"), *bars)
    chart["layout"]["barmode"] = "stack"
    return chart
