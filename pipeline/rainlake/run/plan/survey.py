"""Examines a whole lake, and makes a plan for each asset."""

import logging
import time
from dataclasses import dataclass, field

from rainlake.clock import DAY, day_name, day_number, day_start
from rainlake.config.checks import check_patterns, check_settings
from rainlake.config.schema import Config
from rainlake.errors import UsageError, nearest
from rainlake.lake import format_1, paths
from rainlake.lake.intake import Intake, read_intakes
from rainlake.lake.kept_config import kept_config
from rainlake.lake.ledger import Ledger, SignalFile, digest, ledger_assets
from rainlake.lake.ledger_file import parse_ledger
from rainlake.lake.paths import CHECKPOINT, MONTH_LEDGER, OPEN, Key
from rainlake.lake.signals import Signals
from rainlake.run.build import build_digest
from rainlake.run.plan.asset import Plan, Rules, plan_asset
from rainlake.run.plan.index import Listing
from rainlake.run.plan.pruning import Pruning
from rainlake.run.plan.rates import check_filters
from rainlake.run.plan.scan import Scan, intact_results, scan_files
from rainlake.run.plan.strays import Strays
from rainlake.run.plan.uncounted import note_arrivals
from rainlake.run.workers import threads
from rainlake.storage.common import Stamp
from rainlake.storage.store import Store
from rainlake.wording import plural

log = logging.getLogger("rainlake")


@dataclass
class Stock:
    """A lake's ledgers and result files, as they are now."""

    stored: dict[str, Stamp]
    ledgers: dict[str, Ledger] = field(default_factory=dict)
    """Each without the results that are damaged."""
    lost: dict[str, set[Key]] = field(default_factory=dict)
    heads: dict[str, bytes] = field(default_factory=dict)
    """Each ledger's file, by which a run sees whether it has anything to write."""
    damaged: list[str] = field(default_factory=list)
    """The published tables among the lost results."""
    verified: bool = False
    """Whether the content of the files was checked, and not only their stamps."""


@dataclass
class Survey:
    plans: list[Plan] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """Those that no asset's plan holds."""


def take_stock(lake: Store, *, verify: bool = False) -> Stock:
    folders = paths.LEDGERS, paths.CYCLES, paths.ROLLUPS, paths.STATE, format_1.RESIDUES
    stored = {path: stamp for folder in folders for path, stamp in lake.list(folder).items()}
    stock = Stock(stored, verified=verify)
    for asset in ledger_assets(stock.stored):
        if not (ledger := parse_ledger(head := lake.read(paths.ledger(asset)) or b"")):
            log.warning("%s is damaged, so the asset is counted again.", paths.ledger(asset))
            continue
        intact = intact_results(lake, ledger, stock.stored, verify)
        lost = ledger.results.keys() - intact.keys()
        if all(key.table != MONTH_LEDGER for key in lost):
            stock.damaged += [
                ledger.results[k].path for k in lost if k.is_published and ledger.build
            ]
            ledger.results = intact
            stock.ledgers[asset], stock.lost[asset], stock.heads[asset] = ledger, lost, head
    return stock


def survey(
    signals: Signals,
    config: Config,
    stock: Stock,
    *,
    workers: int,
    pruning: Pruning | None = None,
    everything: bool = False,
) -> Survey:
    """With `everything`, all periods of the ledgers are loaded."""
    intakes = read_intakes(signals.lake)  # first, so that the listing has each file that they name
    listings, found = signals.list(), Survey()
    if pruning and signals.in_place and not signals.in_place.list():  # as an unmounted disk is
        raise UsageError(
            f"--prune would drop all results of {signals.in_place.url}, which is empty."
        )
    if strays := listings.pop(None, None):
        found.problems.append(
            f"{min(strays)} ({plural(len(strays), 'file')} in all) is not in any "
            f"{config.signals.asset_partition}=NAME folder. Move it, or set asset_partition under "
            "[signals] in the config."
        )
    assets = sorted({*stock.ledgers, *filter(None, listings), *intakes})
    if pruning and assets and not any(map(pruning.covers_asset, assets)):
        raise UsageError(f"No asset matches {pruning.asset!r}. {nearest(pruning.asset, assets)}")
    with threads(workers) as pool:
        begun = []
        for asset in assets:
            ledger, lost = stock.ledgers.get(asset) or Ledger(asset), stock.lost.get(asset, set())
            rules = _rules(asset, signals, config, intakes.get(asset, Intake()), pruning)
            note_arrivals(ledger, rules.intake)
            for path in rules.intake.withdrawn:
                listings[asset].pop(path, None)
            listing = Listing(listings[asset], ledger.index)
            ledger.load(signals.lake, _periods_to_check(ledger, listing, lost, rules))
            ledger.load(signals.lake, ledger.months if everything else ())
            known = ledger.files if ledger.layout == digest(config.signals) else {}
            changed = {
                path: stamp
                for path, stamp in listing.within(ledger.loaded).items()
                if path not in known or known[path].stamp != stamp
            }
            scanning = pool.executor.submit(scan_files, signals, changed, pool.stop)
            begun.append((ledger, listing, lost, rules, scanning))

        for ledger, listing, lost, rules, scanning in begun:
            asset, scan = ledger.asset, scanning.result()
            if scan.ignored:
                names = ", ".join(map(repr, sorted(scan.ignored)))
                log.warning("%s: columns that hold no numbers are not counted: %s.", asset, names)
            ledger.load(signals.lake, _periods_to_count(ledger, listing, scan, config))
            rules.held_out = _held_out(signals.lake, ledger, listing, scan, rules)
            if ledger.build != build_digest():
                ledger.results = {k: r for k, r in ledger.results.items() if k.table != CHECKPOINT}
            plan = plan_asset(ledger, listing, scan, lost, rules)
            if (
                asset not in stock.ledgers
                and not rules.pruning
                and (orphan := _orphan(plan, stock))
            ):
                found.problems.append(
                    f"{asset}: the record of what was counted (the ledger) is missing, and the "
                    f"signals for {orphan} are gone, so a recount would lose history. Restore one "
                    "of them, or use --prune."
                )
            else:
                found.plans.append(plan)
    return found


def _rules(
    asset: str, signals: Signals, config: Config, intake: Intake, pruning: Pruning | None
) -> Rules:
    withdrawn = set(intake.withdrawn)
    own = pruning if pruning and pruning.covers_asset(asset) else None

    def is_withdrawn(path: str) -> bool:
        return path in withdrawn or signals.is_withdrawn(path)

    return Rules(config, intake, is_withdrawn, signals.tables, own)


def _periods_to_check(ledger: Ledger, listing: Listing, lost: set[Key], rules: Rules) -> set[str]:
    """The periods whose files or days may differ from the ledger."""
    if rules.pruning or lost or ledger.config != rules.digest:
        return ledger.months
    periods = listing.changed_periods | {ledger.period_of(each.day) for each in ledger.uncounted}
    for first, _, last, _ in ledger.problems:
        periods |= {m for m in ledger.months if first and first[:7] <= m <= (last or first)}
    return periods


def _held_out(
    lake: Store, ledger: Ledger, listing: Listing, scan: Scan, rules: Rules
) -> list[list[str]]:
    def files() -> dict[str, SignalFile]:
        found = ledger.files | scan.files
        return {path: file for path, file in found.items() if not rules.is_withdrawn(path)}

    listed = {day for path, file in files().items() if path in listing.stamps for day in file.days}
    strays = Strays({*ledger.days, *listed}, today=time.time_ns() // DAY)
    ledger.load(lake, map(ledger.period_of, strays.days_to_check))
    kept = {d for path, file in files().items() for d in file.days if not rules.is_dropped(path, d)}
    groups = ([day for day in group if day in kept | listed] for group in strays.held_out(files()))
    # A date of entry into service vouches for the old rows that follow it.
    since, now = rules.config.asset(ledger.asset).in_service, time.time_ns()
    return [
        g for g in groups if g and not (since is not None and since - DAY < day_start(g[0]) < now)
    ]


def _periods_to_count(ledger: Ledger, listing: Listing, scan: Scan, config: Config) -> set[str]:
    """The periods that a new file affects, directly or as a neighbour."""
    files = [*scan.files.values()]
    files += [file for path, file in ledger.files.items() if listing.stamps.get(path) != file.stamp]
    days = {day for file in files for day in file.days}
    days |= {each.day for each in ledger.problems if each.day}
    steps = range(-2 * config.margin_days, 2 * config.margin_days + 1)  # neighbours have their own
    days = {day_name(day_number(day) + step) for day in days for step in steps}
    closes = ledger.open_day and any(day > ledger.open_day for day in days)
    return {*map(ledger.period_of, days), (ledger.open_day or "")[:7] if closes else OPEN}


def _orphan(plan: Plan, stock: Stock) -> str | None:
    """A cycle file that no ledger names and no recount would bring back."""
    folder = f"{paths.CYCLES}/{paths.asset_key(plan.ledger.asset)}/"
    files = (path for path in stock.stored if path.startswith(folder))
    days = {path: Key(paths.CYCLES, path.removeprefix(folder)).day for path in files}
    return min((path for path, day in days.items() if day and day not in plan.count), default=None)


def check_config(signals: Signals, config: Config, plans: list[Plan]) -> None:
    """Name a mistake in the config before any work starts."""
    channels = [(plan.ledger.asset, name) for plan in plans for name in plan.channels]
    check_settings(config, channels)
    is_new = config.text != kept_config(signals.lake).text
    for plan in plans if is_new else ():
        check_filters(signals, config, plan)
    try:
        check_patterns(config, channels)
    except UsageError as error:
        # The channel may be in a file that could not be read, or may have been removed.
        if not any(plan.problems or (plan.has_removals and not is_new) for plan in plans):
            raise
        log.warning("%s", error)
