"""Merges an asset's signal files into one stream in time order, in bounded memory."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.clock import time_text
from rainlake.conditioning.series import Batch, Series
from rainlake.errors import DataError
from rainlake.lake.intake import Omissions
from rainlake.lake.ledger import SignalFile
from rainlake.lake.signal_file import Rows, SignalReader, errors_for_file
from rainlake.lake.signals import Signals

BATCH_SAMPLES = 2**22
"""The samples in one batch, over all channels and all files that are open together."""
MIN_ROWS, MAX_ROWS = 2**10, 2**18
SORT_SAMPLES = 2**24
"""Samples that an unsorted file may sort in memory at once."""

Pieces = list[tuple[str, Series]]


class Unsorted(Exception):
    """A file's batches are out of order. Start again with its path among the `unsorted`."""


class ConflictingValues(DataError):
    """A channel has two values at one time. `values` are both, each with its source."""

    def __init__(self, channel: str, time: int, values: list[tuple[float, str]]) -> None:
        self.channel, self.time, self.values = channel, time, values
        found = " and ".join(f"{value!r} in {source}" for value, source in values)
        advice = "Correct or remove one of them."
        super().__init__(f"{channel!r} has two values at {time_text(time)}: {found}. {advice}")


class Merge:
    """The samples of some channels from `start` up to `stop`, batch by batch.

    Each batch covers a later span of time than the one before, and in it each channel's times
    strictly increase. Channels that share a clock share their array of times.
    """

    def __init__(
        self,
        signals: Signals,
        files: Mapping[str, SignalFile],
        channels: Sequence[str],
        span: tuple[int, int],
        unsorted: frozenset[str],
        omissions: Omissions,
    ) -> None:
        self.signals, self.channels, self.span, self.unsorted = signals, channels, span, unsorted
        self.wanted, self.omissions = set(channels), omissions
        self.files = {p: f for p, f in files.items() if not self.wanted.isdisjoint(f.channels)}

    def __iter__(self) -> Iterator[Batch]:
        gathered: dict[str, Pieces] = defaultdict(list)
        size = 0
        for pieces in self._rounds():
            for path, channels in pieces:
                for name in channels:
                    gathered[name].append((path, channels[name]))
                    size += len(channels[name].times)
            # Small files are joined, since each batch has a fixed cost for each channel.
            if 2 * size >= min(BATCH_SAMPLES, MAX_ROWS // 4 * len(gathered)):
                yield combine(gathered)
                gathered, size = defaultdict(list), 0
        if gathered:
            yield combine(gathered)

    def _rounds(self) -> Iterator[list[tuple[str, Batch]]]:
        """Each round takes from every file its rows up to a time that all have reached."""
        waiting = deque(sorted(self.files, key=lambda path: (self.files[path].first_time, path)))
        share = BATCH_SAMPLES // self._most_at_once()
        active: list[_Source] = []
        try:
            while True:
                while waiting and (
                    not active or self.files[waiting[0]].first_time <= _horizon(active)
                ):
                    source = _Source(self, waiting.popleft(), share)
                    active += [source] if source.rows else []
                if not active:
                    return
                horizon = _horizon(active)
                yield [(source.path, source.take(horizon)) for source in active]
                active = [source for source in active if source.rows]
        finally:
            for source in active:
                source.close()

    def _most_at_once(self) -> int:
        firsts = np.sort([file.first_time for file in self.files.values()])
        lasts = np.sort([file.last_time for file in self.files.values()])
        return int((np.arange(1, len(firsts) + 1) - lasts.searchsorted(firsts)).max(initial=1))


class _Source:
    """One file's rows, read a batch ahead so that no batch ends inside a timestamp."""

    def __init__(self, merge: Merge, path: str, share: int) -> None:
        self.path, self._wanted = path, merge.wanted
        self.rows: Rows | None = None
        self._first_time = merge.files[path].first_time
        with errors_for_file(path):
            stamp = merge.files[path].stamp
            self._reader = reader = SignalReader(merge.signals, path, stamp, merge.omissions)
            names = [name for name in merge.channels if name in merge.files[path].channels]
            width = 4 if reader.is_long else len(names) + 2
            size = max(MIN_ROWS, min(MAX_ROWS, share // width))
            if path in merge.unsorted:
                passes = reader.rows * width // SORT_SAMPLES + 1
                self._batches = self._sorted(names, merge.span, merge.files[path], passes, size)
            else:
                self._batches = reader.read(names, *merge.span, size)
            self._ahead = next(self._batches, None)
            self._advance()

    def take(self, horizon: int) -> Batch:
        rows = self.rows
        if rows is None or rows.times[0] > horizon:
            return {}
        with errors_for_file(self.path):
            if rows.times[-1] <= horizon:
                self._advance()
                return self._reader.split(rows, self._wanted)
            cut = rows.times.searchsorted(horizon, "right")
            self.rows = rows.take(slice(cut, None))
            return self._reader.split(rows.take(slice(cut)), self._wanted)

    def close(self) -> None:
        self._reader.close()

    def _advance(self) -> None:
        self.rows = rows = self._ahead
        while rows and (ahead := next(self._batches, None)):
            if rows.times[0] < self._first_time:
                raise DataError(
                    "the time statistics in the file's footer are wrong. Write the file again."
                )
            if ahead.times[0] < rows.times[-1]:
                self.close()
                raise Unsorted(self.path)
            cut = ahead.times.searchsorted(rows.times[-1], "right")
            if cut:
                self.rows = rows = _joined([rows, ahead.take(slice(cut))])
            if cut < len(ahead.times):
                self._ahead = ahead.take(slice(cut, None)) if cut else ahead
                return
        self._ahead = None
        self.close()

    def _sorted(
        self, names: list[str], span: tuple[int, int], file: SignalFile, passes: int, size: int
    ) -> Iterator[Rows]:
        """Read the file once for each slice of time, and sort the slice in memory."""
        start, stop = max(span[0], file.first_time), min(span[1], file.last_time + 1)
        step = (file.last_time - file.first_time) // passes + 1
        for begin in range(start, stop, step):
            if parts := list(self._reader.read(names, begin, min(begin + step, stop), size)):
                rows = _joined(parts)
                del parts
                order = rows.times.argsort(kind="stable")
                for at in range(0, len(order), size):
                    yield rows.take(order[at : at + size])


def _horizon(sources: list[_Source]) -> int:
    return min(source.rows.times[-1] for source in sources if source.rows)


def _joined(parts: list[Rows]) -> Rows:
    times, columns = zip(*parts, strict=True)
    return Rows(np.concatenate(times), pa.concat_batches(columns))


def combine(channels: Mapping[str, Pieces]) -> Batch:
    """Sort each channel's pieces into one series, and keep a repeated sample only once."""
    clocks: dict[tuple[int, ...], tuple[NDArray, NDArray | None]] = {}
    combined = {}
    for name, pieces in sorted(channels.items()):
        clock = tuple(id(series.times) for _, series in pieces)
        if clock not in clocks:
            times = _concatenate([series.times for _, series in pieces])
            increasing = (times[1:] > times[:-1]).all()
            clocks[clock] = times, None if increasing else times.argsort(kind="stable")
        times, order = clocks[clock]
        series = Series(times, _concatenate([series.values for _, series in pieces]))
        combined[name] = series if order is None else _distinct(name, series, order, pieces)
    return combined


def _concatenate(arrays: list[NDArray]) -> NDArray:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _distinct(name: str, series: Series, order: NDArray, pieces: Pieces) -> Series:
    times, values = series.times[order], series.values[order]
    starts = np.flatnonzero(np.r_[True, times[1:] != times[:-1]])
    if len(starts) == len(times):
        return Series(times, values)
    # A missing sample contradicts nothing.
    known = np.where(np.isfinite(values), values, np.nan)
    low, high = np.fmin.reduceat(known, starts), np.fmax.reduceat(known, starts)
    if len(conflicts := np.flatnonzero(low < high)):
        at = conflicts[0]
        ends = np.cumsum([len(piece.times) for _, piece in pieces])

        def found(value: float) -> tuple[float, str]:
            row = order[np.flatnonzero((times == times[starts[at]]) & (values == value))[0]]
            return float(value), pieces[ends.searchsorted(row, "right")][0]

        raise ConflictingValues(name, int(times[starts[at]]), [found(low[at]), found(high[at])])
    return Series(times[starts], np.where(np.isnan(low), np.fmax.reduceat(values, starts), low))
