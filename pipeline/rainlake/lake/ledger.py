"""What has been counted of an asset, and into which files.

One small file names the asset's results. Which signal files each closed day came from is in a
file for each month, which a run reads only if that month may have changed.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any, NamedTuple, Self

import xxhash

from rainlake.lake import paths
from rainlake.lake.paths import MONTH_LEDGER, OPEN, Key
from rainlake.storage.common import Stamp
from rainlake.storage.store import Store

Columns = tuple[tuple[str, ...], tuple[str | None, ...]]
"""The names and units of a signal file's channels."""


class SignalFile(NamedTuple):
    """What a scan found in a signal file. Times are its first and last."""

    stamp: Stamp
    first_time: int
    last_time: int
    days: list[str]
    day_rows: list[int]
    """At most so many rows lie on each of the days."""
    rows: int
    float32: bool
    channels: tuple[str, ...]
    units: tuple[str | None, ...]


def channels_of(files: Iterable[SignalFile]) -> frozenset[str]:
    return frozenset().union(*{file.channels for file in files})


class CountedDay(NamedTuple):
    """The files and the digest of the settings from which a day's results came."""

    files: dict[str, Stamp]
    settings: str


class Result(NamedTuple):
    """A result file, as it was written."""

    path: str
    stamp: Stamp
    checksum: str
    compact: bool = False


class Stretch(NamedTuple):
    """The signal files from the path `first` up to the next stretch, sorted by path."""

    first: str
    digest: str
    periods: list[str]


class Problem(NamedTuple):
    """Why data of an asset is not in its results."""

    day: str | None
    message: str
    last_day: str | None = None
    """If the problem concerns a span of days."""
    is_refusal: bool = False
    """Ingest has reported it, so it does not make a run fail."""

    def text(self, asset: str) -> str:
        return f"{asset}, {self.day}: {self.message}" if self.day else f"{asset}: {self.message}"


class Uncounted(NamedTuple):
    """A signal file with rows on a day that the day's results do not hold."""

    path: str
    day: str
    is_named_in_problem: bool
    """Whether the day's problem names this file."""


@dataclass
class Ledger:
    asset: str
    value_type: str = "float32"
    layout: str = ""
    """The digest of the [signals] settings under which the files were scanned."""
    config: str = ""
    """The digest of the config and the withdrawn files against which all days were last checked."""
    build: str = ""
    """The digest of the version, and of the roll-ups, that made the results."""
    days: list[str] = field(default_factory=list)
    open_day: str | None = None
    results: dict[Key, Result] = field(default_factory=dict)
    channels: dict[str, str] = field(default_factory=dict)
    """For each channel, the digest of all its settings."""
    settings: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each table that follows from the cycles, the digest of each channel's settings for it."""
    problems: list[Problem] = field(default_factory=list)
    uncounted: list[Uncounted] = field(default_factory=list)
    last_arrival: int = 0
    """The number of the last ingested file that a run has looked for."""
    totals: dict[str, dict[str, list[Any]]] = field(default_factory=dict)
    """For each period and channel: damage, minimum, maximum and the time of the last sample."""
    model_errors: list[list[Any]] = field(default_factory=list)
    """Each is [channel, model, day, message]. They cost no data, so the asset stays complete."""
    index: list[Stretch] = field(default_factory=list)
    """Tells which periods a change in the listing of signals concerns."""
    columns: dict[Columns, dict[str, str]] = field(default_factory=dict)
    """For each set of columns, a file that has it in each period."""

    loaded: set[str] = field(default_factory=lambda: {OPEN})
    """The periods that `files` and `counted` hold."""
    files: dict[str, SignalFile] = field(default_factory=dict)
    counted: dict[str, CountedDay] = field(default_factory=dict)

    def period_of(self, day: str) -> str:
        return OPEN if day == self.open_day else day[:7]

    def periods_of(self, file: SignalFile) -> list[str]:
        return sorted({self.period_of(day) for day in file.days}) or [OPEN]

    @property
    def months(self) -> set[str]:
        """The months that have a ledger file."""
        return {key.period for key in self.results if key.table == MONTH_LEDGER}

    def load(self, lake: Store, periods: Iterable[str]) -> None:
        for period in sorted(set(periods) - self.loaded):
            if month := self.results.get(Key(MONTH_LEDGER, period)):
                self._add_sources(json.loads(lake.read(month.path) or b""))
            self.loaded.add(period)

    def note_columns(self) -> None:
        """Bring `columns` up to date with the loaded files."""
        found: dict[Columns, dict[str, str]] = {}
        for columns, files in self.columns.items():
            if others := {period: p for period, p in files.items() if period not in self.loaded}:
                found[columns] = others
        for path, file in sorted(self.files.items()):
            for period in self.loaded.intersection(self.periods_of(file)):
                found.setdefault((file.channels, file.units), {})[period] = path
        self.columns = {c: dict(sorted(found[c].items())) for c in sorted(found, key=str)}

    def sources(self) -> dict[str, dict[str, Any]]:
        """The files and counted days of each loaded period that has any, as plain data."""
        files: dict[str, set[str]] = {period: set() for period in self.loaded}
        days: dict[str, dict[str, CountedDay]] = {period: {} for period in self.loaded}
        for path, file in self.files.items():
            for period in self.loaded.intersection(self.periods_of(file)):
                files[period].add(path)
        for day, counted in sorted(self.counted.items()):
            days[self.period_of(day)][day] = counted
            files[self.period_of(day)].update(counted.files)
        return {p: self._plain(files[p], days[p]) for p in self.loaded if files[p] or p == OPEN}

    def to_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _IN_HEAD} | {
            "results": [[*key, *result] for key, result in sorted(self.results.items())],
            "columns": [[*columns, files] for columns, files in self.columns.items()],
            "sources": self.sources()[OPEN],
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        ledger = cls(**{name: data[name] for name in _IN_HEAD})
        ledger.results = {Key(*row[:2]): Result(*row[2:]) for row in data["results"]}
        ledger.columns = {(tuple(c), tuple(u)): files for c, u, files in data["columns"]}
        ledger.problems = [Problem(*problem) for problem in data["problems"]]
        ledger.uncounted = [Uncounted(*each) for each in data["uncounted"]]
        ledger.index = [Stretch(*stretch) for stretch in data["index"]]
        ledger._add_sources(data["sources"])
        return ledger

    def _plain(self, files: set[str], days: Mapping[str, CountedDay]) -> dict[str, Any]:
        # Most files have the same channels, so each list of names is stored once.
        columns: dict[Columns, int] = {}
        rows = {}
        for path in sorted(files):
            file = self.files[path]
            rows[path] = *file[:-2], columns.setdefault((file.channels, file.units), len(columns))
        return {"files": rows, "columns": list(columns), "counted": days}

    def _add_sources(self, data: dict[str, Any]) -> None:
        columns = [(tuple(names), tuple(units)) for names, units in data["columns"]]
        for path, (*found, number) in data["files"].items():
            self.files.setdefault(path, SignalFile._make((*found, *columns[number])))
        self.counted |= {day: CountedDay(*counted) for day, counted in data["counted"].items()}


_IN_HEAD = [each.name for each in fields(Ledger) if each.name not in ("loaded", "files", "counted")]


def ledger_assets(listing: Iterable[str]) -> list[str]:
    """The assets that have a ledger among these paths."""
    heads = (path for path in listing if path.rpartition("/")[0] == paths.LEDGERS)
    return sorted(map(paths.asset_of, heads))


def digest(*parts: Any) -> str:
    """A short fingerprint of settings or other plain data.

    Settings left at their default are not part of it, so a new setting recounts nothing.
    """

    def plain(part: Any) -> Any:
        return str(part) if isinstance(part, date) else part.model_dump(exclude_defaults=True)

    text = json.dumps(parts, sort_keys=True, default=plain)
    return xxhash.xxh3_64_hexdigest(text.encode())


def config_digest(text: bytes) -> str:
    return digest(text.hex())
