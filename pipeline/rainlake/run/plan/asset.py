"""Compares an asset's files and settings with its ledger, to find what is left to do."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from rainlake.clock import DAY, day_name, day_number
from rainlake.config.recipe import Recipe
from rainlake.config.schema import Config
from rainlake.lake import format_1
from rainlake.lake.ledger import (
    Columns,
    CountedDay,
    Ledger,
    Problem,
    channels_of,
    config_digest,
    digest,
)
from rainlake.lake.paths import CYCLES, OPEN_CYCLES, SAMPLE_TABLES, Key
from rainlake.run.build import build_digest
from rainlake.run.plan.appending import next_checkpoint, start_of_count
from rainlake.run.plan.index import Listing
from rainlake.run.plan.scan import Scan
from rainlake.run.tasks import Count
from rainlake.storage.common import Stamp

LOST = ""
"""The settings of a counted day whose results are damaged. They equal no real digest."""


@dataclass
class Plan:
    """What a run has to do for one asset."""

    ledger: Ledger
    """As it stands, less damaged results and with this run's scan."""
    listing: Listing
    lost: set[Key]
    count: dict[str, Count] = field(default_factory=dict)
    drop: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    channels: set[str] = field(default_factory=set)
    stale: bool = False
    """Whether the asset's tables need making again even if no day changes."""

    @property
    def columns(self) -> dict[Columns, str]:
        """Each set of columns that the asset's files have, with one such file."""
        return {columns: max(files.values()) for columns, files in self.ledger.columns.items()}


def plan_asset(
    old: Ledger, listing: Listing, scan: Scan, lost: set[Key], config: Config, prune: bool
) -> Plan:
    """Plans the periods that the ledger has loaded. `lost` are results that it no longer names."""
    old = replace(old, counted=marking_lost(old, lost))
    planner = _Planner(old, listing, scan, lost, config, prune)
    plan = planner.plan
    for day in sorted(planner.on_day.keys() | old.counted.keys()):
        if old.period_of(day) in old.loaded:
            planner.plan_day(day)

    ledger = plan.ledger
    in_use = {path for counted in ledger.counted.values() for path in counted.files}
    ledger.files = {p: f for p, f in ledger.files.items() if p in listing.stamps or p in in_use}
    if old.layout != ledger.layout:  # what could not be scanned under the new layout is not known
        for path in scan.unreadable & ledger.files.keys():
            ledger.files[path] = ledger.files[path]._replace(stamp="")
    ledger.note_columns()
    for (names, _), files in ledger.columns.items():
        if files.keys() - ledger.loaded:
            plan.channels.update(names)
    if set(map(ledger.period_of, ledger.days)) - ledger.loaded:
        plan.channels.update(ledger.channels)
    plan.problems += _mixed_units(config, ledger.asset, plan.columns)
    plan.stale = (
        bool(lost)
        or old.build not in ("", build_digest())
        or any(digest(config.channel(old.asset, n)) != known for n, known in old.channels.items())
    )
    return plan


class _Planner:
    def __init__(
        self, old: Ledger, listing: Listing, scan: Scan, lost: set[Key], config: Config, prune: bool
    ) -> None:
        self._old, self._config, self._prune = old, config, prune
        self._listed, self._unreadable = listing.stamps, scan.unreadable
        self._files = old.files | scan.files
        self._failed = {problem.day for problem in scan.problems}
        self._recipes: dict[frozenset[str], tuple[Recipe, str]] = {}
        ledger = replace(old, files=self._files, counted=dict(old.counted))
        ledger.layout, ledger.config = digest(config.signals), config_digest(config.text.encode())
        self.plan = Plan(ledger, listing, lost, problems=list(scan.problems))

        self.on_day: dict[str, dict[str, Stamp]] = defaultdict(dict)
        for path in sorted((self._files.keys() & self._listed.keys()) - scan.unreadable):
            for day in self._files[path].days:
                self.on_day[day][path] = self._listed[path]
        self._last_day = max([*self.on_day, *old.days[-1:]], default=None)

    def plan_day(self, day: str) -> None:
        files, plan = self._files, self.plan
        before = self._old.counted.get(day, CountedDay({}, LOST))
        gone = {} if self._prune else self._listed.archived(before.files)  # type: ignore[attr-defined]
        own = self.on_day.get(day, {}) | {p: s for p, s in gone.items() if day in files[p].days}
        margin = self._recipe(own)[0].margin
        inputs = own | self._neighbours(day, margin) if margin else own
        # A neighbour that is gone is no reason to count again, nor one not to.
        recipe, settings = self._recipe(inputs | gone)
        plan.channels.update(recipe.conditioning)
        now = CountedDay(inputs | gone, settings)
        if day in self._failed or not self._unreadable.isdisjoint(before.files) or now == before:
            return
        if not inputs:
            plan.drop += [day] if day in self._old.counted else []
            return

        start = start_of_count(self._old, day, now, files, margin)
        if missed := [p for p in own if p in gone and files[p].last_time >= start - margin]:
            # New neighbours bear on two samples at midnight, which is no reason to hold a day up.
            if not (margin and self._only_neighbours_differ(day, own, before)):
                plan.problems.append(_blocked(day, before, now, min(missed)))
            return
        inputs |= {p: stamp for p, stamp in gone.items() if files[p].last_time < start - margin}
        checkpoint = None
        if day == self._last_day:
            checkpoint = next_checkpoint(day, start, [files[path] for path in own], margin)
        plan.count[day] = Count(CountedDay(inputs, self._recipe(inputs)[1]), start, checkpoint)

    def _recipe(self, inputs: Iterable[str]) -> tuple[Recipe, str]:
        """How a day with these files is counted, and the digest of those settings."""
        stored = channels_of(self._files[path] for path in inputs)
        if stored not in self._recipes:
            recipe = self._config.recipe(self._old.asset, stored)
            self._recipes[stored] = recipe, digest(self._config.signals, recipe.settings())
        return self._recipes[stored]

    def _neighbours(self, day: str, margin: int) -> dict[str, Stamp]:
        """The files of the days around that come within the margin of this one."""
        number = day_number(day)
        start, stop = number * DAY - margin, (number + 1) * DAY + margin
        around = self.on_day.get(day_name(number - 1), {}) | self.on_day.get(
            day_name(number + 1), {}
        )
        return {
            path: stamp
            for path, stamp in around.items()
            if self._files[path].last_time >= start and self._files[path].first_time < stop
        }

    def _only_neighbours_differ(self, day: str, own: dict[str, Stamp], before: CountedDay) -> bool:
        counted = {p: s for p, s in before.files.items() if p in own or day in self._files[p].days}
        return counted == own and self._recipe(before.files)[1] == before.settings


def _mixed_units(config: Config, asset: str, columns: dict[Columns, str]) -> Iterator[Problem]:
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for (names, units), path in sorted(columns.items(), key=lambda item: item[1]):
        for name, unit in zip(names, units, strict=True):
            if unit:
                found[name][unit] = path
    for name, paths_by_unit in found.items():
        if len(paths_by_unit) > 1 and not config.channel(asset, name).unit:
            places = " and ".join(f"in {unit} in {path}" for unit, path in paths_by_unit.items())
            mend = "Convert the files, or if that is one unit, set `unit` for it in the config."
            yield Problem(None, f"{name!r} is {places}. {mend}")


def marking_lost(ledger: Ledger, lost: set[Key]) -> dict[str, CountedDay]:
    """The counted days, with those marked whose results only the signals can restore."""
    spans = {k.day or k.period for k in lost if k.table in (CYCLES, OPEN_CYCLES, *SAMPLE_TABLES)}
    return {
        day: counted._replace(settings=LOST)
        if spans & {day, ledger.period_of(day), format_1.WHOLE}
        else counted
        for day, counted in ledger.counted.items()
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
