"""Hands a run's tasks to the workers: each asset's days, and then its assembly."""

import logging
from collections import deque
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from rainlake.config.schema import Config
from rainlake.errors import DataError
from rainlake.lake.ledger import CountedDay, Ledger, Problem, channels_of, write_ledger
from rainlake.lake.manifest import ensure_cycle_schema
from rainlake.lake.signals import Signals
from rainlake.progress import Progress
from rainlake.run.plan.asset import Plan
from rainlake.run.publish import Publication, publish
from rainlake.run.summary import RunSummary, report_problem
from rainlake.run.tasks import AssetTask, Counted, DayTask
from rainlake.run.workers import Workers

log = logging.getLogger("rainlake")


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
        self._left = {asset: len(plan.count) for asset, plan in self._plans.items()}
        self._counted: dict[str, dict[str, tuple[CountedDay, Counted]]] = {
            a: {} for a in self._plans
        }
        self._queue: deque[DayTask | AssetTask] = deque()

    @property
    def any_days(self) -> bool:
        """Whether the lake has a counted day, once `run` is through."""
        kept = (plan.ledger.days.keys() - set(plan.drop) for plan in self._plans.values())
        return self._summary.partitions > 0 or any(kept)

    def run(self, progress: Progress) -> None:
        for asset, plan in self._plans.items():
            for day, inputs in plan.count.items():
                files = {path: plan.ledger.files[path] for path in inputs.files}
                self._queue.append(DayTask(*self._common, asset, day, files))
            if not plan.count:
                self._conclude(asset)

        if self._queue or any(plan.ledger.results for plan in self._plans.values()):
            ensure_cycle_schema(self._signals.lake)

        running: dict[Future[Any], DayTask | AssetTask] = {}
        done = 0
        while self._queue or running:
            # Few tasks wait at the workers, so that an asset is published as soon as it can be.
            while self._queue and len(running) <= self._workers.size:
                task = self._queue.popleft()
                running[self._workers.executor.submit(perform, task)] = task
            assemblies = sum(map(bool, self._left.values()))
            progress(done, done + len(running) + len(self._queue) + assemblies)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task, done = running.pop(future), done + 1
                if isinstance(task, DayTask):
                    self._day_done(task, future)
                else:
                    publish(self._signals.lake, future.result())
                    self._report_models(future.result().ledger)
                    self._summary.assets += 1

    def _day_done(self, task: DayTask, future: Future[Counted]) -> None:
        plan = self._plans[task.asset]
        try:
            counted = future.result()
        except DataError as error:
            plan.problems.append(Problem(task.day, str(error)))
        else:
            self._counted[task.asset][task.day] = plan.count[task.day], counted
            self._summary.partitions += 1
            self._summary.samples += counted.samples
            if counted.infinite:
                message = "%s, %s: %d infinite samples are treated as missing."
                log.warning(message, task.asset, task.day, counted.infinite)
        self._left[task.asset] -= 1
        if not self._left[task.asset]:
            self._conclude(task.asset)

    def _conclude(self, asset: str) -> None:
        """All of an asset's days are done: queue its assembly, if anything has changed."""
        plan, counted = self._plans[asset], self._counted.pop(asset)
        ledger = plan.ledger
        problems = sorted(plan.problems, key=lambda problem: (problem.day or "", problem.message))
        for problem in problems:
            report_problem(self._summary, problem.text(asset))
        widens = ledger.days and ledger.value_type != self._value_type
        if counted or plan.drop or plan.stale or widens or problems != ledger.problems:
            self._queue.appendleft(AssetTask(*self._common, ledger, counted, plan.drop, problems))
            return
        self._report_models(ledger)
        if plan.rescanned and ledger.results:
            write_ledger(self._signals.lake, ledger)

    def _report_models(self, ledger: Ledger) -> None:
        for error in ledger.model_errors:
            report_problem(self._summary, f"{ledger.asset}: {error}")


def value_type(plans: list[Plan]) -> str:
    """Cycles are stored as float32 for as long as every channel of the lake is."""
    narrow = all(
        plan.ledger.value_type == "float32"
        and all(file.float32 for file in plan.ledger.files.values())
        and plan.channels <= channels_of(plan.ledger.files.values())  # none is derived
        for plan in plans
    )
    return "float32" if narrow else "float64"


def perform(task: DayTask | AssetTask) -> Counted | Publication:
    """Runs on a worker. The imports are here since a run with nothing new needs none of them."""
    from rainlake.run.assemble.asset import assemble_asset
    from rainlake.run.count.day import count_day

    return count_day(task) if isinstance(task, DayTask) else assemble_asset(task)
