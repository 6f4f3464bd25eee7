"""Finds what a removal would take from one asset. Nothing here changes the lake."""

from dataclasses import dataclass, field
from pathlib import Path

from rainlake.clock import DAY, EARLIEST, LATEST, day_start
from rainlake.errors import UsageError
from rainlake.lake import paths
from rainlake.lake.intake import Intake
from rainlake.lake.ledger import Ledger, digest
from rainlake.lake.origins import Origins
from rainlake.lake.receipts import Receipt, Receipts, active
from rainlake.lake.signals import Signals
from rainlake.run.plan.asset import Plan
from rainlake.wording import plural, some_of


@dataclass
class Selection:
    ledger: Ledger
    intake: Intake
    receipts: Receipts
    span: tuple[int, int] | None = None
    sources: list[Receipt] = field(default_factory=list)
    files: set[str] = field(default_factory=set)
    """The signal files that go whole."""
    refused: list[str] = field(default_factory=list)
    days: set[str] = field(default_factory=set)
    """Those that lose any rows."""

    def __bool__(self) -> bool:
        return bool(self.days or self.files or self.sources or self.refused)

    def __str__(self) -> str:
        parts = []
        if self.days:
            days = f"{plural(len(self.days), 'day')} from {min(self.days)} to {max(self.days)}"
            parts.append(f"rows on {days}, and their results")
        if self.sources:
            parts.append(f"all that came from {some_of([r.path or r.name for r in self.sources])}")
        if self.files:
            parts.append(plural(len(self.files), "whole signal file"))
        if self.refused:
            parts.append(f"the record that {some_of(self.refused)} was refused")
        return f"{self.ledger.asset}: {'; '.join(parts)}."


def select(
    signals: Signals, plan: Plan, source: str | None, start: int | None, stop: int | None
) -> Selection:
    """`plan` has all periods loaded. Without a source or a time, the whole asset is chosen."""
    ledger, asset = plan.ledger, plan.ledger.asset
    found = Selection(ledger, Intake.read(signals.lake, asset), Receipts(signals.lake, asset))
    receipts = active(found.receipts.all())
    known = {*ledger.files, *plan.listing.stamps, *(each.path for each in ledger.uncounted)}
    if source is not None:
        _select_source(found, signals, source, receipts, known)
    elif start is None and stop is None:
        found.sources, found.refused = receipts, list(found.intake.refused)
        found.files = {*known, *(path for each in receipts for path in each.files)}
        if any(map(signals.is_in_table, known)):  # a table's rows move from file to file
            found.span = EARLIEST, max(file.last_time for file in ledger.files.values()) + 1
    else:
        _select_span(found, start, stop)
    for path in found.files:
        day = paths.partition_values(path).get("date")
        found.days.update(ledger.files[path].days if path in ledger.files else filter(None, [day]))
    _check_recounts(found, signals, plan)
    return found


def _select_source(
    found: Selection, signals: Signals, source: str, receipts: list[Receipt], known: set[str]
) -> None:
    full = str(Path(source).expanduser().resolve())
    found.sources = [r for r in receipts if r.source == digest(full)] or [
        each for each in receipts if source in (each.path, each.name)
    ]
    if len(others := {each.full_path or each.source for each in found.sources}) > 1:
        raise UsageError(f"{source} may be any of {some_of(sorted(others))}. Give the full path.")
    found.refused = [path for path in found.intake.refused if path == full]
    found.files = {path for each in found.sources for path in each.files}
    for path in known:
        store, inner = signals.locate(path)
        if {source, full} & {path, f"{store.url}/{inner}"}:
            if signals.is_in_table(path):
                raise UsageError(f"{source} belongs to a Delta table. Delete its rows there.")
            found.files.add(path)


def _select_span(found: Selection, start: int | None, stop: int | None) -> None:
    """An open end stops at the last row that the asset has now, so that later data counts."""
    files, gone = found.ledger.files, found.ledger.uncounted
    ends = [
        *(f.last_time + 1 for f in files.values()),
        *(day_start(u.day) + DAY for u in gone),
    ]
    start = EARLIEST if start is None else start
    found.span = start, stop = start, max(ends, default=LATEST) if stop is None else stop
    for path, file in files.items():
        if file.days and start <= file.first_time and file.last_time < stop:
            found.files.add(path)
        for day in file.days:
            first, last = (
                max(file.first_time, day_start(day)),
                min(file.last_time, day_start(day) + DAY - 1),
            )
            found.days.update([day] if first < stop and last >= start else [])
    found.files.update(u.path for u in gone if start <= day_start(u.day) <= stop - DAY)


def _check_recounts(found: Selection, signals: Signals, plan: Plan) -> None:
    """A day that loses a part of its counted rows is counted again, and needs the rest."""
    ledger, (start, stop) = found.ledger, found.span or (0, 0)
    uncounted = {each.path for each in ledger.uncounted}
    for day in sorted(found.days & ledger.counted.keys()):
        counted = {p for p in ledger.counted[day].files if day in ledger.files[p].days}
        is_whole = start <= day_start(day) <= stop - DAY
        if is_whole or (not found.span and found.files <= uncounted - counted):
            continue
        if gone := sorted(counted - found.files - plan.listing.stamps.keys()):
            why = (
                f"{ledger.asset} would keep a part of {day}, which needs a recount, but {gone[0]} "
                "is archived. Restore the day's files, or remove the whole day."
            )
            raise UsageError(Origins(signals.lake, ledger.asset).explained(why))
