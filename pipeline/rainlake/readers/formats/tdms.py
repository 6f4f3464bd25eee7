"""NI TDMS, through npTDMS."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pyarrow as pa
from numpy.typing import NDArray

from rainlake.errors import require
from rainlake.readers.binary_file import check_width, spans
from rainlake.readers.channel_names import (
    distinct,
    names_a_counter,
    note_left_out,
    note_untimed,
)
from rainlake.readers.formats import tdms_segments, tdms_waveform
from rainlake.readers.formats.common.library_warnings import warnings_as_errors
from rainlake.readers.formats.tdms_waveform import History, Waveform
from rainlake.readers.recording import Block, Note, Source
from rainlake.readers.table.arrow import Typed, read_times
from rainlake.readers.table.axes import TimeAxis
from rainlake.readers.table.time_column import find_axes
from rainlake.readers.text.layout import HEAD_LINES

NAME = "NI TDMS"

_LOGGERS = ["nptdms.reader", "nptdms.scaling", "nptdms.tdms_segment"]


@dataclass(eq=False)
class _TimeChannel:
    """The channels that make up a time: mostly one."""

    axis: TimeAxis
    channels: list[Any]

    def times(self, rows: range) -> NDArray:
        values = (pa.array(channel[rows.start : rows.stop]) for channel in self.channels)
        return read_times(self.axis, dict(zip(self.axis.columns, values, strict=True)))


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
    source = source.noting_once()
    # Given a stream, npTDMS does not consult an index file, which may be stale.
    with source.path.open("rb") as whole:
        with warnings_as_errors(_LOGGERS, "Unsupported scale"):
            stream, stating, is_open = tdms_segments.written_part(whole, source)
        # written_part has checked the chunks of an open file, whose last may be short.
        faults = "Unsupported scale" if is_open else "Unsupported scale|not a multiple"
        with warnings_as_errors(_LOGGERS, faults):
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
            source.note(
                "Only some channels have a start time, so the time of each channel is measured "
                "from its own start."
            )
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
        times = _time_channels(usable, names, source)
        time, alike = next(iter(times), None), defaultdict(list)
        for channel in stored.channels():
            if own := next(
                (each for each in times if any(channel is c for c in each.channels)), None
            ):
                time = own
                continue
            kind = channel.dtype.kind if len(channel) else "empty"
            if kind in ("f", "b") or (kind in ("i", "u") and not names_a_counter(channel.name)):
                history = histories.get(channel.path, {})
                tdms_waveform.check_same_scale(channel, history)
                timed = time and len(channel) == len(time.channels[0])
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


def _time_channels(channels: list[Any], in_file: set[str], source: Source) -> list[_TimeChannel]:
    if not channels:
        return []
    options = source.options
    if options.time_column in in_file - {channel.name for channel in channels}:
        options = options.model_copy(update={"time_column": None})  # it is another group's
    heads = [pa.array(channel[:HEAD_LINES]) for channel in channels]
    heads = [pa.concat_arrays([h, pa.nulls(max(map(len, heads)) - len(h), h.type)]) for h in heads]
    schema = pa.schema(
        pa.field(channel.name, head.type, metadata={"unit": _unit(channel)})
        for channel, head in zip(channels, heads, strict=True)
    )
    table = Typed(schema, [pa.record_batch(heads, schema)], replace(source, options=options))
    has_step = any("wf_increment" in channel.properties for channel in channels)
    axes = find_axes(table, [] if has_step else table.columns)
    return [_TimeChannel(axis, [channels[each.index] for each in axis.columns]) for axis in axes]


def _unit(channel: Any) -> str:
    return str(channel.properties.get("unit_string", "")).strip()


def _timed_if_any(groups: list[_Group], note: Note) -> list[_Group]:
    """Beside channels that have times, those without would be given a made-up rate."""
    timed = [group for group in groups if group.timing]
    if timed:
        advice = " If one of them is their time, name it with --time-column."
        note_untimed([c.name for g in groups if not g.timing for c in g.channels], note, advice)
    return timed or groups
