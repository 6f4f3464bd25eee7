"""What all charts share. A figure is a plain dict, for Plotly in Python and in a browser."""

from html import escape
from typing import Any

import polars as pl

Figure = dict[str, Any]

INK, MUTED, GRID = "#1c2733", "#5d6b7a", "#e6eaef"
BLUE, ORANGE, RED = "#1f5f99", "#d9730d", "#b3261e"
BLUES = [[0, "#d3e5f3"], [0.5, "#4b93c6"], [1, "#0b2c54"]]
HEAT = [[0, "#fff6dc"], [0.35, "#fbc56a"], [0.7, "#e2702a"], [1, "#7f2a0c"]]

_AXIS = {
    "gridcolor": GRID,
    "linecolor": "#b8c2cc",
    "zeroline": False,
    "automargin": True,
    "exponentformat": "power",
    "title": {"standoff": 8, "font": {"size": 12, "color": MUTED}},
    "tickfont": {"size": 11},
}
TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, 'Segoe UI', Arial, sans-serif", "size": 12, "color": INK},
        "colorway": [BLUE, ORANGE, "#3a8f6b", "#7b5ea7"],
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1},
    }
}
COLOUR_BAR = {"thickness": 10, "outlinewidth": 0, "exponentformat": "power"}


def figure(title: str, note: str, x: Figure, y: Figure, *traces: Figure) -> Figure:
    """The title and note are our own words, never a user's."""
    heading = {"text": title, "subtitle": {"text": note}}
    return {"data": list(traces), "layout": {"title": heading, "xaxis": x, "yaxis": y}}


def axis(name: str, unit: str = "", **more: Any) -> Figure:
    return {"title": {"text": plain(f"{name} ({unit})" if unit else name)}, **more}


def log_axis(name: str, unit: str = "") -> Figure:
    return axis(name, unit, type="log", dtick=1)


def day_axis(days: int) -> Figure:
    """A few days would otherwise get ticks at hours."""
    daily = {"dtick": 86_400_000 * (1 + days // 4), "tickformat": "%b %-d"} if days < 8 else {}
    return axis("Date", "UTC", type="date", **daily)


def line(x: Any, y: Any, name: str = "", **style: Any) -> Figure:
    trace = {"type": "scatter", "mode": "lines" if len(x) > 1 else "markers"}
    return trace | {"x": _listed(x), "y": _listed(y), "name": plain(name), "line": style}


def short(values: Any) -> list[Any]:
    """The values with six significant digits, which halves the size of a page."""
    return pl.Series(values, dtype=pl.Float64).round_sig_figs(6).to_list()


def plain(text: str) -> str:
    """Plotly reads tags in its labels, and in a notebook TeX between dollar signs."""
    return escape(text, quote=False).replace("$", "&#36;")


def _listed(values: Any) -> list[Any]:
    return pl.Series(values).to_list()
