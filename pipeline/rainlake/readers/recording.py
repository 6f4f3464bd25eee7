"""What every reader takes and yields.

A reader is a module with two functions:

    def recognises(head: bytes, path: Path) -> bool      # from the file's first bytes
    def read(source: Source) -> Iterator[Block]

`read` raises DataError for a file that it cannot take. The message says where and how to mend
it, and leaves out the file's name, which the caller adds.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from numpy.typing import NDArray

from rainlake.config.reading import ReadOptions

Note = Callable[[str], None]
"""Tells the user something that a reader decided or passed over, as one sentence."""

MAX_COLUMNS = 10_000
MAX_LINE_BYTES = 2**20
BLOCK_SAMPLES = 2**22
"""About as many samples as a block should hold, over all its channels."""


@dataclass(frozen=True)
class Source:
    """A file to read."""

    path: Path
    options: ReadOptions
    note: Note
    growing: bool = False
    """Whether a logger may still be writing it, so that an unfinished last line must wait."""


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

    def __len__(self) -> int:
        return len(next(iter(self.channels.values())))
