"""Which results `run --prune` drops."""

from dataclasses import dataclass

from rainlake.clock import DAY, day_start
from rainlake.config.patterns import matches


@dataclass(frozen=True)
class Pruning:
    """The days whose gone signal files lose their results: those wholly within the span."""

    asset: str = "*"
    since: int | None = None
    until: int | None = None

    def covers_asset(self, asset: str) -> bool:
        return matches(self.asset, asset)

    def covers_day(self, day: str) -> bool:
        start = day_start(day)
        has_begun = self.since is None or self.since <= start
        return has_begun and (self.until is None or start + DAY <= self.until)
