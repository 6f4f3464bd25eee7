"""Brings a lake up to date."""

import logging
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace

from rainlake.config.schema import Config
from rainlake.cores import cores
from rainlake.errors import UsageError
from rainlake.lake import format_1, journal, paths
from rainlake.lake.history import keep_in_history
from rainlake.lake.info import (
    FORMAT_VERSION,
    read_info,
    remembered_signals,
    signals_in_place,
    update_info,
)
from rainlake.lake.kept_config import keep_config, kept_config
from rainlake.lake.signals import Signals
from rainlake.moments import Moment, time_span
from rainlake.progress import progress_bar
from rainlake.query.catalogue_file import refresh_catalogue
from rainlake.run.audit import history_entry
from rainlake.run.execute import Execution, shares_by_day, value_type
from rainlake.run.log import logged
from rainlake.run.plan.asset import Plan, marking_lost
from rainlake.run.plan.pruning import Pruning
from rainlake.run.plan.survey import Stock, check_config, survey, take_stock
from rainlake.run.plan.warnings import warnings
from rainlake.run.publish import publish
from rainlake.run.summary import RunSummary, report_problem
from rainlake.run.tasks import AssetTask, Outcome
from rainlake.run.workers import Workers, can_fork, cluster, forks, threads
from rainlake.storage.store import Store
from rainlake.wording import plural

log = logging.getLogger("rainlake")

_COMPACTION_SECONDS = 60
"""A compaction holds the lock only for moments, so a run waits for it."""


@dataclass(frozen=True)
class RunOptions:
    workers: int | None = None
    scheduler: str | None = None
    pruning: Pruning | None = None
    verify: bool = False
    may_fork: bool = False
    dry_run: bool = False
    wait: float = 0
    """The seconds for which to wait for another run."""

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise UsageError(f"There must be at least one worker, not {self.workers}.")

    @property
    def size(self) -> int:
        return self.workers or cores()


def run(
    lake: Store, config: Config | None, in_place: Store | None, options: RunOptions
) -> RunSummary:
    read_info(lake)
    in_place = signals_in_place(lake, in_place)
    if options.dry_run:
        return _dry_run(lake, config or kept_config(lake), in_place, options)
    wait = _COMPACTION_SECONDS if lake.list(paths.COMPACTING) else options.wait
    with (
        lake.lock("run", wait),
        logged(lake) as (summary, entry),
        changing(lake, options, entry.started_us) as stock,
    ):
        config = config or kept_config(lake)
        signals = Signals(lake, in_place, config.signals)
        found = survey(signals, config, stock, workers=options.size, pruning=options.pruning)
        check_config(signals, config, found.plans)
        for warning in warnings(config, found.plans):
            log.warning("%s", warning)
        _log_pruned(found.plans, "drops")
        for problem in found.problems:
            report_problem(summary, problem)
        with _workers(found.plans, options) as workers, progress_bar("Counting") as progress:
            update_info(lake, signals=in_place, format_version=FORMAT_VERSION)
            keep_config(lake, config)
            entry.config = keep_in_history(lake, config)
            outcomes = Execution(signals, config, found.plans, workers, summary).run(progress)
        history = history_entry(signals, stock, outcomes, entry.started_us, entry.config)
        publish(lake, stock, outcomes, entry.config, history=history)
        lake.clear(paths.WORK)
    return summary


def pruning_of(
    prune: bool, asset: str | None, since: Moment | None, until: Moment | None, dry_run: bool
) -> Pruning | None:
    if not prune and (asset or since or until or dry_run):
        raise UsageError("--asset, --since, --until and --dry-run can only be used with --prune.")
    return Pruning(asset or "*", *time_span(since, until)) if prune else None


def _dry_run(
    lake: Store, config: Config, in_place: Store | None, options: RunOptions
) -> RunSummary:
    signals, stock = Signals(lake, in_place, config.signals), take_stock(lake)
    found = survey(signals, config, stock, workers=options.size, pruning=options.pruning)
    if not _log_pruned(found.plans, "would drop"):
        log.warning("--prune would drop nothing.")
    return RunSummary()


def _log_pruned(plans: list[Plan], verb: str) -> bool:
    for plan in (each for each in plans if each.pruned):
        days, files = plural(len(plan.pruned), "day"), sum(plan.pruned.values())
        log.warning(
            "%s: --prune %s the results of %s that cannot be found, on %s from %s to %s.",
            *(plan.ledger.asset, verb, plural(files, "signal file")),
            *(days, min(plan.pruned), max(plan.pruned)),
        )
    return any(plan.pruned for plan in plans)


@contextmanager
def changing(lake: Store, options: RunOptions, started: int | None = None) -> Iterator[Stock]:
    """For the holder of the run's lock: finish what others began, and take stock."""
    format_1.recover(lake)
    journal.recover(lake)
    stock = take_stock(lake, verify=options.verify)
    if any(not ledger.build for ledger in stock.ledgers.values()):
        _migrate(lake, stock, options, (started or journal.now()) - 1)  # just before its run
        stock = take_stock(lake)
    yield stock
    if lake.stamp(paths.MANIFEST):  # before the first run there is nothing to show
        refresh_catalogue(lake)


def _migrate(lake: Store, stock: Stock, options: RunOptions, started: int) -> None:
    from rainlake.run.migrate import migrate_asset

    old = [ledger for ledger in stock.ledgers.values() if not ledger.build]
    log.info("Migrating %s to lake format %d.", plural(len(old), "asset"), FORMAT_VERSION)
    config = kept_config(lake)
    signals = Signals(lake, remembered_signals(lake), config.signals)
    with threads(options.size) as workers, progress_bar("Migrating") as progress:
        tasks = [
            AssetTask(
                signals, config, each.value_type, workers.stop, each, {}, [], each.problems, set()
            )
            for each in old
        ]
        outcomes = []
        for ledger, staged in workers.executor.map(migrate_asset, tasks):
            counted = marking_lost(ledger, stock.lost[ledger.asset])
            outcomes.append(Outcome(replace(ledger, counted=counted), staged))
            progress(len(outcomes), len(tasks))
    update_info(lake, format_version=FORMAT_VERSION)
    name = keep_in_history(lake, config)
    history = history_entry(signals, stock, outcomes, started, name)
    publish(lake, stock, outcomes, name, history=history)
    lake.delete(format_1.CYCLE_SCHEMA)
    refresh_catalogue(lake)


def _workers(plans: list[Plan], options: RunOptions) -> AbstractContextManager[Workers]:
    if options.scheduler:
        return cluster(options.scheduler, options.workers)
    tasks = sum(shares_by_day(plans, options.size).values())
    tasks += sum(plan.stale for plan in plans if not plan.count)
    if min(tasks, options.size) < 2 or not (options.may_fork and can_fork()):
        return threads(options.size)
    from rainlake.run.assemble import asset  # noqa: F401  # once, for all the copies
    from rainlake.run.count import day

    day.load_kernels(value_type(plans))
    return forks(options.size, tasks)
