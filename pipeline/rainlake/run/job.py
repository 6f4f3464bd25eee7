"""Brings a lake up to date."""

import logging
from contextlib import AbstractContextManager
from dataclasses import dataclass

from rainlake.config.schema import Config
from rainlake.errors import UsageError
from rainlake.lake import paths
from rainlake.lake.kept_config import applying, kept_config
from rainlake.lake.manifest import read_manifest, signals_in_place, update_manifest
from rainlake.lake.signals import Signals
from rainlake.progress import progress_bar
from rainlake.query.catalogue_file import refresh_catalogue
from rainlake.run.execute import Execution, value_type
from rainlake.run.log import logged
from rainlake.run.plan.asset import Plan
from rainlake.run.plan.survey import check_config, survey
from rainlake.run.plan.warnings import warnings
from rainlake.run.publish import recover
from rainlake.run.summary import RunSummary, report_problem
from rainlake.run.workers import Workers, can_fork, cluster, cores, forks, threads
from rainlake.storage.store import Store

log = logging.getLogger("rainlake")


@dataclass(frozen=True)
class RunOptions:
    workers: int | None
    scheduler: str | None
    prune: bool
    verify: bool
    may_fork: bool


def run(
    lake: Store, config: Config | None, in_place: Store | None, options: RunOptions
) -> RunSummary:
    if options.workers is not None and options.workers < 1:
        raise UsageError(f"There must be at least one worker, not {options.workers}.")
    read_manifest(lake)
    in_place = signals_in_place(lake, in_place)
    with lake.lock("run", wait=0), logged(lake) as summary:
        config = config or kept_config(lake)
        signals = Signals(lake, in_place, config.signals)
        recover(lake)
        found = survey(signals, config, prune=options.prune, verify=options.verify)
        check_config(config, found.plans)
        for warning in warnings(config, found.plans):
            log.warning("%s", warning)
        for problem in found.problems:
            report_problem(summary, problem)
        with _workers(found.plans, options) as workers, progress_bar("Counting") as progress:
            update_manifest(lake, signals=in_place)
            execution = Execution(signals, config, found.plans, workers, summary)
            with applying(lake, config):
                execution.run(progress)
        lake.clear(paths.WORK)
        refresh_catalogue(lake, execution.any_days)
    return summary


def _workers(plans: list[Plan], options: RunOptions) -> AbstractContextManager[Workers]:
    if options.scheduler:
        return cluster(options.scheduler, options.workers)
    size = min(options.workers or cores(), sum(len(plan.count) or plan.stale for plan in plans))
    if size < 2 or not (options.may_fork and can_fork()):
        return threads(max(size, 1))
    from rainlake.run.assemble import asset  # noqa: F401  # once, for all the copies
    from rainlake.run.count import day

    day.load_kernels(value_type(plans))
    return forks(size)
