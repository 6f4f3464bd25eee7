"""Hands a run's tasks to the workers: each asset's days, and then its assembly."""

import logging
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from typing import Any

from rainlake.clock import day_start, minute_name
from rainlake.config.schema import Config
from rainlake.errors import DataError
from rainlake.lake import paths
from rainlake.lake.ledger import Problem, channels_of
from rainlake.lake.origins import Origins
from rainlake.lake.paths import CHECKPOINT, CYCLES, Key
from rainlake.lake.signals import Signals
from rainlake.progress import Progress
from rainlake.run.plan.asset import Plan
from rainlake.run.plan.uncounted import note_failures
from rainlake.run.summary import RunSummary, report_problem
from rainlake.run.tasks import AssetTask, Checkpoint, DayTask, Outcome, Part
from rainlake.run.workers import Workers
from rainlake.storage.syncing import syncing_at_end, without_syncing

log = logging.getLogger("rainlake")

_CHECK_SECONDS = 2.0
SAMPLES_A_SHARE = 10**7
"""A share of a day with fewer samples than this is not worth its own files."""


class Execution:
    def __init__(
        self,
        signals: Signals,
        config: Config,
        plans: list[Plan],
        workers: Workers,
        summary: RunSummary,
    ) -> None:
        self._signals, self._workers, self._summary = signals, workers, summary
        self._value_type = value_type(plans)
        self._common = signals, config, self._value_type, workers.stop
        self._plans = {plan.ledger.asset: plan for plan in plans}
        self._shares = shares_by_day(plans, workers.size)
        self._left = Counter[str]()
        for (asset, _), shares in self._shares.items():
            self._left[asset] += shares
        self._parts: dict[tuple[str, str], dict[int, dict[str, Part]]] = defaultdict(dict)
        """For each asset and day, the parts of each share that is done."""
        self._queue: deque[DayTask | AssetTask] = deque()
        self._outcomes: dict[str, Outcome] = {}

    def run(self, progress: Progress) -> list[Outcome]:
        """One outcome for each plan, whether its asset has changed or not."""
        interrupted = set(map(paths.asset_of, self._signals.lake.list(paths.WORK)))
        for asset, plan in self._plans.items():
            for day in plan.count:
                self._queue += self._day_tasks(plan, day, asset in interrupted)
            if not plan.count:
                self._conclude(asset)

        running: dict[Future[Any], DayTask | AssetTask] = {}
        done = 0
        while self._queue or running:
            while self._queue and len(running) <= self._workers.size:
                task = self._queue.popleft()
                running[self._workers.executor.submit(perform, task, self._workers.is_local)] = task
            assemblies = sum(map(bool, self._left.values()))
            progress(done, done + len(running) + len(self._queue) + assemblies)
            while not (ended := wait(running, _CHECK_SECONDS, FIRST_COMPLETED).done):
                self._workers.check()
            for future in ended:
                task, done = running.pop(future), done + 1
                if isinstance(task, DayTask):
                    self._day_done(task, future)
                else:
                    self._asset_done(future.result())
                    self._summary.assets += 1
        return [self._outcomes[asset] for asset in self._plans]

    def _day_tasks(self, plan: Plan, day: str, interrupted: bool) -> Iterator[DayTask]:
        ledger, count, earlier = plan.ledger, plan.count[day], None
        if count.start > day_start(day):
            start, results = minute_name(count.start), sorted(ledger.results.items())
            parts = [
                r.path for k, r in results if (k.table, k.day) == (CYCLES, day) and k.period < start
            ]
            earlier = Checkpoint(ledger.results[Key(CHECKPOINT, start)].path, parts)
        files = {path: ledger.files[path] for path in count.inputs.files}
        shares, spare = self._shares[ledger.asset, day], self._left.total() < self._workers.size
        for share in ((first, shares) for first in range(shares)):
            inputs = count, files, earlier
            yield DayTask(*self._common, ledger.asset, day, *inputs, share, spare, interrupted)

    def _day_done(self, task: DayTask, future: Future[dict[str, Part]]) -> None:
        try:
            self._parts[task.asset, task.day][task.share[0]] = future.result()
        except DataError as error:
            self._plans[task.asset].problems.append(Problem(task.day, str(error)))
        self._left[task.asset] -= 1
        if not self._left[task.asset]:
            self._conclude(task.asset)

    def _conclude(self, asset: str) -> None:
        """All of an asset's days are done: queue its assembly, if anything has changed."""
        plan = self._plans[asset]
        ledger, counted = plan.ledger, dict(self._counted_days(plan))
        for day in plan.drop:
            del ledger.counted[day]
        problems = sorted(
            set(plan.problems), key=lambda problem: (problem.day or "", problem.message)
        )
        note_failures(ledger, plan.listing.stamps, problems)
        origins = Origins(self._signals.lake, asset)
        problems = [each._replace(message=origins.explained(each.message)) for each in problems]
        for problem in (each for each in problems if not each.is_refusal):
            report_problem(self._summary, problem.text(asset))
        widens = ledger.days and ledger.value_type != self._value_type
        if counted or plan.drop or plan.stale or widens or problems != ledger.problems:
            head = replace(ledger, files={}, counted={})  # an assembly needs no signal files
            task = AssetTask(*self._common, head, counted, plan.drop, problems, plan.lost)
            self._queue.appendleft(task)
        else:
            self._asset_done(Outcome(ledger, {}))

    def _counted_days(self, plan: Plan) -> Iterator[tuple[str, dict[str, list[Part]]]]:
        """The days for which every share of the channels is counted."""
        asset = plan.ledger.asset
        for day, count in plan.count.items():
            shares = [parts for _, parts in sorted(self._parts.pop((asset, day), {}).items())]
            if len(shares) == self._shares[asset, day]:
                plan.ledger.counted[day] = count.inputs
                parts = [part for share in shares for part in share.values()]
                self._summary.partitions += 1
                self._summary.samples += sum(part.samples for part in parts)
                if infinite := sum(part.infinite for part in parts):
                    message = "%s, %s: %d infinite samples are treated as missing."
                    log.warning(message, asset, day, infinite)
                yield day, {span: [share[span] for share in shares] for span in shares[0]}

    def _asset_done(self, outcome: Outcome) -> None:
        plan = self._plans[outcome.ledger.asset]
        ledger = replace(outcome.ledger, files=plan.ledger.files, counted=plan.ledger.counted)
        ledger.note_columns()
        ledger.index = plan.listing.next_index(ledger)
        self._outcomes[ledger.asset] = Outcome(ledger, outcome.staged)
        for *_, message in ledger.model_errors:
            report_problem(self._summary, f"{ledger.asset}: {message}")


def shares_by_day(plans: list[Plan], workers: int) -> dict[tuple[str, str], int]:
    """With fewer days than workers, the channels of a large day go to several tasks."""
    most = workers // max(1, sum(len(plan.count) for plan in plans))
    shares = {}
    for plan in plans:
        for day, count in plan.count.items():
            files = [plan.ledger.files[path] for path in count.inputs.files]
            samples = sum(f.rows * len(f.channels) for f in files if f.last_time >= count.start)
            limits = most, len(channels_of(files)), samples // SAMPLES_A_SHARE
            shares[plan.ledger.asset, day] = max(1, min(limits))
    return shares


def value_type(plans: list[Plan]) -> str:
    """Cycles are stored as float32 for as long as every channel of the lake is."""
    narrow = all(
        plan.ledger.value_type == "float32"
        and all(file.float32 for file in plan.ledger.files.values())
        and plan.channels <= {name for names, _ in plan.columns for name in names}  # none derived
        for plan in plans
    )
    return "float32" if narrow else "float64"


def perform(task: DayTask | AssetTask, is_local: bool) -> dict[str, Part] | Outcome:
    """Runs on a worker. The imports are here since a run with nothing new needs none of them."""
    from rainlake.run.assemble.asset import assemble_asset
    from rainlake.run.count.day import count_day

    if isinstance(task, DayTask):
        # The assembly syncs these files later, unless it may run on another computer.
        with without_syncing() if is_local else syncing_at_end():
            return count_day(task)
    with syncing_at_end():
        outcome = assemble_asset(task)
        for staged in outcome.staged.values():
            task.signals.lake.sync(staged.source)
    return outcome
