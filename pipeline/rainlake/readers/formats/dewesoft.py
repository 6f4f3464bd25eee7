"""Dewesoft .d7d and .dxd, through the vendor's library in dwdatareader."""

import struct
from collections import Counter, defaultdict
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import DAY, to_nanoseconds
from rainlake.errors import DataError, require
from rainlake.readers import library_process
from rainlake.readers.binary_file import BinaryFile, check_width, damaged, spans
from rainlake.readers.channel_names import distinct, listing, note_left_out
from rainlake.readers.formats import dewesoft_library
from rainlake.readers.recording import Block, Note, Source
from rainlake.readers.ticks import after, elapsed

NAME = "Dewesoft"

_MARK = b"MULTI_STREAM_FILE"
_ALWAYS_SLOW, _TRIGGERED = 1, (2, 3)  # ways of storing
_INDEX_MARK, _PAGE_HEADER_BYTES = b"___INDEX", 32
_STREAM = struct.Struct("<8xqqI9xq")  # first and last page, bytes in the last, link to the next

_Piece = tuple[NDArray, NDArray]  # seconds, and a row of values for each channel


def recognises(head: bytes, path: Path) -> bool:
    return head.startswith(_MARK) and b"\0" in head[:128]


def read(source: Source) -> Iterator[Block]:
    with source.path.open("rb") as stream:
        _check_streams(BinaryFile(stream))
    if find_spec("dwdatareader") is None:
        require("dwdatareader", "dewesoft")
    file = library_process.call(dewesoft_library.description, source.path)
    _check_storing(file["storing"], source.note)
    start = to_nanoseconds(file["start"])
    channels = file["channels"]
    tick = 1 / max(file["rate"], 1.0)
    spread: dict[str, int] = {}
    for group in _groups(channels, source.note):
        units = {name: channels[number]["unit"].strip() for name, number in group.items()}
        rows = channels[next(iter(group.values()))]["rows"]
        for seconds, values in _whole_runs(_pieces(source.path, group, rows)):
            if (np.diff(seconds) == 0).any():
                seconds, spread = _spread(seconds, tick), spread | group
            times, samples = elapsed(seconds), dict(zip(group, values, strict=True))
            yield Block(samples, after(start, times) if start >= DAY else times, units)
    if spread:
        source.note(
            f"Samples that share a time are spread in order over {tick:g} s: {listing(spread)}."
        )


def _pieces(path: Path, group: dict[str, int], rows: int) -> Iterator[_Piece]:
    for span in spans(rows, 2 * len(group)):
        seconds, values = library_process.call(
            dewesoft_library.samples, path, list(group.values()), span
        )
        if not (seconds == seconds[0]).all():
            raise damaged(f"the times of {listing(group)} are missing or do not agree")
        yield seconds[0], values


def _whole_runs(pieces: Iterator[_Piece]) -> Iterator[_Piece]:
    """The same samples, cut so that those of one time stay together."""
    seconds, values = next(pieces)
    for later, more in pieces:
        if joining := int(np.argmax(np.append(later != seconds[-1], True))):
            seconds = np.append(seconds, later[:joining])
            values = np.hstack([values, more[:, :joining]])
        if joining < len(later):
            yield seconds, values
            seconds, values = later[joining:], more[:, joining:]
    yield seconds, values


def _spread(seconds: NDArray, tick: float) -> NDArray:
    """GPS and bus messages get the time of the main sample clock, so several may share a tick."""
    firsts = np.flatnonzero(np.append(True, np.diff(seconds) != 0))
    counts = np.diff(firsts, append=len(seconds))
    room = np.minimum(tick, np.abs(np.diff(seconds[firsts], append=np.inf)))
    place = np.arange(len(seconds)) - np.repeat(firsts, counts)
    return seconds + place * np.repeat(room / counts, counts)


def _check_streams(file: BinaryFile) -> None:
    """The streams that the index lists must end within the file. Other layouts pass."""
    head = file.take(512)
    if not 0 <= (at := head.find(_INDEX_MARK)) < 496:
        return
    page = int.from_bytes(head[at + 8 : at + 16], "little")
    file.must_reach(page)
    file.seek(page + _PAGE_HEADER_BYTES)
    count = int.from_bytes(file.take(12)[:4], "little")
    for number in range(1, min(count, 40) + 1):  # as many as the first page holds
        _, last, used, link = _STREAM.unpack(file.take(_STREAM.size))
        if link != 4 + number * _STREAM.size and (number < count or number == 1):
            return
        if last > 0:
            file.must_reach(last + _PAGE_HEADER_BYTES + used)


def _check_storing(storing: int, note: Note) -> None:
    if storing == _ALWAYS_SLOW:
        raise DataError(
            "the file holds only the statistics of each interval, and no samples. Record with "
            'the storing type "always fast".'
        )
    if storing in _TRIGGERED:
        note(
            "The file has samples only around its triggers. The cycles between those are not "
            "counted."
        )


def _groups(channels: list[dict[str, Any]], note: Note) -> list[dict[str, int]]:
    """The numbers of the channels that share their times, by name."""
    note_left_out([c["name"] for c in channels if c["rows"] is None and not c["on_can"]], note)
    if on_can := [each["name"] for each in channels if each["on_can"]]:
        note(
            "Left out because they are CAN signals that Dewesoft's library does not decode: "
            f"{listing(on_can)}. Export them as CSV or MDF 4."
        )
    if empty := [each["name"] for each in channels if each["rows"] == 0]:
        note(f"Left out because they have no samples: {listing(empty)}.")
    kept = {number: each for number, each in enumerate(channels) if each["rows"]}
    check_width(len(kept))
    repeats = Counter(each["name"] for each in kept.values())
    names = [c["long_name" if repeats[c["name"]] > 1 else "name"] for c in kept.values()]
    if longer := [n for n, c in zip(names, kept.values(), strict=True) if n != c["name"]]:
        note(f"Channels that share a name have their long names: {listing(longer)}.")
    groups: dict[Any, dict[str, int]] = defaultdict(dict)
    for name, (number, channel) in zip(distinct(names, note), kept.items(), strict=True):
        groups[(channel["rate"], channel["rows"]) if channel["rate"] else number][name] = number
    return list(groups.values())
