"""The rows of a report's ranking: channels, details, worst angles and places without a gauge."""

from typing import Any

from rainlake.report.model import Report

MOST_DETAILS = 2000

Row = dict[str, Any]


def ranking(report: Report, by: str) -> list[Row]:
    """Worst first. `place` is the number of a row's page. A period ranks only channels."""
    rows, details = _rows(report)
    if report.period:
        rows, details = [row for row in rows if report.pages[row["place"]].is_counted], []

    def worst_first(found: list[Row]) -> list[Row]:
        return sorted(found, key=lambda row: (row[by] is None, -(row[by] or 0)))

    return worst_first(rows + worst_first(details)[:MOST_DETAILS])


def shortest_life(report: Report) -> Row | None:
    """Of all places over the whole history, even if the ranking is of a period."""
    rows, details = _rows(report)
    known = [row for row in rows + details if row["estimated_remaining_years"] is not None]
    return min(known, key=lambda row: row["estimated_remaining_years"], default=None)


def _rows(report: Report) -> tuple[list[Row], list[Row]]:
    """Those of the pages, and those of their details."""
    rows: list[Row] = [
        {"detail": None, "basis": None} | page.summary | {"place": n}
        for n, page in enumerate(report.pages)
    ]
    return rows, [row | own for row in rows for own in report.pages[row["place"]].details.values()]


def worst_by_tag(rows: list[Row]) -> list[tuple[str, int, Row]]:
    """For each value of each tag: its text, its number of assets, and its first row."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        for key, value in row.get("tags", {}).items():
            groups.setdefault(f"{key}: {value}", []).append(row)
    return [(tag, len({r["asset"] for r in own}), own[0]) for tag, own in sorted(groups.items())]
