"""NI TDMS, through npTDMS."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.errors import require
from rainlake.readers.binary_file import check_width, spans
from rainlake.readers.channel_names import distinct, listing, names_a_counter, note_left_out
from rainlake.readers.complaints import refusing_complaints
from rainlake.readers.formats import tdms_segments, tdms_waveform
from rainlake.readers.formats.tdms_waveform import History, Waveform
from rainlake.readers.recording import Block, Note, Source
from rainlake.readers.table.typed_time import TimeConverter, find_time, hints_at_time

NAME = "NI TDMS"

_LOGGERS = ["nptdms.reader", "nptdms.scaling", "nptdms.tdms_segment"]


class _TimeChannel(NamedTuple):
    channel: Any
    convert: TimeConverter

    def times(self, rows: range) -> NDArray:
        return self.convert(pa.array(self.channel[rows.start : rows.stop]))


@dataclass(frozen=True)
class _Group:
    """Channels of one length that share their times."""

    channels: list[Any]
    timing: Waveform | _TimeChannel | None

    @property
    def has_clock(self) -> bool:
        return self.timing is not None and self.timing.times(range(1)).dtype.kind == "M"


def recognises(head: bytes, path: Path) -> bool:
    return tdms_segments.is_lead_in(head)


def data_file(path: Path) -> Path | None:
    """Where the samples belong, if this is an index file."""
    return path.with_suffix(path.suffix[:5]) if path.suffix.lower() == ".tdms_index" else None


def read(source: Source) -> Iterator[Block]:
    nptdms = require("nptdms", "tdms")
    source = replace(source, note=cache(source.note))  # many channels may give the same note
    # Given a stream, npTDMS does not consult an index file, which may be stale.
    with source.path.open("rb") as whole:
        with refusing_complaints(_LOGGERS, "Unsupported scale"):
            stream, stating, is_open = tdms_segments.written_part(whole, source)
        # written_part has checked the chunks of an open file, whose last may be short.
        faults = "Unsupported scale" if is_open else "Unsupported scale|not a multiple"
        with refusing_complaints(_LOGGERS, faults):
            histories = tdms_waveform.read_histories(stream) if stating > 1 else {}
            stream.seek(0)
            file = nptdms.TdmsFile.open(stream)  # its channels read through it
            groups = _timed_if_any(_groups(file, histories, source, is_open), source.note)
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


def _groups(
    file: Any, histories: dict[str, History], source: Source, is_open: bool
) -> list[_Group]:
    groups, left_out = [], []
    names = {channel.name for stored in file.groups() for channel in stored.channels()}
    for stored in file.groups():
        usable = [c for c in stored.channels() if len(c) and c.dtype.kind in "iufbM"]
        time = _time_channel(usable, names, source)
        alike = defaultdict(list)
        for channel in stored.channels():
            if time and channel is time.channel:
                continue
            kind = channel.dtype.kind if len(channel) else "empty"
            if kind in ("f", "b") or (kind in ("i", "u") and not names_a_counter(channel.name)):
                history = histories.get(channel.path, {})
                tdms_waveform.check_same_scale(channel, history)
                timed = time and len(channel) == len(time.channel)
                timing = (
                    time
                    if timed
                    else tdms_waveform.waveform(channel, history, source.note, is_open)
                )
                alike[len(channel), timing].append(channel)
            else:
                left_out.append(channel.name)
        groups += [_Group(channels, timing) for (_, timing), channels in alike.items()]
    note_left_out(left_out, source.note)
    return groups


def _time_channel(channels: list[Any], in_file: set[str], source: Source) -> _TimeChannel | None:
    if not channels:
        return None
    options = source.options.model_copy(update={"timezone": None})  # all TDMS stamps are UTC
    if options.time_column in in_file - {channel.name for channel in channels}:
        options = options.model_copy(update={"time_column": None})  # it is another group's
    fields = [pa.field(c.name, _arrow_type(c), metadata={"unit": _unit(c)}) for c in channels]
    field = find_time(pa.schema(fields), options)
    stepped = any("wf_increment" in channel.properties for channel in channels)
    if field is None and options.time_column is None and not stepped and len(channels) > 1:
        likely = [
            f for f, c in zip(fields, channels, strict=True) if hints_at_time(f) and _rises(c)
        ]
        if len(likely) == 1:
            field = likely[0]
            source.note(f"{field.name!r} rises and is taken as time. --time-column sets that.")
    if field is None:
        return None
    return _TimeChannel(channels[fields.index(field)], TimeConverter(field, options, source.note))


def _rises(channel: Any) -> bool:
    blocks = (channel[max(span.start - 1, 0) : span.stop] for span in spans(len(channel), 1))
    return len(channel) > 1 and all(np.all(block[1:] > block[:-1]) for block in blocks)


def _arrow_type(channel: Any) -> pa.DataType:
    return pa.timestamp("us") if channel.dtype.kind == "M" else pa.float64()


def _unit(channel: Any) -> str:
    return str(channel.properties.get("unit_string", "")).strip()


def _timed_if_any(groups: list[_Group], note: Note) -> list[_Group]:
    """Beside channels that have times, those without would be given a made-up rate."""
    timed = [group for group in groups if group.timing]
    if timed and (untimed := [c.name for g in groups if not g.timing for c in g.channels]):
        note(
            f"Left out for having no times, unlike the rest: {listing(untimed)}. "
            "If one of them is their time, name it with --time-column."
        )
    return timed or groups
