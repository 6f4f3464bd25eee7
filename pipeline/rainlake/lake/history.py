"""What each run published, and the config that it used.

There is a file of JSON lines for each day. A run reads only today's, so age costs it nothing.
"""

import json
import math
from collections.abc import Iterable
from typing import Any

from rainlake.clock import DAY, day_name
from rainlake.config.schema import Config
from rainlake.lake import paths
from rainlake.lake.journal import Move
from rainlake.lake.ledger import Ledger, config_digest
from rainlake.storage.store import Store, write
from rainlake.version import __version__

Row = dict[str, Any]


def keep_in_history(lake: Store, config: Config) -> str:
    """Returns the name by which runs refer to the config."""
    name = config_digest(config.text.encode())
    if not lake.stamp(path := f"{paths.HISTORY}/configs/{name}.toml"):
        write(lake, path, config.text.encode())
    return name


def figures(ledger: Ledger) -> dict[str, Row]:
    """Each channel's damage as `damage_per_channel` gives it, and the time of its last sample."""
    found = {}
    for channel in ledger.channels:
        parts = [each[channel] for each in ledger.totals.values() if channel in each]
        damage, low, high, last = ([p[n] for p in parts if p[n] is not None] for n in range(4))
        is_known = damage and low and min(low) < max(high)
        total = repr(math.fsum(damage)) if is_known else None  # as text, since it may be infinite
        found[channel] = {"damage": total, "last_ns": max(last, default=None)}
    return found


def changed_figures(asset: str, before: dict[str, Row], after: dict[str, Row]) -> list[Row]:
    """All of an asset's rows if any has changed. A channel that has gone gets an empty one."""
    rows = {name: {"damage": None, "last_ns": None} for name in before} | after
    return [{"asset": asset, "channel": n} | row for n, row in rows.items() if before != after]


def stage_entry(
    lake: Store, started: int, config: str, damage: Iterable[Row], sources: Iterable[Row]
) -> Move:
    """The move that adds a run's line. It belongs in the change that publishes its results."""
    line = {"run_us": started, "version": __version__, "config": config}
    line |= {"damage": list(damage), "sources": list(sources)}
    target = f"{paths.HISTORY}/runs/{day_name(started * 1000 // DAY)}.jsonl"
    data = (lake.read(target) or b"") + json.dumps(line, separators=(",", ":")).encode() + b"\n"
    write(lake, source := f"{paths.WORK}/history.jsonl", data)
    return Move(source, target, len(data))
