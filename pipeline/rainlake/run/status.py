"""The state of each asset of a lake."""

import logging
import time
from typing import Any

import pyarrow as pa

from rainlake.clock import DAY, SECOND, day_number
from rainlake.config.schema import Config
from rainlake.lake import paths
from rainlake.lake.manifest import signals_in_place
from rainlake.lake.signals import Signals
from rainlake.run.plan.asset import Plan
from rainlake.run.plan.survey import survey
from rainlake.storage.store import Stamp, Store, size_of

log = logging.getLogger("rainlake")

_SCHEMA = pa.schema(
    {
        "asset": pa.string(),
        "status": pa.string(),
        "last_time": pa.timestamp("us", "UTC"),
        "age_hours": pa.float64(),
        **dict.fromkeys(["channels", "counted", "pending", "failed"], pa.int64()),
        **dict.fromkeys(["signal_bytes", "result_bytes"], pa.int64()),
    }
)


def status(lake: Store, config: Config) -> pa.Table:
    """One row an asset, with its partitions by state. Reads no samples, and takes no lock."""
    found = survey(Signals(lake, signals_in_place(lake, None), config.signals), config)
    for problem in found.problems:
        log.warning("%s", problem)
    begun = lake.list(paths.WORK) | lake.list(paths.JOURNALS)
    unfinished = {path.split("/")[1].removesuffix(".json") for path in begun}
    rows = [_row(plan, found.listings[plan.ledger.asset], unfinished) for plan in found.plans]
    return pa.Table.from_pylist(rows, _SCHEMA)


def _row(plan: Plan, listing: dict[str, Stamp], unfinished: set[str]) -> dict[str, Any]:
    ledger = plan.ledger
    # A day that failed in the count fails again only when it is tried again.
    problems = {*plan.problems, *(each for each in ledger.problems if each.day in plan.count)}
    for problem in sorted(problems, key=str):
        log.warning("%s", problem.text(ledger.asset))
    failed = {day or message for day, message in problems}
    pending = {*plan.count, *plan.drop} - failed
    states = {
        "unfinished": paths.asset_key(ledger.asset) in unfinished,
        "failed": failed,
        "pending": pending or plan.stale,
        "ok": True,
    }
    last = None
    if ledger.days:
        day = max(ledger.days)
        last = max(ledger.files[path].last_time for path in ledger.days[day].files)
        last = min(last, (day_number(day) + 1) * DAY)
    return {
        "asset": ledger.asset,
        "status": next(name for name, holds in states.items() if holds),
        "last_time": None if last is None else last // 1000,
        "age_hours": None if last is None else round((time.time() - last / SECOND) / 3600, 2),
        "channels": len(plan.channels),
        "counted": len(ledger.days),
        "pending": len(pending),
        "failed": len(failed),
        "signal_bytes": sum(map(size_of, listing.values())),
        "result_bytes": sum(size_of(result.stamp) for result in ledger.results.values()),
    }
