"""Compacts a lake beside its runs and ingests.

The new files are written without their locks. Those are taken now and then, for a moment, to
publish every new file whose originals have not changed meanwhile.
"""

import time
import uuid
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa

from rainlake.clock import DAY, day_name, day_start
from rainlake.errors import DataError, UsageError
from rainlake.lake import journal, paths
from rainlake.lake.compacted import join_files
from rainlake.lake.info import read_info
from rainlake.lake.intake import Intake, read_intakes
from rainlake.lake.kept_config import kept_config
from rainlake.lake.ledger import Ledger, Result
from rainlake.lake.paths import CYCLES, OPEN_CYCLES, Key
from rainlake.lake.signals import Signals
from rainlake.progress import progress_bar
from rainlake.run.compact import signals as signal_files
from rainlake.run.compact.cycles import compress_cycles
from rainlake.run.compact.signals import Group
from rainlake.run.job import RunOptions, changing
from rainlake.run.plan.survey import Stock
from rainlake.run.publish import publish
from rainlake.run.summary import report_problem, summary_line
from rainlake.run.tasks import Outcome, Staged, Task
from rainlake.run.workers import threads
from rainlake.storage.common import Stamp, size_of
from rainlake.storage.store import Store
from rainlake.wording import plural

PUBLISH_SECONDS = 30.0
"""How much work a kill can cost, besides the days under way."""
_WAIT_SECONDS = 3600


@dataclass
class CompactSummary:
    """The result of `Lake.compact`.

    Attributes:
        signal_files: The number of signal files that were replaced.
        cycle_files: The number of cycle files that were replaced.
        bytes_before: The size of those files before compaction, in bytes.
        bytes_after: Their size after compaction, in bytes.
        seconds: The duration of the compaction, in seconds.
        problems: One message for each part that could not be compacted.

    Example:

        >>> lake.compact().problems
        []
    """

    signal_files: int = 0
    cycle_files: int = 0
    bytes_before: int = 0
    bytes_after: int = 0
    seconds: float = 0.0
    problems: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        done = "Nothing to compact"
        if self.signal_files or self.cycle_files:
            files = plural(self.signal_files, "signal file"), plural(self.cycle_files, "cycle file")
            sizes = f"{self.bytes_before / 1e6:,.1f} MB to {self.bytes_after / 1e6:,.1f} MB"
            done = f"Compacted {' and '.join(files)} from {sizes}"
        return summary_line(done, self.problems, self.seconds)


class _Day(NamedTuple):
    """The new files of one asset and day, each with what it replaces."""

    asset: str
    signals: list[tuple[Group, Staged]]
    cycles: dict[Key, tuple[Result, Staged]]
    failure: str | None = None


def compact(lake: Store, workers: int | None) -> CompactSummary:
    options, began = RunOptions(workers), time.monotonic()
    if not read_info(lake):
        raise UsageError(f"There is no lake in {lake.url}. Check --lake.")
    with lake.lock("compact", wait=0), threads(options.size) as pool:
        config = kept_config(lake)
        task = Task(Signals(lake, None, config.signals), config, "", pool.stop)
        compaction = _Compaction(task, options)
        days = [pool.executor.submit(compaction.prepare, *each) for each in compaction.begin()]
        compaction.finish(days)
        lake.clear(paths.COMPACTING)
    compaction.summary.seconds = time.monotonic() - began
    return compaction.summary


class _Compaction:
    def __init__(self, task: Task, options: RunOptions) -> None:
        self._task, self._options = task, options
        self._signals, self._lake = task.signals, task.signals.lake
        self._listing: dict[str, Stamp] = {}
        self._emptied: dict[str, Stamp] = {}
        self.summary = CompactSummary()

    def begin(self) -> list[tuple[Ledger, str]]:
        """The closed days: those that have ended, or that later data has followed."""
        with self._locked() as stock:
            self._lake.clear(paths.COMPACTING)  # a journal that needed it has been finished
            for ledger in stock.ledgers.values():
                ledger.load(self._lake, ledger.months)
        self._listing, today = self._signals.own_files(), day_name(time.time_ns() // DAY)
        for ledger in stock.ledgers.values():
            self._emptied |= signal_files.emptied_files(ledger, self._listing)
        intakes = read_intakes(self._lake)
        return [
            (ledger, day)
            for ledger in stock.ledgers.values()
            for day in ledger.days
            if day < today or day != ledger.open_day
            # Which rows of a removed span still count depends on the files that they lie in.
            if not intakes.get(ledger.asset, Intake()).cuts(day_start(day), day_start(day) + DAY)
        ]

    def prepare(self, ledger: Ledger, day: str) -> _Day:
        found, check_stop = _Day(ledger.asset, [], {}), self._task.check_stop
        try:
            for group in signal_files.groups_on(self._signals, ledger, day, self._listing):
                path = self._new_path()
                size = join_files(self._lake, list(group.files), path, check_stop)
                found.signals.append((group, Staged(path, size, "")))
            keys = [Key(CYCLES, day)] if day != ledger.open_day else list(ledger.results)
            for key in (key for key in keys if (key.table, key.day) == (CYCLES, day)):
                if (old := ledger.results.get(key)) and not old.compact:
                    path = self._new_path()
                    new = compress_cycles(self._lake, old, ledger.value_type, path, check_stop)
                    found.cycles[key] = old, new
        except (DataError, OSError, pa.ArrowException) as error:
            stamps = {r.path: r.stamp for key, r in ledger.results.items() if key.day == day}
            stamps |= {p: s for p, s in ledger.counted[day].files.items() if p in self._listing}
            # A run or an ingest may have replaced a file meanwhile, which is no fault.
            if all(self._lake.stamp(path) == stamp for path, stamp in stamps.items()):
                return found._replace(failure=f"{ledger.asset}, {day}: {error}")
        return found

    def finish(self, days: list[Future[_Day]]) -> None:
        waiting, published = list[_Day](), time.monotonic()
        with progress_bar("Compacting") as progress:
            for done, future in enumerate(days, start=1):
                if (day := future.result()).failure:
                    report_problem(self.summary, day.failure)
                waiting += [day] if day.signals or day.cycles else []
                progress(done, len(days))
                if waiting and time.monotonic() - published > PUBLISH_SECONDS:
                    self._publish(waiting)
                    waiting, published = [], time.monotonic()
        if waiting or self._emptied:
            self._publish(waiting)

    def _publish(self, days: list[_Day]) -> None:
        lake, by_asset = self._lake, defaultdict(list)
        with self._lake.lock("ingest", _WAIT_SECONDS), self._locked() as stock:
            for day in days:
                if day.asset in stock.ledgers and not stock.lost[day.asset]:
                    by_asset[day.asset].append(day)
            # If this process dies before the ledger knows a joined file, the next one removes it.
            targets = [group.target for day in days for group, _ in day.signals]
            journal.record(lake, journal.Change(removals=dict.fromkeys(targets)))
            removals, self._emptied = self._emptied, {}
            outcomes = [self._place(stock.ledgers[a], own, removals) for a, own in by_asset.items()]
            if not publish(lake, stock, outcomes, removals=removals):
                lake.delete(paths.JOURNAL)

    def _place(self, ledger: Ledger, days: list[_Day], removals: dict[str, Stamp]) -> Outcome:
        ledger.load(self._lake, ledger.months)
        joined, staged = [], {}
        for group, new in (each for day in days for each in day.signals):
            if signal_files.is_unchanged(self._signals, ledger, group):
                joined.append((group, self._lake.move(new.source, group.target, new.size)))
                removals |= group.files
                self._count(group.files.values(), new)
                self.summary.signal_files += len(group.files)
        signal_files.note_joined(self._signals, ledger, joined)
        for key, (old, new) in (each for day in days for each in day.cycles.items()):
            if key in ledger.results and ledger.results[key].checksum == old.checksum:
                staged[key] = new
                if not key.is_day_file:
                    staged[Key(OPEN_CYCLES, key.period)] = new
                self._count([old.stamp], new)
                self.summary.cycle_files += 1
        return Outcome(ledger, staged)

    def _count(self, before: Iterable[Stamp], new: Staged) -> None:
        self.summary.bytes_before += sum(map(size_of, before))
        self.summary.bytes_after += new.size

    @contextmanager
    def _locked(self) -> Iterator[Stock]:
        with self._lake.lock("run", _WAIT_SECONDS), changing(self._lake, self._options) as stock:
            yield stock

    def _new_path(self) -> str:
        return f"{paths.COMPACTING}/{uuid.uuid4().hex}"
