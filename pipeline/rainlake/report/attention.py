"""What the first screen draws attention to."""

from typing import Any, NamedTuple

from rainlake.report.details import health
from rainlake.report.model import Report
from rainlake.report.wording import caveat, number

_IN_WORDS = ("warnings", "last run")
"""The criteria whose message says more than their figure."""


_TOLD_ELSEWHERE = ("no curve", "incomplete", "static failure")


class Finding(NamedTuple):
    asset: str
    channel: str | None
    text: str


def breaches(report: Report) -> list[Finding]:
    found = [
        Finding(each.summary["asset"], each.summary["channel"], caveat(each.summary))
        for each in report.channels
        if each.summary["status"] == "static failure"
    ]
    if "limits" in report.fleet:
        for asset, channel, name, value, bound, _, message in (
            report.fleet["limits"].filter("breached").rows()
        ):
            shown = "unknown" if value is None else number(value)
            text = f"{name.capitalize()}: {shown}, against a limit of {number(bound)}."
            found.append(Finding(asset, channel, message if name in _IN_WORDS else text))
    return found


def first_crack(report: Report) -> dict[str, Any] | None:
    """The crack that becomes critical first, which may be long before any S-N life ends."""
    outlooks = [
        each.tables["crack_outlook"].row(0, named=True)
        for each in report.channels
        if each.has("crack_outlook")
    ]
    known = [row for row in outlooks if row["estimated_years_to_critical"] is not None]
    return min(known, key=lambda row: row["estimated_years_to_critical"], default=None)


def data_warnings(report: Report) -> list[Finding]:
    """Uncounted data first, then channels that cannot be trusted, then bad days."""
    uncounted, dead, unwell = [], [], []
    for asset, day, message in report.fleet["problems"].rows() if report.fleet else ():
        uncounted.append(
            Finding(asset, None, f"Not counted{f' on {day}' if day else ''}: {message}")
        )
    for each in report.channels:
        names = each.summary["asset"], each.summary["channel"]
        if each.summary["status"] in ("flat", "no data", "no cycles"):
            dead.append(Finding(*names, caveat(each.summary)))
        elif each.summary.get("message") and each.summary["status"] not in _TOLD_ELSEWHERE:
            dead.append(Finding(*names, f"Its status is {each.summary['status']}."))
        elif each.has("health"):
            unwell.append(Finding(*names, f"{health(each).capitalize()}."))
        elif not report.fleet and each.summary["coverage"] < 1:
            unwell.append(Finding(*names, "Missing samples are bridged."))
    return uncounted + dead + unwell
