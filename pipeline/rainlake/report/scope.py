"""Which channels and days a report is about."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from rainlake.config.patterns import matches
from rainlake.errors import UsageError, nearest

Day = str | date | None


@dataclass(frozen=True)
class Period:
    """Whole UTC days, from `since` up to but not including `until`."""

    since: date | None = None
    until: date | None = None

    @classmethod
    def of(cls, since: Day, until: Day) -> "Period":
        first, end = _day(since), _day(until)
        if first and end and first >= end:
            raise UsageError(f"until ({end}) is not included, so it must be after since ({first}).")
        return cls(first, end)

    def __bool__(self) -> bool:
        return bool(self.since or self.until)

    def __str__(self) -> str:
        if not self:
            return "the whole history"
        last = self.until - timedelta(days=1) if self.until else "the latest day"
        return f"{self.since or 'the first day'} to {last}"


def matching(patterns: Iterable[str], names: Iterable[str], kind: str) -> list[str]:
    """The names that any pattern matches, or all. A pattern without a match is a mistake."""
    known, chosen = sorted(set(names)), set()
    for pattern in patterns:
        found = [name for name in known if matches(pattern, name)]
        if not found:
            raise UsageError(f"No {kind} matches {pattern!r}. {nearest(pattern, known)}")
        chosen.update(found)
    return sorted(chosen) or known


def tagged(tags: Mapping[str, str], assets: Mapping[str, Mapping[str, str]]) -> list[str]:
    """The assets that have all of these tags. A tag that no asset has is a mistake."""
    known = sorted({f"{key}={value}" for each in assets.values() for key, value in each.items()})
    for tag in (f"{key}={value}" for key, value in tags.items()):
        if tag not in known:
            raise UsageError(f"No asset has the tag {tag}. {nearest(tag, known)}")
    return [name for name, own in assets.items() if tags.items() <= own.items()]


def _day(given: Day) -> date | None:
    if given is None:
        return None
    try:
        moment = datetime.fromisoformat(str(given))
    except ValueError:
        raise UsageError(f"{given!r} is not a date. Write it like 2026-03-04.") from None
    moment = moment.astimezone(UTC) if moment.tzinfo else moment
    if moment.time() != time():
        raise UsageError(f"A report covers whole UTC days, and {given} is not the start of one.")
    return moment.date()
