"""Charts of damage and crack growth. A chart with nothing to show is returned as None."""

import math
from datetime import UTC, datetime, time, timedelta

import numpy as np
import polars as pl

from rainlake.life.stress.curves import segments_of
from rainlake.report.load_charts import by_range
from rainlake.report.model import Channel
from rainlake.report.style import (
    BLUE,
    COLOUR_BAR,
    GRID,
    HEAT,
    ORANGE,
    RED,
    Figure,
    axis,
    day_axis,
    figure,
    line,
    log_axis,
    plain,
    short,
)
from rainlake.report.wording import number

_DAMAGE = "Miner sum"
_MAP_ASSETS = 30
_FAILED = " Cycles that cause static failure have infinite damage, and are marked in red."


def sn_curve(channel: Channel) -> Figure | None:
    curve, effective = channel.settings.assessment.curve, pl.col("effective_range")
    spectrum = channel.tables["spectrum"].sort(effective, descending=True)
    steps = spectrum.with_columns(pl.col("count").cum_sum()).filter(effective.is_finite())
    if curve is None or steps.is_empty():
        return None
    steps = steps.filter(effective >= effective.max() / 100)
    lives = np.logspace(3, max(9, math.ceil(math.log10(steps["count"][-1])) + 1), 61)
    # With its corners, so that a knee or cut-off is drawn where it is.
    corners = curve.life([each.lower for each in segments_of(curve) if each.lower])
    lives = np.union1d(lives, corners[np.isfinite(corners)])
    failed = (
        " Static failures are off the scale." if spectrum[0, "effective_range"] == math.inf else ""
    )
    return figure(
        "Spectrum and S-N curve",
        f"Cycles of at least each stress range, after all factors  and the mean-stress "
        f"correction.{failed}",
        log_axis("Cycles") | {"dtick": 2},
        log_axis("Effective range", "MPa") | {"exponentformat": "none"},
        line(steps["count"], short(steps["effective_range"]), "Spectrum"),
        line(short(lives), short([curve.range_at(n) for n in lives]), "S-N curve", color=ORANGE),
    )


def damage_by_range(channel: Channel) -> Figure | None:
    if channel.summary["damage"] is None:
        return None
    bins, width = by_range(channel), channel.tables["ranges"]["range_width"][0]
    finite, failed = (bins.filter(pl.col("damage").is_finite() == ok) for ok in (True, False))
    bars = {"x": finite["low"].to_list(), "y": short(finite["damage"]), "name": ""}
    chart = figure(
        "Damage by range",
        f"In bins of {width:g}.{_FAILED if len(failed) else ''}",
        axis("Range", channel.unit, range=[0, bins["low"][-1] + 2 * width]),
        axis("Damage", _DAMAGE, rangemode="tozero"),
        bars | {"type": "bar", "offset": 0, "width": width, "marker": {"color": BLUE}},
    )
    return _with_failures(chart, (failed["low"] + width / 2).to_list())


def cumulative_damage(channel: Channel) -> Figure | None:
    if channel.summary["damage"] is None:
        return None
    prior = 0.0 if channel.period else channel.settings.assessment.prior_damage
    x: list[str | int]
    if channel.has("daily"):
        steps = channel.tables["daily"]
        start, ends = steps["date"][0], steps["date"] + timedelta(days=1)
        x, across = [str(day) for day in [start, *ends]], axis("Date", "UTC", type="date")
    else:
        steps = channel.tables["progress"]
        x, across = [0, *steps["end"]], axis("Sample")
    # A day without a live signal stays a gap in the line.
    totals = pl.concat([pl.Series([0.0]), steps["damage"]]).cum_sum() + prior
    failed = totals.is_infinite().fill_null(False)
    counted = line(x, short(totals.set(failed, None)), "Counted")
    if totals.has_nulls() or failed.any():
        counted |= {"mode": "lines+markers", "marker": {"size": 4}}
    note = "From the start of the period." if channel.period else "From the start of the history."
    note += f" Includes a prior damage of {number(prior)}." if prior else ""
    traces = [counted]
    rate = channel.summary.get("damage_per_year")
    if rate is not None and math.isfinite(rate):
        now, span = prior + channel.summary["damage"], ends[-1] - start
        later = short([now, now + rate * span.days / 365.25])
        traces.append(line([x[-1], str(ends[-1] + span)], later, "Projected", dash="dash"))
        note += f" Projected at {number(rate)} a year."
    note += _FAILED if failed.any() else ""
    up = axis("Damage", _DAMAGE, rangemode="tozero")
    chart = figure("Cumulative damage", note, across, up, *traces)
    return _with_periods(_with_failures(chart, [x[i] for i in failed.arg_true().head(1)]), channel)


def hysteresis(channel: Channel) -> Figure:
    return figure(
        "Hysteresis loops",
        "The most damaging closed loops at the notch, each with its strain-life damage. "
        "A loop that stays elastic is a straight line.",
        axis("Local strain", "µm/m", exponentformat="none"),
        axis("Local stress", "MPa"),
        *(
            line(short(1e6 * np.array(strain)), short(stress), number(damage), width=1.5)
            | {"showlegend": True}
            for damage, stress, strain in channel.tables["loops"].iter_rows()
        ),
    )


def crack_size(channel: Channel) -> Figure:
    days = channel.tables["crack"]
    sizes = (1000 * days["crack_size"]).round_sig_figs(9)
    critical = days["critical_size"][-1]
    note = f" The critical size is {number(1000 * critical)} mm." if critical else ""
    chart = figure(
        "Crack size",
        f"At the end of each day, grown over the whole history.{note}",
        day_axis(len(days)),
        axis("Crack size", "mm"),
        line(days["date"].cast(pl.String), sizes),
    )
    return _with_periods(chart, channel)


def damage_map(days: pl.DataFrame) -> Figure | None:
    """From the damage of each asset's worst channel on each day."""
    if not days["damage"].count():
        return None
    totals = days.group_by("asset").agg(pl.sum("damage")).sort(-pl.col("damage"), "asset")
    assets = totals.head(_MAP_ASSETS).select("asset")
    dates = pl.select(date=pl.date_range(pl.lit(days["date"]).min(), pl.lit(days["date"]).max()))
    cells = assets.join(dates, how="cross", maintain_order="left_right")
    damage = cells.join(days, ["asset", "date"], "left", maintain_order="left")["damage"]
    failed = damage.is_infinite().fill_null(False)

    def layer(values: pl.Series, hover: str, **style: object) -> Figure:
        return {
            "type": "heatmap",
            "x": dates["date"].cast(pl.String).to_list(),
            "y": [plain(asset) for asset in assets["asset"]],
            "z": values.reshape((len(assets), -1)).to_list(),
            "xgap": 2 if len(dates) < 60 else 0,
            "ygap": 2,
            "hoverongaps": False,
            "hovertemplate": f"%{{y}}, %{{x}}<br>{hover}<extra></extra>",
            **style,
        }

    finite = damage.set(failed, None).round_sig_figs(6)
    scale = {"zmin": 0, "zmax": finite.max() or 1, "colorscale": HEAT, "colorbar": COLOUR_BAR}
    layers = [layer(finite, "Damage %{z:.3g}", **scale)]
    note = "The Miner sum of each day's worst channel. Grey is unknown, not zero."
    if failed.any():
        marks = failed.cast(pl.Int8).replace(0, None)
        layers.append(
            layer(marks, "Static failure", colorscale=[[0, "#000"], [1, "#000"]], showscale=False)
        )
        note += " Black is static failure."
    if len(totals) > len(assets):
        note += f" The worst {len(assets)} of {len(totals)} assets."
    across = day_axis(len(dates)) | {"title": None, "showgrid": False}
    down = {"type": "category", "autorange": "reversed", "dtick": 1, "showgrid": False}
    chart = figure("Damage by asset and day", note, across, down, *layers)
    chart["layout"] |= {"plot_bgcolor": GRID, "height": 130 + 20 * len(assets)}
    return chart


def _with_failures(chart: Figure, places: list) -> Figure:
    full_height = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": RED}}
    chart["layout"]["shapes"] = [full_height | {"x0": x, "x1": x} for x in places]
    return chart


def _with_periods(chart: Figure, channel: Channel) -> Figure:
    """Shade each period that lies in the days of a chart, and mark each split."""
    if not (channel.has("periods") and channel.has("daily")):
        return chart
    days, layout = channel.tables["daily"]["date"], chart["layout"]
    first, last = (
        datetime.combine(d, time(), UTC) for d in (days[0], days[-1] + timedelta(days=1))
    )
    for place, period in enumerate(channel.tables["periods"].iter_rows(named=True)):
        since, until = max(first, period["since"] or first), min(last, period["until"] or last)
        if since >= until:
            continue
        is_span = period["exclude"] or period["rename"] or period["gain"] or period["shift"]
        x0, x1 = (f"{each:%Y-%m-%d %H:%M:%S}" for each in (since, until if is_span else since))
        shape = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "x0": x0, "x1": x1}
        colour = "128,128,128" if period["exclude"] else "230,159,0"
        shape |= {
            "fillcolor": f"rgba({colour},0.18)",
            "line": {"width": 1, "color": f"rgb({colour})"},
        }
        layout.setdefault("shapes", []).append(shape | {"layer": "below"})
        label = {"x": x0, "yref": "paper", "y": 1 - 0.08 * (place % 4), "xanchor": "left"}
        label |= {"text": plain(period["reason"] or "period"), "showarrow": False}
        layout.setdefault("annotations", []).append(label)
    return chart
