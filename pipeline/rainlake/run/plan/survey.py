"""Looks over a whole lake, and plans for each asset. It changes nothing."""

import logging
from typing import NamedTuple

from rainlake.config.schema import Config
from rainlake.errors import UsageError
from rainlake.lake import paths
from rainlake.lake.ledger import Ledger, digest, read_ledgers
from rainlake.lake.signals import Signals
from rainlake.run.plan.asset import Plan, plan_asset
from rainlake.run.plan.scan import Scan, scan_files, sound_results, unscanned
from rainlake.run.workers import cores, threads
from rainlake.storage.store import Stamp
from rainlake.wording import plural

log = logging.getLogger("rainlake")


class Survey(NamedTuple):
    plans: list[Plan]
    listings: dict[str | None, dict[str, Stamp]]
    problems: list[str]
    """Those that no asset's plan holds."""


def survey(
    signals: Signals, config: Config, *, prune: bool = False, verify: bool = False
) -> Survey:
    lake, layout = signals.lake, digest(config.signals)
    ledgers, found = read_ledgers(lake), Survey([], signals.list(), [])
    if prune and signals.in_place and not signals.in_place.list():  # as an unmounted disk is
        raise UsageError(
            f"--prune would drop all results of {signals.in_place.url}, which is empty."
        )
    if strays := found.listings.pop(None, None):
        found.problems.append(
            f"{min(strays)} ({plural(len(strays), 'file')} in all) lies in no "
            f"{config.signals.asset_partition}=NAME folder. Move it, or set "
            "asset_partition under [signals] in the config."
        )
    stored = lake.list(paths.CYCLES) | lake.list(paths.RESIDUES) | lake.list(paths.ROLLUPS)
    new = {asset: Ledger(asset) for asset in found.listings if asset and asset not in ledgers}
    with threads(cores()) as workers:
        scans = {
            asset: workers.executor.submit(scan_files, signals, changed, workers.stop)
            for asset, ledger in (ledgers | new).items()
            if (changed := unscanned(ledger, found.listings[asset], layout))
        }
        for asset, ledger in sorted((ledgers | new).items()):
            scan = scans[asset].result() if asset in scans else Scan()
            if scan.ignored:
                names = ", ".join(map(repr, sorted(scan.ignored)))
                log.warning("%s: columns that hold no numbers are not counted: %s.", asset, names)
            results = sound_results(lake, ledger, stored, verify)
            plan = plan_asset(ledger, found.listings[asset], scan, results, config, prune)
            if asset in new and not prune and (orphan := _orphan(plan, stored)):
                found.problems.append(
                    f"{asset}: its ledger is missing, and the signals for {orphan} are gone, so a "
                    "recount would lose history. Restore one of them, or use --prune."
                )
            else:
                found.plans.append(plan)
    return found


def _orphan(plan: Plan, stored: dict[str, Stamp]) -> str | None:
    """A cycle file that no ledger names and no recount would bring back."""
    stitched = paths.stitched_cycles(plan.ledger.asset)
    if stitched not in stored:
        return None
    folder = stitched.removesuffix("stitched.parquet")
    coming = {stitched, *(paths.day_cycles(plan.ledger.asset, day) for day in plan.count)}
    return min((p for p in stored if p.startswith(folder) and p not in coming), default=None)


def check_config(config: Config, plans: list[Plan]) -> None:
    """Name a mistake in the config before any work starts."""
    channels = [(plan.ledger.asset, name) for plan in plans for name in plan.channels]
    try:
        config.check_patterns(channels)
    except UsageError as error:
        if not any(plan.problems for plan in plans):
            raise
        log.warning("%s", error)  # the channel may be in a file that could not be read
