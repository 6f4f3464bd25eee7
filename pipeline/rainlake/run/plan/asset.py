"""Compares an asset's files and settings with its ledger, to find what is left to do."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from rainlake.clock import DAY, day_name, day_number, day_start
from rainlake.config.recipe import ALIGNED, Recipe
from rainlake.config.schema import Config
from rainlake.lake import format_1
from rainlake.lake.config_tables import channel_digest
from rainlake.lake.intake import Intake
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
from rainlake.run.plan import problems
from rainlake.run.plan.appending import next_checkpoint, start_of_count
from rainlake.run.plan.index import Listing
from rainlake.run.plan.pruning import Pruning
from rainlake.run.plan.scan import Scan
from rainlake.run.plan.uncounted import gone_uncounted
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
    pruned: dict[str, int] = field(default_factory=dict)
    """For each day, the number of gone files whose results are dropped."""
    problems: list[Problem] = field(default_factory=list)
    channels: set[str] = field(default_factory=set)
    has_removals: bool = False
    stale: bool = False
    """Whether the asset's tables need making again even if no day changes."""

    @property
    def columns(self) -> dict[Columns, str]:
        """Each set of columns that the asset's files have, with one such file."""
        return {columns: max(files.values()) for columns, files in self.ledger.columns.items()}


@dataclass
class Rules:
    """All that decides which of an asset's rows count, and how."""

    config: Config
    intake: Intake
    is_withdrawn: Callable[[str], bool]
    tables: list[str]
    pruning: Pruning | None
    held_out: list[list[str]] = field(default_factory=list)

    @property
    def digest(self) -> str:
        removals = [vars(each) for each in self.intake.removals]
        config = config_digest(self.config.text.encode())
        return digest(config, self.intake.withdrawn, removals, self.tables)

    def is_dropped(self, path: str, day: str) -> bool:
        """Whether a file that is gone no longer counts for the day. If not, it is archived."""
        is_pruned = bool(self.pruning and self.pruning.covers_day(day))
        return is_pruned or self.is_removed(path, day)

    def is_removed(self, path: str, day: str) -> bool:
        """Whether none of a file's rows on a day count."""
        if self.is_withdrawn(path) or not self.intake.removals:
            return self.is_withdrawn(path)
        start = day_start(day)
        cuts = self.intake.cuts(start, start + DAY)
        return any(each.until - each.since == DAY and path not in each.spared for each in cuts)


def plan_asset(old: Ledger, listing: Listing, scan: Scan, lost: set[Key], rules: Rules) -> Plan:
    """Plans the periods that the ledger has loaded. `lost` are results that it no longer names."""
    old, config = replace(old, counted=marking_lost(old, lost)), rules.config
    plan = _Planner(old, listing, scan, lost, rules).run()
    ledger, held_out = plan.ledger, {day for days in rules.held_out for day in days}
    plan.problems += gone_uncounted(
        ledger, listing.stamps, lambda path, day: day in held_out or rules.is_dropped(path, day)
    )
    plan.problems += (Problem(None, why, is_refusal=True) for why in rules.intake.refused.values())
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
    plan.problems += problems.mixed_units(config, ledger.asset, _columns_that_stay(plan, rules))
    plan.stale = (
        bool(lost)
        or old.build not in ("", build_digest())
        or any(channel_digest(config, old.asset, n) != known for n, known in old.channels.items())
    )
    return plan


def _columns_that_stay(plan: Plan, rules: Rules) -> dict[Columns, str]:
    return {columns: path for columns, path in plan.columns.items() if not rules.is_withdrawn(path)}


class _Planner:
    def __init__(
        self, old: Ledger, listing: Listing, scan: Scan, lost: set[Key], rules: Rules
    ) -> None:
        self._old, self._rules, self._config = old, rules, rules.config
        self._listed, self._unreadable = listing.stamps, scan.unreadable
        self._files = old.files | scan.files
        self._failed = {problem.day for problem in scan.problems}
        self._recipes: dict[tuple[object, ...], tuple[Recipe, str]] = {}
        self._archived: dict[str, str] = {}
        """The days whose settings have changed while a file is gone, each with such a file."""
        ledger = replace(old, files=self._files, counted=dict(old.counted))
        ledger.layout, ledger.config = digest(self._config.signals), rules.digest
        self._plan = Plan(ledger, listing, lost, problems=list(scan.problems))
        self._plan.has_removals = bool(rules.intake.removals)
        self._on_day: dict[str, dict[str, Stamp]] = defaultdict(dict)
        for path in sorted((self._files.keys() & self._listed.keys()) - scan.unreadable):
            for day in (day for day in self._files[path].days if not self._is_removed(path, day)):
                self._on_day[day][path] = self._listed[path]
        self._withdrawn = rules.intake.withdrawn_by_day()

    def _is_removed(self, path: str, day: str) -> bool:
        """Also if the file's rows on that day all lie in a removed span."""
        if not self._rules.intake.removals:
            return False
        file, midnight = self._files[path], day_start(day)
        span = max(file.first_time, midnight), min(file.last_time + 1, midnight + DAY)
        return any(c[:2] == span and path not in c.spared for c in self._rules.intake.cuts(*span))

    def run(self) -> Plan:
        old, plan = self._old, self._plan
        days = self._on_day.keys() | old.counted.keys()
        for group in self._rules.held_out:
            if unexplained := [day for day in group if self._has_rows_in_use(day)]:
                files = self._on_day.get(unexplained[0]) or old.counted[unexplained[0]].files
                plan.problems.append(problems.held_out(unexplained, min(files)))
            plan.drop += [day for day in group if day in old.counted]
            days -= set(group)
        last_day = max({*days, *old.days} - set(plan.drop), default=None)
        for day in sorted(days):
            if old.period_of(day) in old.loaded:
                self._plan_day(day, is_last=day == last_day)
        if archived := self._archived:
            plan.problems.append(problems.blocked_settings([*archived], min(archived.values())))
        return plan

    def _has_rows_in_use(self, day: str) -> bool:
        """Whether a day has rows that are neither removed nor excluded."""
        files = self._on_day.get(day) or (day in self._old.counted and self._old.counted[day].files)
        start, lineage = day_start(day), self._config.lineage
        return not all(
            any(a <= start and start + DAY <= b for a, b in lineage.excluded(self._old.asset, name))
            for name in channels_of(self._files[path] for path in files or ())
        )

    def _plan_day(self, day: str, *, is_last: bool) -> None:
        files, plan = self._files, self._plan
        before = self._old.counted.get(day, CountedDay({}, LOST))
        absent = {path: s for path, s in before.files.items() if path not in self._listed}
        gone = {
            path: s
            for path, s in absent.items()
            if not (self._rules.is_dropped(path, day) or self._is_removed(path, day))
        }
        own = self._on_day.get(day, {}) | {p: s for p, s in gone.items() if day in files[p].days}
        inputs, margin = self._with_neighbours(day, own)
        # A neighbour that is gone is no reason to count again, nor one not to.
        recipe, settings = self._recipe(day, inputs | gone)
        plan.channels.update(recipe.conditioning)
        now = CountedDay(inputs | gone, settings)
        if day in self._failed or not self._unreadable.isdisjoint(before.files) or now == before:
            return
        given_up = [path for path in absent.keys() - gone.keys() if day in files[path].days]
        if pruned := [
            p for p in given_up if not (self._rules.is_removed(p, day) or self._is_removed(p, day))
        ]:
            plan.pruned[day] = len(pruned)
        if not inputs:
            plan.drop += [day] if day in self._old.counted else []
            return
        start = start_of_count(self._old, day, now, files, margin)
        missed = [p for p in own if p in gone and files[p].last_time >= start - margin]
        if margin and self._can_keep_results(day, own, before, is_archived=bool(missed)):
            return
        if missed:
            self._block(day, own, before, missed)
            return
        inputs |= {p: stamp for p, stamp in gone.items() if files[p].last_time < start - margin}
        checkpoint = None
        if is_last:
            checkpoint = next_checkpoint(day, start, [files[path] for path in own], margin)
        midnight = day_start(day)
        omissions = self._rules.intake.omissions(midnight - margin, midnight + DAY + margin)
        counted = CountedDay(inputs, self._recipe(day, inputs)[1])
        plan.count[day] = Count(counted, start, checkpoint, omissions)

    def _recipe(self, day: str, inputs: Iterable[str]) -> tuple[Recipe, str]:
        """How a day with these files is counted, and the digest of those settings."""
        config, files = self._config, [self._files[path] for path in inputs]
        stored = channels_of(files)
        key = stored, config.periods_near(day)
        if key not in self._recipes:
            recipe = config.recipe(self._old.asset, stored, day)
            self._recipes[key] = recipe, digest(config.signals, recipe.settings())
        recipe, settings = self._recipes[key]
        midnight = day_start(day)
        cuts = [
            each[:2]
            for each in self._rules.intake.cuts(midnight, midnight + DAY)
            if any(file.first_time < each.until and each.since <= file.last_time for file in files)
        ]
        if cuts or self._withdrawn.get(day):
            settings += f"-{digest(self._withdrawn.get(day), cuts)}"
        return recipe, settings

    def _days_within(self, day: str, margin: int) -> list[str]:
        number, reach = day_number(day), -(-margin // DAY)
        return [day_name(each) for each in range(number - reach, number + reach + 1)]

    def _with_neighbours(self, day: str, own: dict[str, Stamp]) -> tuple[dict[str, Stamp], int]:
        """The files that affect a day, and its margin. An input may lie in a neighbour only."""
        margin = self._config.margin_days * DAY if own else 0
        while True:
            inputs = own | self._neighbours(day, margin)
            if (needed := self._recipe(day, inputs)[0].margin) >= margin:
                return inputs, margin
            margin = needed

    def _neighbours(self, day: str, margin: int) -> dict[str, Stamp]:
        """The files of the days around that come within the margin of this one."""
        start, stop = day_start(day) - margin, day_start(day) + DAY + margin
        return {
            path: stamp
            for other in (self._days_within(day, margin) if margin else ())
            for path, stamp in self._on_day.get(other, {}).items()
            if self._files[path].last_time >= start and self._files[path].first_time < stop
        }

    def _own_files(self, day: str, own: dict[str, Stamp], before: CountedDay) -> dict[str, Stamp]:
        """The counted files without the neighbours."""
        return {p: s for p, s in before.files.items() if p in own or day in self._files[p].days}

    def _can_keep_results(
        self, day: str, own: dict[str, Stamp], before: CountedDay, *, is_archived: bool
    ) -> bool:
        """Whether a day may keep its results, though its neighbours have changed."""
        if self._own_files(day, own, before) != own:
            return False
        recipe, settings = self._recipe(day, before.files)
        if settings == before.settings:  # neighbours bear on the samples next to midnight only
            return is_archived
        # Format 1 did not align inputs, which makes no difference to those of one table.
        unaligned = {key: value for key, value in recipe.settings().items() if key != ALIGNED}
        if digest(self._config.signals, unaligned) != before.settings:
            return False
        has_one_table = len({self._files[path].channels for path in own}) == 1
        has_reach = any(each.reach for each in recipe.conditioning.values())
        return is_archived or (has_one_table and not has_reach)

    def _block(self, day: str, own: dict[str, Stamp], before: CountedDay, gone: list[str]) -> None:
        withdrawn_then, withdrawn_now = (
            each.partition("-")[2] for each in (before.settings, self._recipe(day, own)[1])
        )
        if before.settings == LOST:
            why = "its results are damaged"
        elif self._own_files(day, own, before) != own or withdrawn_then != withdrawn_now:
            why = "its data has changed"
        else:
            self._archived[day] = min(gone)
            return
        self._plan.problems.append(problems.blocked_day(day, why, gone))


def marking_lost(ledger: Ledger, lost: set[Key]) -> dict[str, CountedDay]:
    """The counted days, with those marked whose results only the signals can restore."""
    spans = {k.day or k.period for k in lost if k.table in (CYCLES, OPEN_CYCLES, *SAMPLE_TABLES)}
    return {
        day: counted._replace(settings=LOST)
        if spans & {day, ledger.period_of(day), format_1.WHOLE}
        else counted
        for day, counted in ledger.counted.items()
    }
