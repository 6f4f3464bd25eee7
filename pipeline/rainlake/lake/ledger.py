"""What has been counted: one JSON file an asset, written after the results that it names."""

import json
import logging
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import xxhash

from rainlake.lake import paths
from rainlake.storage.store import Stamp, Store, write

log = logging.getLogger("rainlake")


class SignalFile(NamedTuple):
    """What a scan found in a signal file. Times are its first and last."""

    stamp: Stamp
    first_time: int
    last_time: int
    days: list[str]
    channels: tuple[str, ...]
    units: tuple[str | None, ...]
    float32: bool


def channels_of(files: Iterable[SignalFile]) -> frozenset[str]:
    return frozenset().union(*{file.channels for file in files})


class CountedDay(NamedTuple):
    """The files and the digest of the settings from which a day's results came."""

    files: dict[str, Stamp]
    settings: str


class Result(NamedTuple):
    stamp: Stamp
    checksum: str


class Problem(NamedTuple):
    """Why data of an asset is not in its results."""

    day: str | None
    message: str

    def text(self, asset: str) -> str:
        return f"{asset}, {self.day}: {self.message}" if self.day else f"{asset}: {self.message}"


@dataclass
class Ledger:
    asset: str
    value_type: str = "float32"
    layout: str = ""
    files: dict[str, SignalFile] = field(default_factory=dict)
    days: dict[str, CountedDay] = field(default_factory=dict)
    channels: dict[str, list[str]] = field(default_factory=dict)
    """For each channel, the digests of its assessment and of all its settings."""
    results: dict[str, Result] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    model_errors: list[str] = field(default_factory=list)
    """These leave the asset complete, as they cost no data."""

    def to_json(self) -> dict[str, Any]:
        # Most files have the same channels, so each list of names is stored once.
        lists: dict[tuple[Any, ...], int] = {}
        files = {
            path: (
                *file[:4],
                lists.setdefault((file.channels, file.units), len(lists)),
                file.float32,
            )
            for path, file in self.files.items()
        }
        return vars(self) | {"files": files, "channel_lists": list(lists)}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        lists = [(tuple(names), tuple(units)) for names, units in data["channel_lists"]]
        return cls(
            data["asset"],
            data["value_type"],
            data["layout"],
            {
                path: SignalFile(stamp, first, last, days, lists[n][0], lists[n][1], float32)
                for path, (stamp, first, last, days, n, float32) in data["files"].items()
            },
            {day: CountedDay(*counted) for day, counted in data["days"].items()},
            data["channels"],
            {path: Result(*result) for path, result in data["results"].items()},
            [Problem(*problem) for problem in data["problems"]],
            data["model_errors"],
        )


def read_ledgers(store: Store) -> dict[str, Ledger]:
    ledgers = {}
    for path in store.list(paths.LEDGERS):
        try:
            ledger = Ledger.from_json(json.loads(store.read(path) or b""))
        except (ValueError, LookupError, TypeError):
            log.warning("%s is damaged, so the asset is counted again from its signals.", path)
            continue
        ledgers[ledger.asset] = ledger
    return ledgers


def write_ledger(store: Store, ledger: Ledger) -> None:
    write(store, paths.ledger(ledger.asset), json.dumps(ledger.to_json()).encode())


def digest(*parts: Any) -> str:
    """A short fingerprint of settings or other plain data.

    Settings left at their default are not part of it, so a new setting recounts nothing.
    """
    text = json.dumps(parts, sort_keys=True, default=lambda p: p.model_dump(exclude_defaults=True))
    return xxhash.xxh3_64_hexdigest(text.encode())
