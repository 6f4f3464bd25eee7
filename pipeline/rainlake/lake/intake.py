"""What the runs are told about an asset: files that came or were refused, and rows that left.

Only the holder of the ingest lock writes it.
"""

import json
import time
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

from rainlake.clock import DAY, day_name
from rainlake.errors import DataError
from rainlake.lake import paths
from rainlake.storage.store import Store, write


@dataclass
class Removal:
    """One use of `rainlake remove`. Times are in nanoseconds."""

    time: int
    since: int | None
    until: int | None
    """The rows of this span, if there is one, do not count."""
    sources: list[str]
    description: str
    spared: list[str]
    """The signal files that `ingest --replace` has put into the span since."""

    def overlaps(self, start: int, stop: int) -> bool:
        return (
            self.since is not None
            and self.until is not None
            and self.since < stop
            and start < self.until
        )


class Cut(NamedTuple):
    """A span of time whose rows do not count, except in the spared files."""

    since: int
    until: int
    spared: list[str]


class Omissions(NamedTuple):
    """The rows that a reader leaves out, though the files may still hold them."""

    files: Collection[str] = ()
    """A joined file may hold rows of these."""
    cuts: Sequence[Cut] = ()


@dataclass
class Intake:
    arrivals: dict[str, int] = field(default_factory=dict)
    """New signal files with rising numbers, until a run has seen them. So a file that is archived
    before any run is still missed."""
    withdrawn: list[str] = field(default_factory=list)
    """Signal files whose rows never count again, even if an archive brings them back."""
    never_counted: list[str] = field(default_factory=list)
    """Those of them that no day has counted, so that none needs a recount."""
    removals: list[Removal] = field(default_factory=list)
    refused: dict[str, str] = field(default_factory=dict)
    """The user's files that could not be taken, each with the reason."""
    states: dict[str, list[str]] = field(default_factory=dict)
    """The labels of each state channel. A label's value is its place in the list."""

    @classmethod
    def read(cls, lake: Store, asset: str) -> "Intake":
        try:
            intake = cls(**json.loads(lake.read(paths.intake(asset)) or b"{}"))
            intake.removals = [Removal(**each) for each in cast(Any, intake.removals)]
        except (ValueError, TypeError):
            raise DataError(f"{lake.url}/{paths.intake(asset)} is damaged. Restore it.") from None
        return intake

    def save(self, lake: Store, asset: str) -> None:
        if self != Intake.read(lake, asset):
            write(lake, paths.intake(asset), json.dumps(self, default=vars).encode())

    def add_arrivals(self, files: Iterable[str]) -> None:
        last = next(reversed(self.arrivals.values()), 0)
        self.arrivals |= dict.fromkeys(files, max(last + 1, time.time_ns()))

    def forget_arrivals(self, up_to: int) -> None:
        self.arrivals = {path: n for path, n in self.arrivals.items() if n > up_to}

    def cuts(self, start: int, stop: int) -> list[Cut]:
        """The removed spans, cut to this one."""
        return [
            Cut(max(start, each.since or 0), min(stop, each.until or 0), each.spared)
            for each in self.removals
            if each.overlaps(start, stop)
        ]

    def omissions(self, start: int, stop: int) -> Omissions:
        days = {day_name(day) for day in range(start // DAY, (stop - 1) // DAY + 1)}
        files = [path for path in self.withdrawn if _day_of(path) in days]
        return Omissions(files, self.cuts(start, stop))

    def withdrawn_by_day(self) -> dict[str, list[str]]:
        """The withdrawn files whose rows a merged file of each day may still hold."""
        found: dict[str, list[str]] = defaultdict(list)
        for path in sorted(set(self.withdrawn) - set(self.never_counted)):
            found[_day_of(path)] += [path] if path.startswith(paths.SIGNALS) else []
        return found

    def withdraw(self, files: Iterable[str]) -> None:
        self.withdrawn = sorted({*self.withdrawn, *files})


def _day_of(path: str) -> str:
    return path.partition("/date=")[2][:10]


def read_intakes(lake: Store) -> dict[str, Intake]:
    return {a: Intake.read(lake, a) for a in map(paths.asset_of, lake.list(paths.INTAKE))}
