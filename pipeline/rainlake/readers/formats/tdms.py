"""NI TDMS, through npTDMS."""

import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.errors import DataError, require
from rainlake.readers.binary_file import BinaryFile, check_width, damaged, spans
from rainlake.readers.channel_names import distinct, listing, names_a_counter, note_left_out
from rainlake.readers.complaints import refusing_complaints
from rainlake.readers.recording import Block, Note, Source
from rainlake.readers.table.typed_time import TimeConverter, find_time
from rainlake.readers.ticks import after, evenly_spaced

_DATA_TAG, _INDEX_TAG = b"TDSm", b"TDSh"
_LEAD_IN_BYTES, _BIG_ENDIAN = 28, 1 << 6
_LOGGERS = ["nptdms.reader", "nptdms.scaling", "nptdms.tdms_segment"]
_FIRST_REAL_START = np.datetime64("1971-01-01")  # an unset start is the epoch of 1904 or 1970


class _Waveform(NamedTuple):
    step: float
    offset: float
    start: int | None

    def times(self, rows: range) -> NDArray:
        times = evenly_spaced(rows, self.step, self.offset)
        return times if self.start is None else after(self.start, times)


class _TimeChannel(NamedTuple):
    channel: Any
    convert: TimeConverter

    def times(self, rows: range) -> NDArray:
        return self.convert(pa.array(self.channel[rows.start : rows.stop]))


@dataclass(frozen=True)
class _Group:
    """Channels of one length that share their times."""

    channels: list[Any]
    timing: _Waveform | _TimeChannel | None

    @property
    def has_clock(self) -> bool:
        return self.timing is not None and self.timing.times(range(1)).dtype.kind == "M"


def recognises(head: bytes, path: Path) -> bool:
    return head.startswith((_DATA_TAG, _INDEX_TAG)) and b"\0" in head[:_LEAD_IN_BYTES]


def data_file(path: Path) -> Path | None:
    """Where the samples belong, if this is an index file."""
    return path.with_suffix(path.suffix[:5]) if path.suffix.lower() == ".tdms_index" else None


def read(source: Source) -> Iterator[Block]:
    nptdms = require("nptdms", "tdms")
    # Given a stream, npTDMS does not consult an index file, which may be stale.
    with source.path.open("rb") as stream:
        _check_segments(BinaryFile(stream))
        stream.seek(0)
        with refusing_complaints(_LOGGERS, "Unsupported scale|not a multiple"):
            file = nptdms.TdmsFile.open(stream)  # its channels read through it
            groups = _timed_if_any(_groups(file, source), source.note)
        channels = [channel for group in groups for channel in group.channels]
        check_width(len(channels))
        names = distinct([c.name for c in channels], source.note, [c.group_name for c in channels])
        name_of = {c.path: name for c, name in zip(channels, names, strict=True)}
        clocks = [group.has_clock for group in groups]
        if any(clocks) and not all(clocks):
            source.note("Only some channels have a start time, so each counts from its own start.")
        for group in groups:
            yield from _blocks(group, name_of, keep_clock=all(clocks))


def _blocks(group: _Group, name_of: dict[str, str], keep_clock: bool) -> Iterator[Block]:
    channels = {name_of[channel.path]: channel for channel in group.channels}
    units = {name: _unit(channel) for name, channel in channels.items()}
    origin = group.timing.times(range(1)) if group.timing and group.has_clock else None
    for span in spans(len(group.channels[0]), len(channels)):
        times = group.timing.times(span) if group.timing else None
        if times is not None and origin is not None and not keep_clock:
            times = times - origin
        samples = {name: channel[span.start : span.stop] for name, channel in channels.items()}
        yield Block(samples, times, units)


def _check_segments(file: BinaryFile) -> None:
    """npTDMS would read a cut file up to the cut."""
    while file.position < file.size:
        tag, contents, lengths = struct.unpack("<4sI4x16s", file.take(_LEAD_IN_BYTES))
        if tag == _INDEX_TAG:
            raise DataError("this is only the index of a TDMS file. Name the .tdms file.")
        length, _ = struct.unpack(">QQ" if contents & _BIG_ENDIAN else "<QQ", lengths)
        if tag != _DATA_TAG or length == 2**64 - 1:
            raise damaged(f"the segment at byte {file.position - _LEAD_IN_BYTES:,} is unfinished")
        file.must_reach(file.position + length)
        file.seek(file.position + length)


def _groups(file: Any, source: Source) -> list[_Group]:
    groups, left_out = [], []
    for stored in file.groups():
        usable = [c for c in stored.channels() if len(c) and c.dtype.kind in "iufbM"]
        time = _time_channel(usable, source)
        alike = defaultdict(list)
        for channel in stored.channels():
            if time and channel is time.channel:
                continue
            kind = channel.dtype.kind if len(channel) else "empty"
            if kind in ("f", "b") or (kind in ("i", "u") and not names_a_counter(channel.name)):
                timed = time and len(channel) == len(time.channel)
                alike[len(channel), time if timed else _waveform(channel)].append(channel)
            else:
                left_out.append(channel.name)
        groups += [_Group(channels, timing) for (_, timing), channels in alike.items()]
    note_left_out(left_out, source.note)
    return groups


def _time_channel(channels: list[Any], source: Source) -> _TimeChannel | None:
    if not channels:
        return None
    fields = [pa.field(c.name, _arrow_type(c), metadata={"unit": _unit(c)}) for c in channels]
    if (field := find_time(pa.schema(fields), source.options)) is None:
        return None
    in_utc = source.options.model_copy(update={"timezone": None})  # as all TDMS stamps are
    return _TimeChannel(channels[fields.index(field)], TimeConverter(field, in_utc, source.note))


def _arrow_type(channel: Any) -> pa.DataType:
    return pa.timestamp("us") if channel.dtype.kind == "M" else pa.float64()


def _waveform(channel: Any) -> _Waveform | None:
    stated = channel.properties
    in_seconds = stated.get("wf_xunit_string", "").lower() in ("", "s", "sec", "seconds")
    if "wf_increment" not in stated or not in_seconds:
        return None
    start = stated.get("wf_start_time")
    real = isinstance(start, np.datetime64) and start >= _FIRST_REAL_START
    return _Waveform(
        float(stated["wf_increment"]),
        float(stated.get("wf_start_offset", 0)),
        int(start.astype("M8[us]").astype(np.int64)) * 1000 if real else None,
    )


def _unit(channel: Any) -> str:
    return str(channel.properties.get("unit_string", "")).strip()


def _timed_if_any(groups: list[_Group], note: Note) -> list[_Group]:
    """Beside channels that have times, those without would be given a made-up rate."""
    timed = [group for group in groups if group.timing]
    if timed and (untimed := [c.name for g in groups if not g.timing for c in g.channels]):
        note(f"Left out for having no times, unlike the rest: {listing(untimed)}.")
    return timed or groups
