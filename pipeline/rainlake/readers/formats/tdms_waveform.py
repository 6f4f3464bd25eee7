"""The times of a TDMS waveform, whose properties each segment may state anew."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import SECOND
from rainlake.errors import DataError
from rainlake.readers.recording import Note
from rainlake.readers.ticks import after, evenly_spaced

History = dict[int, dict[str, Any]]
"""The properties that were stated, by the number of samples that the channel had before."""

PROPERTY_MARKS = b"wf_", b"unit_string", b"NI_Scale["
"""How the names of the properties begin that have a history."""

_START, _OFFSET, _STEP = "wf_start_time", "wf_start_offset", "wf_increment"
_FIRST_REAL_START = np.datetime64("1971-01-01")  # an unset start is the epoch of 1904 or 1970


class _Piece(NamedTuple):
    """Evenly spaced samples from a row on. Times are seconds after the waveform's start."""

    row: int
    first: float
    step: float


class Waveform(NamedTuple):
    start: int | None
    pieces: tuple[_Piece, ...]

    def times(self, rows: range) -> NDArray:
        low = bisect_right(self.pieces, rows.start, key=lambda piece: piece.row) - 1
        high = bisect_right(self.pieces, rows.stop - 1, key=lambda piece: piece.row)
        pieces = self.pieces[low:high]
        stops = [*(piece.row for piece in pieces[1:]), rows.stop]
        times = np.concatenate(
            [
                evenly_spaced(range(max(rows.start - row, 0), stop - row), step, first)
                for (row, first, step), stop in zip(pieces, stops, strict=True)
            ]
        )
        return times if self.start is None else after(self.start, times)


def read_histories(stream: BinaryIO) -> dict[str, History]:
    """By each object's path. npTDMS keeps only the last values, so this listens as it reads."""
    from nptdms.reader import TdmsReader

    histories: dict[str, History] = defaultdict(lambda: defaultdict(dict))
    marks = tuple(mark.decode() for mark in PROPERTY_MARKS)

    class Listener(TdmsReader):
        def _read_segment_metadata(self, *arguments: Any, **options: Any) -> Any:
            segment, properties = super()._read_segment_metadata(*arguments, **options)
            for path, stated in (properties or {}).items():
                row = self.object_metadata[path].num_values if path in self.object_metadata else 0
                histories[path][row] |= {k: _plain(v) for k, v in stated if k.startswith(marks)}
            return segment, properties

    stream.seek(0)
    Listener(stream).read_metadata()
    return dict(histories)


def _plain(value: Any) -> Any:
    return value.as_datetime64() if hasattr(value, "as_datetime64") else value


def check_same_scale(channel: Any, history: History) -> None:
    """npTDMS would apply the last unit and scale to all samples."""
    first: dict[str, Any] = {}
    for row, stated in history.items():
        for name, value in stated.items():
            if name.startswith("wf_") or value == "" or value != value or row >= len(channel):
                continue
            if first.setdefault(name, value) != value:
                raise DataError(
                    f"{channel.name!r} changes its {name} from {first[name]} to {value} after "
                    f"{row:,} samples. Export the parts as separate files."
                )


def waveform(channel: Any, history: History, note: Note, is_open: bool) -> Waveform | None:
    """None unless the channel has a step in seconds."""
    last = channel.properties
    in_seconds = last.get("wf_xunit_string", "").lower() in ("", "s", "sec", "seconds")
    if _STEP not in last or not in_seconds:
        return None
    *timings, final = _timings(history or {0: last})
    if final.row < len(channel):
        timings.append(final)
    elif len(timings) == 1 and not is_open:  # else it may be meant for samples yet to come
        note(
            "The start or step of a waveform is changed after its last sample. The changed value "
            "is used."
        )
        timings = [final._replace(row=0)]
    else:
        note("A start or step that follows a waveform's last sample is ignored.")
    return Waveform(timings[0].start, tuple(_pieces(timings, channel.name, note)))


class _Timing(NamedTuple):
    """What is stated for the samples from a row on."""

    row: int
    start: int | None
    offset: float
    step: float


def _timings(history: Mapping[int, Mapping[str, Any]]) -> Iterator[_Timing]:
    """One for row 0, and one for each change. A property's first value holds from row 0."""
    stated = {row: _timing_properties(each) for row, each in history.items()}
    now: dict[str, Any] = {_START: None, _OFFSET: 0.0}
    for each in reversed(stated.values()):
        now |= each
    yield _Timing(0, now[_START], now[_OFFSET], now[_STEP])
    for row, each in stated.items():
        if row and now | each != now:
            now |= each
            yield _Timing(row, now[_START], now[_OFFSET], now[_STEP])


def _timing_properties(stated: Mapping[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {key: float(stated[key]) for key in (_OFFSET, _STEP) if key in stated}
    start = stated.get(_START)
    if isinstance(start, np.datetime64) and start >= _FIRST_REAL_START:
        found[_START] = int(start.astype("M8[us]").astype(np.int64)) * 1000
    return found


def _pieces(timings: list[_Timing], name: str, note: Note) -> Iterator[_Piece]:
    """Samples keep their order: a logger's clock jitters, and its sample clock does not."""
    _, origin, stated_before, step = timings[0]
    yield (piece := _Piece(0, stated_before, step))
    for row, start, offset, step in timings[1:]:
        stated = ((start or 0) - (origin or 0)) / SECOND + offset
        if stated < stated_before:
            raise DataError(
                f"the start time of {name!r} goes back by {stated_before - stated:g} s after "
                f"{row:,} samples. Export the parts as separate files."
            )
        first = piece.first + (row - piece.row) * piece.step
        if pauses := stated > first + piece.step / 2:
            note("A waveform pauses, and continues at the start time that a later segment states.")
        elif stated_before < stated < first - piece.step / 2:
            note(
                "A segment starts before the previous segment ends, and is placed after that "
                "segment."
            )
        if pauses or step != piece.step:
            yield (piece := _Piece(row, stated if pauses else first, step))
        stated_before = stated
