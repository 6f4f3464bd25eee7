"""The rows of a report's ranking: its channels, and the details on them."""

from typing import Any

from rainlake.report.model import Report

MOST_DETAILS = 2000

Row = dict[str, Any]


def ranking(report: Report, by: str) -> list[Row]:
    """Worst first. `place` is that of a row's channel. Details have no figures for a period."""
    rows = [each.summary | {"place": n, "detail": None} for n, each in enumerate(report.channels)]
    details = [
        row | detail
        for row, channel in zip(rows, report.channels, strict=True)
        if channel.has("details") and not report.period
        for detail in channel.tables["details"].iter_rows(named=True)
    ]

    def worst_first(found: list[Row]) -> list[Row]:
        return sorted(found, key=lambda row: (row[by] is None, -(row[by] or 0)))

    return worst_first(rows + worst_first(details)[:MOST_DETAILS])


def worst_by_tag(rows: list[Row]) -> list[tuple[str, int, Row]]:
    """For each value of each tag: its text, its number of assets, and its first row."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        for key, value in row.get("tags", {}).items():
            groups.setdefault(f"{key}: {value}", []).append(row)
    return [(tag, len({r["asset"] for r in own}), own[0]) for tag, own in sorted(groups.items())]
