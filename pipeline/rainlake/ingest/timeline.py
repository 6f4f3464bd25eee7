"""Assigns times to a file's blocks, and keeps a digest of the rows read so far."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import xxhash
from numpy.typing import NDArray

from rainlake.clock import SECOND, to_nanoseconds
from rainlake.errors import DataError, UsageError
from rainlake.lake.ledger import digest
from rainlake.readers.recording import Block

DEFAULT_START = to_nanoseconds(datetime(2000, 1, 1, tzinfo=UTC))
DEFAULT_RATE = 1.0
_TELLING_CHANNELS = 8


def parse_start(start: str | datetime, timezone: str | None) -> int:
    try:
        moment = datetime.fromisoformat(start) if isinstance(start, str) else start
    except ValueError:
        raise UsageError(f"--start takes a time like 2026-03-01T12:00:00, not {start!r}.") from None
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=ZoneInfo(timezone or "UTC"))
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise UsageError(f"The clocks change at {start}. Add the UTC offset, as in +01:00.")
    if not 1700 <= moment.year <= 2200:
        raise UsageError(f"--start must lie in the years 1700 to 2200, not in {moment.year}.")
    return to_nanoseconds(moment)


def has_clock(block: Block) -> bool:
    return block.times is not None and block.times.dtype.kind == "M"


def group_key(block: Block) -> str:
    return digest(list(block.channels))


def times_of(block: Block, row: int, start: int, rate: float) -> NDArray:
    """The block's times. `row` is the number of rows of its group before it."""
    if block.times is not None and has_clock(block):
        return block.times.view(np.int64)
    if block.times is None:
        elapsed = np.rint(np.arange(row, row + len(block)) * (SECOND / rate))
    else:
        elapsed = block.times.view(np.int64)
    if start + float(elapsed.max()) >= 9e18:
        raise DataError("the file's times run past the year 2255. Check --start and --rate.")
    return start + elapsed.astype(np.int64, copy=False)


@dataclass
class Content:
    """A digest of a group's rows so far, which does not depend on the blocks."""

    rows: int = 0

    def __post_init__(self) -> None:
        self._columns: list[xxhash.xxh3_64] = []
        self._moves = [False] * _TELLING_CHANNELS

    def add(self, block: Block) -> None:
        columns = [*block.channels.values()]
        # Spread times may still move a little while their stamp gains rows.
        times = block.times if block.stamps is None else block.stamps
        columns += [] if times is None else [times.view(np.int64)]
        self._columns = self._columns or [xxhash.xxh3_64() for _ in columns]
        for state, column in zip(self._columns, columns, strict=True):
            state.update(np.ascontiguousarray(column).data)
        for at, values in enumerate(columns[: min(len(block.channels), _TELLING_CHANNELS)]):
            self._moves[at] = self._moves[at] or len(np.unique(values[:4096])) > 2
        self.rows += len(block)

    def values(self) -> list[str]:
        """A digest of each of the first channels, without those that have hardly any values."""
        pairs = zip(self._columns, self._moves, strict=False)
        return [state.hexdigest() for state, moves in pairs if moves]

    def digest(self) -> str:
        return digest([state.hexdigest() for state in self._columns])


def head_digest(block: Block) -> str:
    content = Content()
    content.add(block.rows(0, 1))
    return digest(group_key(block), content.digest())


def prefix_digests(
    blocks: Iterable[Block], stops: set[tuple[str, int]]
) -> Iterator[tuple[str, int, str]]:
    """(group, rows, digest of those first rows) for each (group, rows) that the blocks reach."""
    contents: dict[str, Content] = {}
    for block in blocks:
        key = group_key(block)
        content = contents.setdefault(key, Content())
        before = content.rows
        for stop in sorted(
            n for group, n in stops if group == key and 0 < n - before <= len(block)
        ):
            content.add(block.rows(content.rows - before, stop - before))
            yield key, stop, content.digest()
        content.add(block.rows(content.rows - before))
