"""Writes a report as one HTML file that needs nothing else."""

import base64
import gzip
import html
import json
import os
import re
from datetime import UTC, datetime
from importlib.resources import files
from typing import Any

from rainlake.errors import UsageError, require
from rainlake.report import attention, details, wording
from rainlake.report.charts import figures
from rainlake.report.damage_charts import damage_map
from rainlake.report.decision import decision
from rainlake.report.model import Channel, Report
from rainlake.report.ranking import ranking, shortest_life, worst_by_tag
from rainlake.report.style import TEMPLATE
from rainlake.storage.store import open_store, write
from rainlake.version import __version__
from rainlake.wording import plural


def check_ready(output: str | os.PathLike[str]) -> None:
    """Check the installed extras and the file name before any work starts."""
    for module in ("jinja2", "plotly"):
        require(module, "report")
    if not os.fspath(output).lower().endswith((".html", ".htm")):
        raise UsageError(f"A report is an HTML file. Give {output} a name that ends in .html.")


def write_page(report: Report, output: str | os.PathLike[str]) -> None:
    folder, name = os.path.split(output)
    write(open_store(folder or "."), name, render(report).encode())


def render(report: Report) -> str:
    jinja = require("jinja2", "report")
    environment = jinja.Environment(
        loader=jinja.PackageLoader("rainlake.report", "assets"),
        autoescape=True,
        undefined=jinja.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        each.__name__: each for each in (wording.number, wording.count, wording.percent, plural)
    }
    environment.filters["whole_dates"] = _whole_dates
    rows, now = [page.summary for page in report.pages], datetime.now(UTC)
    ranked = "estimated_damage" if report.fleet and not report.period else "damage"
    entries = ranking(report, ranked)
    breaches = attention.breaches(report)
    fleet_map = damage_map(report.fleet["map"]) if report.fleet else None
    return environment.get_template("page.html").render(
        report=report,
        rows=rows,
        decision=decision(report, now.date()) if report.fleet else None,
        ranked=ranked,
        entries=entries,
        first=shortest_life(report) if report.fleet else None,
        groups=worst_by_tag(entries),
        places={(row["asset"], row["channel"]): n for n, row in enumerate(rows)},
        breaches=breaches,
        in_breach=attention.in_breach(report),
        warnings=attention.data_warnings(report),
        crack=attention.first_crack(report),
        has_map=fleet_map is not None,
        shared=_packed({"template": TEMPLATE, "map": fleet_map}),
        channels=[_packed(_contents(channel)) for channel in report.pages],
        plotly=(files("plotly") / "package_data/plotly.min.js").read_text(encoding="utf-8"),
        version=__version__,
        now=now,
    )


def _whole_dates(text: str) -> Any:
    """The text as HTML, in which no line breaks within a date."""
    markup = require("markupsafe", "report")
    return markup.Markup(re.sub(r"\d{4}-\d\d-\d\d", r"<time>\g<0></time>", html.escape(text)))


def _contents(channel: Channel) -> dict[str, Any]:
    return {
        "name": " / ".join(filter(None, [channel.summary["asset"], channel.summary["channel"]])),
        "caveat": channel.summary["message"] or "",
        "headline": details.headline(channel),
        "figures": figures(channel),
        "events": details.events(channel),
        "basis": details.basis(channel),
    }


def _packed(contents: Any) -> str:
    """Compressed JSON in Base64, so that no text of the user can end a script tag."""
    text = json.dumps(contents, separators=(",", ":"))
    # JSON has no NaN or infinity, and Plotly leaves a gap at null.
    text = json.dumps(json.loads(text, parse_constant=lambda _: None), separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
