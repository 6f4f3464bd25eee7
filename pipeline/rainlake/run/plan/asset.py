"""Compares an asset's files and settings with its ledger, to find what is left to do."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache

from rainlake.clock import DAY, day_name, day_number
from rainlake.config.recipe import Recipe
from rainlake.config.schema import Config
from rainlake.lake import paths
from rainlake.lake.ledger import (
    CountedDay,
    Ledger,
    Problem,
    Result,
    SignalFile,
    channels_of,
    digest,
)
from rainlake.run.plan.scan import Scan, unscanned
from rainlake.storage.store import Stamp

LOST = ""
"""The settings of a counted day whose results are damaged. They equal no real digest."""


@dataclass
class Plan:
    """What a run has to do for one asset."""

    ledger: Ledger
    """As it stands, less damaged results and with this run's scan."""
    count: dict[str, CountedDay]
    drop: list[str]
    problems: list[Problem]
    channels: set[str]
    stale: bool
    """Whether the asset's tables need making again even if no day changes."""
    rescanned: bool
    """Whether the ledger has news of files even if no result changes."""


def plan_asset(
    old: Ledger,
    listing: dict[str, Stamp],
    scan: Scan,
    results: dict[str, Result],
    config: Config,
    prune: bool,
) -> Plan:
    asset, layout = old.asset, digest(config.signals)
    unreadable = unscanned(old, listing, layout).keys() - scan.files.keys()
    files = old.files | scan.files
    days = _without_lost(old, results)

    on_day: dict[str, dict[str, Stamp]] = defaultdict(dict)
    for path in sorted(listing.keys() - unreadable):
        for day in files[path].days:
            on_day[day][path] = listing[path]

    @cache
    def recipe_of(stored: frozenset[str]) -> tuple[Recipe, str]:
        recipe = config.recipe(asset, stored)
        return recipe, digest(config.signals, recipe.settings())

    def recipe_for(inputs: Iterable[str]) -> tuple[Recipe, str]:
        """How a day with these files is counted, and the digest of those settings."""
        return recipe_of(channels_of(files[path] for path in inputs))

    def only_neighbours_differ(day: str, own: dict[str, Stamp], before: CountedDay) -> bool:
        counted = {p: s for p, s in before.files.items() if p in own or day in files[p].days}
        return counted == own and recipe_for(before.files)[1] == before.settings

    count, drop, problems = {}, [], list(scan.problems)
    failed, channels = {problem.day for problem in problems}, set[str]()
    for day in sorted(on_day.keys() | days.keys()):
        before = days.get(day, CountedDay({}, LOST))
        gone = {} if prune else {p: s for p, s in before.files.items() if p not in listing}
        own = on_day.get(day, {}) | {p: s for p, s in gone.items() if day in files[p].days}
        margin = recipe_for(own)[0].margin
        inputs = own | _neighbours(day, margin, files, on_day) if margin else own
        # A neighbour that is gone is no reason to count again, nor one not to.
        recipe, settings = recipe_for(inputs | gone)
        channels.update(recipe.conditioning)
        if day in failed or not unreadable.isdisjoint(before.files):
            continue
        if (now := CountedDay(inputs | gone, settings)) == before:
            continue
        if missed := own.keys() & gone.keys():
            # New neighbours bear on two samples at midnight, which is no reason to hold a day up.
            if not (margin and only_neighbours_differ(day, own, before)):
                problems.append(_blocked(day, before, now, min(missed)))
        elif inputs:
            count[day] = CountedDay(inputs, recipe_for(inputs)[1])
        else:
            drop.append(day)

    in_use = {path for counted in days.values() for path in counted.files}
    files = {path: file for path, file in files.items() if path in listing or path in in_use}
    if old.layout != layout:  # what could not be scanned under the new layout is not known
        files |= {path: files[path]._replace(stamp="") for path in unreadable & files.keys()}
    problems += _mixed_units(config, asset, files)
    stale = results.keys() != old.results.keys() or any(
        digest(config.channel(asset, name)) != digests[1] for name, digests in old.channels.items()
    )
    ledger = replace(old, layout=layout, files=files, days=days, results=results)
    return Plan(ledger, count, drop, problems, channels, stale, ledger != old)


def _neighbours(
    day: str, margin: int, files: dict[str, SignalFile], on_day: dict[str, dict[str, Stamp]]
) -> dict[str, Stamp]:
    """The files of the days around that come within the margin of this one."""
    number = day_number(day)
    start, stop = number * DAY - margin, (number + 1) * DAY + margin
    around = on_day.get(day_name(number - 1), {}) | on_day.get(day_name(number + 1), {})
    return {
        p: s
        for p, s in around.items()
        if files[p].last_time >= start and files[p].first_time < stop
    }


def _mixed_units(config: Config, asset: str, files: dict[str, SignalFile]) -> Iterator[Problem]:
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for (names, units), path in {
        (f.channels, f.units): p for p, f in sorted(files.items())
    }.items():
        for name, unit in zip(names, units, strict=True):
            if unit:
                found[name][unit] = path
    for name, paths_by_unit in found.items():
        if len(paths_by_unit) > 1 and not config.channel(asset, name).unit:
            places = " and ".join(f"in {unit} in {path}" for unit, path in paths_by_unit.items())
            mend = "Convert the files, or if that is one unit, set `unit` for it in the config."
            yield Problem(None, f"{name!r} is {places}. {mend}")


def _without_lost(old: Ledger, results: dict[str, Result]) -> dict[str, CountedDay]:
    """The counted days, with those marked whose results only the signals can restore."""
    if len(results) == len(old.results):
        return dict(old.days)
    lost = old.results.keys() - results.keys()
    everything = any(
        paths.table(name, old.asset) in lost for name in ("residues", "days", "spectra")
    )
    return {
        day: counted._replace(settings=LOST)
        if everything or not lost.isdisjoint(paths.day_files(old.asset, day).values())
        else counted
        for day, counted in old.days.items()
    }


def _blocked(day: str, before: CountedDay, now: CountedDay, gone: str) -> Problem:
    if before.settings == LOST:
        why = "its results are damaged"
    else:
        why = "its settings have changed" if before.files == now.files else "it has new data"
    return Problem(
        day,
        f"The day needs a recount, as {why}, but {gone} is gone. The old results are kept. "
        "Restore the file, or use --prune, which drops the results of every file that is gone.",
    )
