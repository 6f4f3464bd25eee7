"""The plain data that a run hands to its workers, and gets back."""

import threading
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

from rainlake.clock import DAY, day_start, minute_name
from rainlake.config.recipe import Recipe
from rainlake.config.schema import Config
from rainlake.lake import paths
from rainlake.lake.intake import Omissions
from rainlake.lake.ledger import CountedDay, Ledger, Problem, SignalFile, channels_of, digest
from rainlake.lake.paths import Key
from rainlake.lake.signals import Signals
from rainlake.storage.common import Draft
from rainlake.version import __version__


class Stopped(Exception):
    """The run was told to stop, so a task gave up."""


class Staged(NamedTuple):
    """A finished file in the work folder."""

    source: str
    size: int
    checksum: str
    compact: bool = False

    @classmethod
    def of(cls, source: str, draft: Draft, *, compact: bool = False) -> Self:
        return cls(source, draft.size, draft.checksum, compact)


class Count(NamedTuple):
    """How a day is to be counted."""

    inputs: CountedDay
    start: int
    """The day's first moment, or the time of the checkpoint from which to go on."""
    checkpoint: int | None
    """Where a later run can go on. None if no more data is expected for the day."""
    omissions: Omissions


class Checkpoint(NamedTuple):
    """The bundle of a count that stopped within a day, and the files of its cycles."""

    bundle: str
    cycles: list[str]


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
    """Count one day of an asset, or the rest of it, for all its channels or a share of them."""

    asset: str
    day: str
    count: Count
    files: dict[str, SignalFile]
    earlier: Checkpoint | None
    share: tuple[int, int]
    """The task counts every nth channel from this one on: (first, n)."""
    has_spare_core: bool
    interrupted: bool
    """Whether an earlier run left work for this asset."""

    @cached_property
    def recipe(self) -> Recipe:
        return self.config.recipe(self.asset, channels_of(self.files.values()), self.day)

    @property
    def spans(self) -> dict[str, tuple[int, int]]:
        """The start and end of each part, by the name that its cycle file gets."""
        midnight, (_, start, checkpoint, _) = day_start(self.day), self.count
        if start == midnight and checkpoint is None and self.share[1] == 1:
            return {self.day: (midnight, midnight + DAY)}
        starts = sorted({start, start if checkpoint is None else checkpoint})
        ends = [*starts[1:], midnight + DAY]
        return {minute_name(a): (a, b) for a, b in zip(starts, ends, strict=True)}

    @property
    def channels(self) -> list[str]:
        return list(self.recipe.conditioning)[self.share[0] :: self.share[1]]

    @property
    def directions(self) -> list[str]:
        return list(self.recipe.directions)[self.share[0] :: self.share[1]]

    @cached_property
    def folder(self) -> str:
        """Named after all that decides its content, so that a repeated task does no harm."""
        inputs = digest(self.count, self.share, self.config.text, self.value_type, __version__)
        return f"{paths.work(self.asset)}/{self.day}-{inputs}"


class Part(NamedTuple):
    """What counting a span of a day gave. The bundle holds the day's tables up to its end."""

    cycles: Staged
    bundle: Staged
    samples: int
    infinite: int


@dataclass(frozen=True)
class AssetTask(Task):
    """Make an asset's next results from its present ones and its newly counted days."""

    ledger: Ledger
    counted: dict[str, dict[str, list[Part]]]
    """For each day and span, what each share of the channels gave."""
    drop: list[str]
    problems: list[Problem]
    lost: set[Key]

    @property
    def asset(self) -> str:
        return self.ledger.asset


class Outcome(NamedTuple):
    """An asset's next ledger with the results that stay, and the new results."""

    ledger: Ledger
    staged: dict[Key, Staged]
