"""ASAM MDF 4, through asammdf."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rainlake.clock import DAY
from rainlake.errors import DataError, require
from rainlake.readers.binary_file import BinaryFile, check_width, damaged, spans
from rainlake.readers.channel_names import distinct, listing, names_a_counter, note_left_out
from rainlake.readers.recording import Block, Note, Source
from rainlake.readers.table.typed_time import in_utc
from rainlake.readers.ticks import after, elapsed

NAME = "ASAM MDF"

_FINISHED, _UNFINISHED = b"MDF     ", b"UnFinMF "

# Codes of the standard.
_LOCAL_TIME = 1  # a flag of the header
_REMOTE_MASTER = 1 << 3  # of a group
_ALL_INVALID = 1  # of a channel
_HEADER_AT = 64
_SYNC_TIME = 1
_VIRTUAL_CHANNELS = 3, 6
_TEXT_CONVERSIONS = 7, 8, 10, 11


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
    with source.path.open("rb") as stream:
        file = BinaryFile(stream)
        _check_identity(file.take(16))
        _check_links(file)
        asammdf = require("asammdf", "mdf")
        with asammdf.MDF(stream, process_bus_logging=False, use_display_names=False) as mdf:
            for group in mdf.groups:
                _check_records(group)
            groups = _groups(mdf, source.note)
            signals = [(c.name, g.name) for g in groups for c in g.channels.values()]
            check_width(len(signals))
            names = iter(distinct([n for n, _ in signals], source.note, [g for _, g in signals]))
            start = _start(mdf.header, source)
            for group in groups:
                yield from _blocks(mdf, group, [next(names) for _ in group.channels], start)


def _check_identity(identity: bytes) -> None:
    if identity.startswith(_UNFINISHED):
        raise DataError("its logger has not finalised it. Open and save it with asammdf first.")
    if not identity[8:].startswith(b"4."):
        raise DataError("this is MDF older than version 4. Convert it, as asammdf can.")


def _check_links(file: BinaryFile) -> None:
    """Every block must lie whole in the file. asammdf passes over some that do not."""
    waiting, seen = {_HEADER_AT}, {0}
    while waiting:
        seen.add(address := waiting.pop())
        file.must_reach(address)
        file.seek(address)
        mark, length, links = struct.unpack("<2s6xQQ", file.take(24))
        if mark != b"##":
            raise damaged(f"there is no block at byte {address:,}")
        file.must_reach(address + length)
        waiting |= set(file.array("<u8", links).tolist()) - seen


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
        firsts = zip(channels.items(), _select(mdf, index, channels, range(1)), strict=True)
        kept = {n: channel for (n, channel), first in firsts if _is_signal(channel, first.samples)}
        left_out += [channel.name for n, channel in channels.items() if n not in kept]
        if kept:
            name = records.acq_name or f"group {index + 1}"
            groups.append(_Group(index, name, records.cycles_nr, _is_timed(mdf, index), kept))
    note_left_out(left_out, note)
    timed = [group for group in groups if group.timed]
    if timed and (untimed := [c.name for g in groups if not g.timed for c in g.channels.values()]):
        note(f"Left out for having no times, unlike the rest: {listing(untimed)}.")
    return timed or groups


def _is_signal(channel: Any, samples: NDArray) -> bool:
    if channel.conversion and channel.conversion.conversion_type in _TEXT_CONVERSIONS:
        return False
    counter = samples.dtype.kind in "iu" and names_a_counter(channel.name)
    return samples.ndim == 1 and samples.dtype.kind in "iufb" and not counter


def _is_timed(mdf: Any, index: int) -> bool:
    """A group may also run over angle or distance, or over nothing."""
    records = mdf.groups[index].channel_group
    owner = records.cg_master_index if records.flags & _REMOTE_MASTER else index
    master = mdf.masters_db.get(owner)
    return master is not None and mdf.groups[owner].channels[master].sync_type == _SYNC_TIME


def _start(header: Any, source: Source) -> int | None:
    if header.abs_time < DAY:  # a logger without a clock starts in 1970
        return None
    zone = source.options.timezone if header.time_flags & _LOCAL_TIME else None
    if header.time_flags & _LOCAL_TIME and not zone:
        source.note("Its start is in local time, and is taken as UTC. --timezone sets that.")
    return int(in_utc(pa.array([header.abs_time], pa.timestamp("ns")), zone).view(np.int64)[0])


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
    return mdf.select(places, record_offset=rows.start, record_count=len(rows), copy_master=False)


def _unit(channel: Any) -> str:
    """A channel's own unit overrides that of its conversion."""
    return (channel.unit or (channel.conversion.unit if channel.conversion else "")).strip()


def _valid_samples(signal: Any, channel: Any) -> NDArray:
    invalid = True if channel.flags & _ALL_INVALID else signal.invalidation_bits
    if invalid is None:
        return signal.samples
    return np.ma.masked_array(signal.samples, np.asarray(invalid, bool))
