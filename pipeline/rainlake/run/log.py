"""The log behind the `runs` view: a line of JSON for each run, in a file for each month."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from rainlake.clock import to_nanoseconds
from rainlake.errors import RainlakeError
from rainlake.lake import paths
from rainlake.run.summary import RunSummary
from rainlake.storage.store import Store, write
from rainlake.version import __version__


@dataclass
class Entry:
    """What ties a run to its results in the history."""

    started_us: int
    config: str = ""


@contextmanager
def logged(lake: Store) -> Iterator[tuple[RunSummary, Entry]]:
    """Log a run as it starts, so that one which dies leaves a trace, and again as it ends."""
    started, began, summary = datetime.now(UTC), time.monotonic(), RunSummary()
    path = f"{paths.RUNS}/{started:%Y-%m}.jsonl"
    entry = Entry(to_nanoseconds(started) // 1000)
    earlier = (lake.read(path) or b"").rpartition(b"\n")[0]

    def record(status: str, **ending: Any) -> None:
        line = {"started": started.isoformat(), "status": status, "version": __version__}
        write(
            lake,
            path,
            b"%s\n%s\n"
            % (earlier, json.dumps(line | ending | {"config": entry.config or None}).encode()),
        )

    def conclude(status: str, message: str | None) -> None:
        summary.seconds = time.monotonic() - began
        record(status, **vars(summary) | {"problems": len(summary.problems), "message": message})

    try:
        record("running")
        yield summary, entry
    except BaseException as error:
        # Only the kind of error: its text may hold paths of this machine.
        why = error.strerror if isinstance(error, OSError) else type(error).__name__
        try:
            conclude("failed" if isinstance(error, Exception) else "interrupted", why)
        except (OSError, RainlakeError):
            with suppress(OSError, RainlakeError):  # a full disk still takes an empty file
                write(lake, f"{paths.RUNS}/{entry.started_us}.failed", b"")
        raise
    conclude("problems" if summary.problems else "ok", next(iter(summary.problems), None))
