"""Which charts a channel gets, for the page and for a notebook."""

import logging
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from rainlake.config.channel import Channel as Settings
from rainlake.config.channel import Conditioning
from rainlake.errors import require
from rainlake.life.stress.assessment import Assessment
from rainlake.report import damage_charts, decision_charts, load_charts
from rainlake.report.model import Channel
from rainlake.report.style import TEMPLATE, Figure
from rainlake.report.traces import event_traces

if TYPE_CHECKING:
    from rainlake.counting.cycles import Cycles
    from rainlake.life.strain.model import StrainLife

# Each chart, with the table without which it is left out.
_CHARTS: list[tuple[Callable[[Channel], Figure | None], str]] = [
    (decision_charts.reliability, "reliability"),
    (decision_charts.damage_by_direction, "directions"),
    (decision_charts.damage_by_condition, "conditions"),
    (decision_charts.damage_by_state, "conditions"),
    (load_charts.range_mean, "cells"),
    (damage_charts.sn_curve, "spectrum"),
    (damage_charts.cumulative_damage, "cells"),
    (event_traces, "traces"),
    (damage_charts.damage_by_range, "cells"),
    (load_charts.range_exceedance, "cells"),
    (load_charts.level_exceedance, "levels"),
    (damage_charts.hysteresis, "loops"),
    (damage_charts.crack_size, "crack"),
    (load_charts.psd, "psd"),
]


def charts(
    cycles: "Cycles",
    assessment: Assessment | None = None,
    *,
    unit: str | None = None,
    history: Any = None,
    strain_life: "StrainLife | None" = None,
) -> dict[str, Any]:
    """Draw the report's charts for the cycles of one array. This needs the `report` extra.

    Args:
        cycles: The result of `rainflow`, in the signal's unit.
        assessment: The S-N curve and the factors. With a curve, the damage charts are added.
        unit: The signal's unit, for the axis titles.
        history: The samples that were counted. With them, the level exceedance chart is added.
        strain_life: A strain-life model. With `history`, the hysteresis loops are added.

    Returns a dictionary of Plotly figures by name.

    Example:
        >>> figures = rainlake.charts(rainlake.rainflow([0, 100, 40, 50, 0]), unit="MPa")
        >>> sorted(figures)
        ['range_exceedance', 'range_mean']
    """
    from rainlake.report.from_cycles import counted_channel

    settings = Settings(
        conditioning=Conditioning(),
        assessment=assessment or Assessment(),
        unit=unit,
        models={"strain_life": strain_life.model_dump()} if strain_life else {},
    )
    return notebook_figures(counted_channel(cycles, settings, history))


def figures(channel: Channel) -> dict[str, Figure]:
    drawn = {draw.__name__: draw(channel) for draw, table in _CHARTS if channel.has(table)}
    return {name: chart for name, chart in drawn.items() if chart}


def notebook_figures(channel: Channel) -> dict[str, Any]:
    plotly = require("plotly.graph_objects", "report")
    if channel.summary["status"] not in ("ok", "no curve"):
        logging.getLogger("rainlake").warning("%s", channel.summary["message"])
    return {
        name: plotly.Figure(chart["data"], chart["layout"] | {"template": TEMPLATE})
        for name, chart in figures(channel).items()
    }
