"""What every reader takes and yields.

A reader is a module with a `NAME` and two functions:

    def recognises(head: bytes, path: Path) -> bool      # from the file's first bytes
    def read(source: Source) -> Iterator[Block]

`read` raises DataError for a file that it cannot take. The message says where and how to correct
it, and leaves out the file's name, which the caller adds.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError

Note = Callable[[str], None]
"""Tells the user something that a reader decided or passed over, as one sentence."""

_BY_ROW = "times", "lines", "stamps"
HEAD_BYTES = 4096
MAX_COLUMNS = 10_000
MAX_LINE_BYTES = 2**20
BLOCK_SAMPLES = 2**22
"""About as many samples as a block should hold, over all its channels."""


def _ignore_note(_: str) -> None:
    pass


@dataclass(frozen=True)
class Source:
    """A file to read."""

    path: Path
    options: ReadOptions
    note: Note
    growing: bool = False
    """Whether a logger may still be writing it, so that an unfinished last line must wait."""
    tell: Note = _ignore_note
    """Is told how the file is read where all is as expected. `rainlake inspect` shows that."""

    def noting_once(self) -> "Source":
        """The same source, but a note that many channels or blocks give is passed on only once."""
        return replace(self, note=cache(self.note))


@dataclass(frozen=True)
class Block:
    """Successive rows of channels that share a clock.

    The blocks of one group have the same channels in the same order. Groups may interleave.
    """

    channels: Mapping[str, NDArray]
    """Real numbers of one length, with NaN for a missing sample."""
    times: NDArray | None = None
    """datetime64[ns] in UTC, timedelta64[ns] from an unknown start, or None without either."""
    units: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The labels that occur in each state channel. `states.label_value` gives their values."""
    lines: NDArray | None = None
    """The number of each row in a table, for messages. `place` is what a row is called there."""
    place: str = "row"
    stamps: NDArray | None = None
    """The times as the file has them, if rows that share one were spread over it."""

    def rows(self, start: int, stop: int | None = None) -> "Block":
        own = {name: getattr(self, name) for name in _BY_ROW}
        cut: dict[str, Any] = {
            n: None if each is None else each[start:stop] for n, each in own.items()
        }
        return replace(
            self, channels={n: each[start:stop] for n, each in self.channels.items()}, **cut
        )

    def __len__(self) -> int:
        return len(next(iter(self.channels.values())))


def joined_blocks(blocks: Sequence[Block]) -> Block:
    """Join the blocks of one group."""
    if len(blocks) == 1:
        return blocks[0]
    parts = {name: [getattr(each, name) for each in blocks] for name in _BY_ROW}
    arrays: dict[str, Any] = {
        n: np.concatenate(each) for n, each in parts.items() if each[0] is not None
    }
    channels = {
        n: np.concatenate([each.channels[n] for each in blocks]) for n in blocks[0].channels
    }
    labels = {
        n: list(dict.fromkeys(x for each in blocks for x in each.labels[n]))
        for n in blocks[0].labels
    }
    return replace(blocks[-1], channels=channels, labels=labels, **arrays)


def head_of(path: Path) -> bytes:
    """The first bytes of a file, from which its format is recognised."""
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


@contextmanager
def errors_naming(path: Path) -> Iterator[None]:
    """Put the file's name before a reader's error or an error of the operating system."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    except OSError as error:
        raise DataError(f"{path}: {error.strerror or error}.") from None
