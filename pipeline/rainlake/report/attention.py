"""The breached limits and the data warnings at the top of the report."""

from typing import Any, NamedTuple

from rainlake.report.details import health
from rainlake.report.model import Report
from rainlake.report.wording import number

_MESSAGE_ONLY = ("warnings", "last run")
"""The criteria whose message says more than their figure."""


_SHOWN_ELSEWHERE = ("no curve", "incomplete", "static failure")


class Finding(NamedTuple):
    asset: str
    channel: str | None
    text: str


def breaches(report: Report) -> list[Finding]:
    found = [
        Finding(each.summary["asset"], each.summary["channel"], each.summary["message"])
        for each in report.channels
        if each.summary["status"] == "static failure"
    ]
    if "limits" in report.fleet:
        rows = report.fleet["limits"].filter("breached").iter_rows(named=True)
        for row in sorted(rows, key=_severity):
            shown = "unknown" if row["value"] is None else number(row["value"])
            subject = row["criterion"].capitalize() + (
                f" of {row['detail']}" if row["detail"] else ""
            )
            figure = f"{subject}: {shown}, against a limit of {number(row['bound'])}."
            sentences = (None if row["criterion"] in _MESSAGE_ONLY else figure, row["message"])
            if row["criterion"] == "years to target reliability" and row["value"] is not None:
                sentences = (row["detail"] and f"At {row['detail']}:", row["message"])
            found.append(Finding(row["asset"], row["channel"], " ".join(filter(None, sentences))))
    return found


def in_breach(report: Report) -> set[tuple[str, str, str | None]]:
    """The asset, channel and detail of each row of the ranking that fails a limit."""
    limits = report.fleet.get("limits")
    found = [] if limits is None else limits.filter("breached")["asset", "channel", "detail"].rows()
    failed = (c.summary for c in report.channels if c.summary["status"] == "static failure")
    return {*found, *((each["asset"], each["channel"], None) for each in failed)}


def _severity(check: dict[str, Any]) -> tuple[bool, bool, float]:
    """A sort key: the damage limits first, highest damage at the top, and data warnings last."""
    is_damage = check["criterion"].endswith("damage")
    return (
        check["criterion"] in _MESSAGE_ONLY,
        not is_damage,
        -(check["value"] or 0) if is_damage else 0,
    )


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
    uncounted, unreliable, with_bad_days = [], [], []
    for asset, day, message in report.fleet["problems"].rows() if report.fleet else ():
        uncounted.append(
            Finding(asset, None, f"Not counted{f' on {day}' if day else ''}: {message}")
        )
    for each in report.pages:
        names = each.summary["asset"], each.summary["channel"]
        if each.summary["status"] in ("flat", "no data", "no cycles"):
            unreliable.append(Finding(*names, each.summary["message"]))
        elif each.summary.get("message") and each.summary["status"] not in _SHOWN_ELSEWHERE:
            unreliable.append(
                Finding(*names, f"The status of this channel is {each.summary['status']}.")
            )
        elif each.has("health"):
            with_bad_days.append(Finding(*names, f"{health(each).capitalize()}."))
        elif not report.fleet and each.summary["coverage"] < 1:
            with_bad_days.append(Finding(*names, "Missing samples are bridged."))
    return uncounted + unreliable + with_bad_days
