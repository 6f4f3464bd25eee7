"""ASAM MDF 2, 3 and 4, through asammdf."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import DAY, SECOND, to_nanoseconds
from rainlake.errors import DataError, require
from rainlake.readers.binary_file import BinaryFile, check_width, damaged, spans
from rainlake.readers.channel_names import (
    distinct,
    names_a_counter,
    note_left_out,
    note_untimed,
)
from rainlake.readers.formats import mdf_blocks, mdf_unfinalised
from rainlake.readers.formats.common.header_start import start_from_ticks
from rainlake.readers.recording import Block, Note, Source
from rainlake.readers.ticks import after, elapsed

NAME = "ASAM MDF"

_FINISHED, _UNFINISHED = b"MDF     ", b"UnFinMF "

# Codes of the standard.
_LOCAL_TIME = 1  # a flag of the header
_REMOTE_MASTER = 1 << 3  # of a group
_ALL_INVALID = 1  # of a channel
_SYNC_TIME = 1
_VIRTUAL_CHANNELS = 3, 6
_VARIABLE_LENGTH = 1
_TEXT_CONVERSIONS = 7, 8, 10, 11
_TEXT_CONVERSIONS_3 = 11, 12, 132, 133
_BUS_FRAME = re.compile(r"(CAN|LIN|FLX|ETH)_(Data|Remote|Error)?Frame(\.|$)")


@dataclass(frozen=True)
class _Group:
    index: int
    name: str
    rows: int
    timed: bool
    channels: dict[int, Any]
    """The channel blocks of its signals, by their index in the group."""


def recognises(head: bytes, path: Path) -> bool:
    return head.startswith((_FINISHED, _UNFINISHED)) and b"\0" in head[:64]


def read(source: Source) -> Iterator[Block]:
    # Given a path, asammdf would load a whole group for every block.
    with ExitStack() as stack:
        stream = stack.enter_context(source.path.open("rb"))
        identity = BinaryFile(stream).take(64)
        old = not identity[8:].startswith(b"4.")
        if identity.startswith(_UNFINISHED) or (not old and any(identity[60:])):
            if old:
                raise DataError(
                    "this MDF 3 file is not finalised. Finalise it with the logger's software."
                )
            stream = stack.enter_context(mdf_unfinalised.finalised(stream))
            source.note(
                "The logger has not finalised the file, so it is read up to its last whole record."
            )
        check = mdf_blocks.check_3 if old else mdf_blocks.blocks_4
        stated = check(BinaryFile(stream))
        asammdf = require("asammdf", "mdf")
        mdf = asammdf.MDF(stream, process_bus_logging=False, use_display_names=False)
        stack.enter_context(mdf)
        if old and stated != sum(len(group.channels) for group in mdf.groups):
            raise DataError("some of its channels have an unknown data type. Convert it to MDF 4.")
        for group in mdf.groups:
            (_check_records_3 if old else _check_records)(group)
        groups = _groups(mdf, source.note)
        signals = [(c.name, g.name) for g in groups for c in g.channels.values()]
        check_width(len(signals))
        names = iter(distinct([n for n, _ in signals], source.note, [g for _, g in signals]))
        start = _start_3(mdf.header, identity, source) if old else _start(mdf.header, source)
        for group in groups:
            yield from _blocks(mdf, group, [next(names) for _ in group.channels], start)


def _is_old(mdf: Any) -> bool:
    return mdf.version < "4"


def _check_records_3(group: Any) -> None:
    for channel in group.channels:
        first = 8 * getattr(channel, "additional_byte_offset", 0) + channel.start_offset
        if first + channel.bit_count > 8 * group.channel_group.samples_byte_nr:
            raise damaged(f"{channel.name!r} lies outside its record")


def _check_records(group: Any) -> None:
    records = group.channel_group
    held = sum(block.original_size or 0 for block in group.get_data_blocks())
    if group.channels and held < records.cycles_nr * records.samples_byte_nr:
        raise damaged(f"a group claims {records.cycles_nr:,} records, and holds fewer")
    for channel in group.channels:
        end = 8 * channel.byte_offset + channel.bit_offset + channel.bit_count
        if channel.channel_type not in _VIRTUAL_CHANNELS and end > 8 * records.samples_byte_nr:
            raise damaged(f"{channel.name!r} lies outside its record")


def _groups(mdf: Any, note: Note) -> list[_Group]:
    groups, left_out = [], []
    for index, stored in enumerate(mdf.groups):
        records = stored.channel_group
        channels = {n: c for n, c in enumerate(stored.channels) if n != mdf.masters_db.get(index)}
        if not channels or not records.cycles_nr:
            continue
        plain = {n: c for n, c in channels.items() if _may_be_signal(c, _is_old(mdf))}
        firsts = zip(plain.items(), _select(mdf, index, plain, range(1)), strict=True)
        kept = {n: channel for (n, channel), first in firsts if _is_signal(channel, first.samples)}
        left_out += [channel.name for n, channel in channels.items() if n not in kept]
        if kept:
            name = getattr(records, "acq_name", "") or f"group {index + 1}"
            groups.append(_Group(index, name, records.cycles_nr, _is_timed(mdf, index), kept))
    note_left_out(left_out, note)
    timed = [group for group in groups if group.timed]
    if timed:
        note_untimed([c.name for g in groups if not g.timed for c in g.channels.values()], note)
    return timed or groups


def _may_be_signal(channel: Any, old: bool) -> bool:
    to_text = _TEXT_CONVERSIONS_3 if old else _TEXT_CONVERSIONS
    if channel.conversion and channel.conversion.conversion_type in to_text:
        return False
    return (old or channel.channel_type != _VARIABLE_LENGTH) and not _BUS_FRAME.match(channel.name)


def _is_signal(channel: Any, samples: NDArray) -> bool:
    counter = samples.dtype.kind in "iu" and names_a_counter(channel.name)
    return samples.ndim == 1 and samples.dtype.kind in "iufb" and not counter


def _is_timed(mdf: Any, index: int) -> bool:
    """A group may also run over angle or distance, or over nothing."""
    if _is_old(mdf):
        return index in mdf.masters_db
    records = mdf.groups[index].channel_group
    owner = records.cg_master_index if records.flags & _REMOTE_MASTER else index
    master = mdf.masters_db.get(owner)
    return master is not None and mdf.groups[owner].channels[master].sync_type == _SYNC_TIME


def _start(header: Any, source: Source) -> int | None:
    if header.abs_time < DAY:  # a logger without a clock starts in 1970
        return None
    local = header.time_flags & _LOCAL_TIME
    return start_from_ticks(header.abs_time, source) if local else header.abs_time


def _start_3(header: Any, identity: bytes, source: Source) -> int | None:
    """From version 3.20 there is a stamp in local standard time, with its offset from UTC."""
    if (stamp := getattr(header, "abs_time", 0)) >= DAY:
        if identity[16:].startswith(b"amdf"):  # asammdf writes the stamp in UTC
            return stamp
        if header.tz_offset:  # 0 is also what a logger writes that does not know its zone
            return stamp - header.tz_offset * 3600 * SECOND
    try:
        shown = datetime.strptime((header.date + header.time).decode(), "%d:%m:%Y%H:%M:%S")
    except ValueError:
        return start_from_ticks(stamp, source)
    wall_time = to_nanoseconds(shown.replace(tzinfo=UTC)) + stamp % SECOND
    return start_from_ticks(wall_time, source)


def _blocks(mdf: Any, group: _Group, names: list[str], start: int | None) -> Iterator[Block]:
    channels = dict(zip(names, group.channels.values(), strict=True))
    units = {name: _unit(channel) for name, channel in channels.items()}
    for span in spans(group.rows, len(names)):
        signals = _select(mdf, group.index, group.channels, span)
        if any(len(signal.samples) != len(span) for signal in signals):
            raise damaged(f"{group.name!r} does not hold the {group.rows:,} records it claims")
        times = elapsed(signals[0].timestamps) if group.timed else None
        if times is not None and start is not None:
            times = after(start, times)
        samples = map(_valid_samples, signals, channels.values())
        yield Block(dict(zip(names, samples, strict=True)), times, units)


def _select(mdf: Any, group: int, channels: dict[int, Any], rows: range) -> list[Any]:
    places = [(None, group, index) for index in channels]
    if not places:
        return []
    return mdf.select(places, record_offset=rows.start, record_count=len(rows), copy_master=False)


def _unit(channel: Any) -> str:
    """A channel's own unit overrides that of its conversion."""
    return (channel.unit or (channel.conversion.unit if channel.conversion else "")).strip()


def _valid_samples(signal: Any, channel: Any) -> NDArray:
    invalid = True if getattr(channel, "flags", 0) & _ALL_INVALID else signal.invalidation_bits
    if invalid is None:
        return signal.samples
    return np.ma.masked_array(signal.samples, np.asarray(invalid, bool))
