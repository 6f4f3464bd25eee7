"""The plain data that a run hands to its workers, and gets back."""

import threading
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from rainlake.config.recipe import Recipe
from rainlake.config.schema import Config
from rainlake.lake import paths
from rainlake.lake.ledger import CountedDay, Ledger, Problem, SignalFile, channels_of, digest
from rainlake.lake.signals import Signals
from rainlake.version import __version__


class Stopped(Exception):
    """The run was told to stop, so a task gave up."""


@dataclass(frozen=True)
class Task:
    signals: Signals
    config: Config
    value_type: str
    stop: threading.Event | None = field(repr=False)

    def check_stop(self) -> None:
        if self.stop and self.stop.is_set():
            raise Stopped


@dataclass(frozen=True)
class DayTask(Task):
    """Count one day of an asset."""

    asset: str
    day: str
    files: dict[str, SignalFile]

    @cached_property
    def recipe(self) -> Recipe:
        return self.config.recipe(self.asset, channels_of(self.files.values()))

    @cached_property
    def folder(self) -> str:
        """Named after all that decides its content, so that a repeated task does no harm."""
        stamps = {path: file.stamp for path, file in self.files.items()}
        inputs = digest(stamps, self.config.text, self.value_type, __version__)
        return f"{paths.work(self.asset)}/{self.day}-{inputs}"

    def path(self, name: str) -> str:
        return f"{self.folder}/{name}"


class Counted(NamedTuple):
    """What counting a day gave. The checksums are those of its own files, by table."""

    folder: str
    samples: int
    infinite: int
    checksums: dict[str, str]
    has_spectra: bool


@dataclass(frozen=True)
class AssetTask(Task):
    """Stitch an asset's days together, and roll them up."""

    ledger: Ledger
    counted: dict[str, tuple[CountedDay, Counted]]
    drop: list[str]
    problems: list[Problem]

    @property
    def asset(self) -> str:
        return self.ledger.asset

    @property
    def replaced(self) -> list[str]:
        """The days whose earlier results go."""
        return sorted(self.ledger.days.keys() & {*self.counted, *self.drop})
