"""Which days an asset has, which of them change, and in which period each one lies."""

from collections import defaultdict
from dataclasses import replace

from rainlake.lake.paths import OPEN
from rainlake.run.tasks import AssetTask


class Calendar:
    def __init__(self, task: AssetTask) -> None:
        self.before = before = task.ledger
        self.changed = {*task.counted, *task.drop}
        days = sorted({*before.days, *task.counted} - set(task.drop))
        # A closed day does not open again just because the days after it are dropped.
        is_open = days and (days[-1] in task.counted or days[-1] == before.open_day)
        self.after = replace(before, days=days, open_day=days[-1] if is_open else None)

        stays = before.open_day in days and before.open_day not in self.changed
        self.closing = before.open_day if stays and before.open_day != self.after.open_day else None
        """The open day, if it moves to its month without being counted again."""

        self.days: dict[str, list[str]] = defaultdict(list)
        """Of each period."""
        for day in days:
            self.days[self.after.period_of(day)].append(day)

        moved = self.changed | ({self.closing} if self.closing else set())
        self.changed_periods = {
            ledger.period_of(day)
            for ledger in (before, self.after)
            for day in moved.intersection(ledger.days)
        }

    @property
    def periods(self) -> list[str]:
        """In order of time, with those that lose all their days. OPEN sorts after the months."""
        return sorted({*self.days, *self.changed_periods, OPEN})

    @property
    def months(self) -> list[str]:
        return self.periods[:-1]
