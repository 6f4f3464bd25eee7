"""The state of each asset of a lake."""

import json
import logging
import time
from typing import Any

import pyarrow as pa

from rainlake.clock import DAY, SECOND, day_start
from rainlake.config.schema import Config
from rainlake.cores import cores
from rainlake.lake import paths
from rainlake.lake.info import signals_in_place
from rainlake.lake.signals import Signals
from rainlake.run.plan.asset import Plan
from rainlake.run.plan.survey import survey, take_stock
from rainlake.storage.common import size_of
from rainlake.storage.store import Store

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
    signals = Signals(lake, signals_in_place(lake, None), config.signals)
    found = survey(signals, config, take_stock(lake), workers=cores())
    for problem in found.problems:
        log.warning("%s", problem)
    unfinished = set(map(paths.asset_of, lake.list(paths.WORK) | lake.list(paths.JOURNALS)))
    if change := lake.read(paths.JOURNAL):
        unfinished |= {ledger["asset"] for ledger in json.loads(change)["ledgers"]}
    plans = (p for p in found.plans if p.ledger.days or p.count or p.problems or not p.has_removals)
    return pa.Table.from_pylist([_row(lake, plan, unfinished) for plan in plans], _SCHEMA)


def _row(lake: Store, plan: Plan, unfinished: set[str]) -> dict[str, Any]:
    ledger = plan.ledger
    # A day that failed in the count fails again only when it is tried again.
    problems = {*plan.problems, *(each for each in ledger.problems if each.day in plan.count)}
    for problem in sorted(problems, key=str):
        log.warning("%s", problem.text(ledger.asset))
    failed = {day or message for day, message, *_ in problems}
    pending = {*plan.count, *plan.drop} - failed
    states = {
        "unfinished": ledger.asset in unfinished,
        "failed": failed,
        "pending": pending or plan.stale,
        "ok": True,
    }
    last, results = None, ledger.results.items()
    if ledger.days:
        ledger.load(lake, [ledger.period_of(day := ledger.days[-1])])
        last = max(ledger.files[path].last_time for path in ledger.counted[day].files)
        last = min(last, day_start(day) + DAY)
    return {
        "asset": ledger.asset,
        "status": next(name for name, holds in states.items() if holds),
        "last_time": None if last is None else last // 1000,
        "age_hours": None if last is None else round((time.time() - last / SECOND) / 3600, 2),
        "channels": len(plan.channels),
        "counted": len(ledger.days),
        "pending": len(pending),
        "failed": len(failed),
        "signal_bytes": sum(map(size_of, plan.listing.stamps.values())),
        "result_bytes": sum(size_of(r.stamp) for k, r in results if k.table != paths.OPEN_CYCLES),
    }
