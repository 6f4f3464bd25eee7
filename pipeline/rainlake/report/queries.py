"""Runs the queries of sql/report/. Each covers all selected channels at once."""

from collections.abc import Iterable, Sequence
from datetime import date
from string import Template

import polars as pl

from rainlake.query.library import REPORT_FOLDER
from rainlake.query.session import Session
from rainlake.query.sql_text import literal
from rainlake.report.model import EVENTS, MEAN_BINS, RANGE_BINS
from rainlake.report.scope import Period

Names = tuple[Sequence[str], Sequence[str]]
"""Assets and channels."""


class Queries:
    def __init__(self, session: Session, period: Period) -> None:
        self._session = session
        self._values = {
            "first_day": literal(str(period.since or date.min)),
            "end_day": literal(str(period.until or date.max)),
            "since": _time(period.since),
            "until": _time(period.until),
            "range_bins": RANGE_BINS,
            "mean_bins": MEAN_BINS,
            "events": EVENTS,
        }

    def ask(self, name: str, names: Names = ((), ()), view: str = "") -> pl.DataFrame:
        """Names go in as literals, with which DuckDB skips the files of other assets."""
        lines = (REPORT_FOLDER / f"{name}.sql").read_text(encoding="utf-8").splitlines()
        # A session creates every view that a query names, even in a comment.
        query = Template("\n".join(line for line in lines if not line.startswith("--")))
        assets, channels = map(_listed, names)
        text = query.substitute(self._values, assets=assets, channels=channels, view=view)
        return self._session.execute(text).pl()


def _listed(names: Iterable[str]) -> str:
    return f"({', '.join(map(literal, names)) or 'null'})"


def _time(day: date | None) -> str:
    return f"{literal(str(day)) if day else 'null'}::timestamptz"
