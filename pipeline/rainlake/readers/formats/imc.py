"""imc FAMOS .raw and .dat, in format 2."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import DAY, SECOND
from rainlake.errors import DataError
from rainlake.readers.binary_file import BinaryFile, check_width, damaged, spans
from rainlake.readers.channel_names import (
    distinct,
    listing,
    note_left_out,
    note_untimed,
)
from rainlake.readers.formats.common.header_start import start_from_ticks
from rainlake.readers.formats.imc_layout import (
    Buffer,
    Component,
    Field,
    Layout,
    Name,
    Packing,
    unsupported,
)
from rainlake.readers.recording import Block, Source
from rainlake.readers.ticks import after, elapsed, evenly_spaced

NAME = "imc FAMOS"

_FORMAT_2, _FORMAT_3 = b"|CF,", b"|imc3,"
_EVENLY_SPACED, _OVER_TIME, _CURVE = 1, 2, 3  # the other kinds of field are complex
_TRANSITIONAL, _SIX_BYTES = 9, 13
_TYPES = {1: "u1", 2: "i1", 3: "u2", 4: "i2", 5: "u4", 6: "i4", 7: "f4", 8: "f8", 11: "u2"}
_TYPES |= {_SIX_BYTES: "u8"}
_SECONDS = {"s": 1.0, "sec": 1.0, "ms": 1e-3, "µs": 1e-6, "us": 1e-6, "min": 60.0, "h": 3600.0}
_FIRST_REAL_START = 3654 * DAY  # an unset trigger time is 1 January 1980


@dataclass(frozen=True)
class _Samples:
    """Where a component's samples lie."""

    start: int
    buffer: Buffer
    packing: Packing
    scale: tuple[float, float] | None

    def __len__(self) -> int:
        _, size, _, _, _, offset, run, gap = self.packing
        runs, rest = divmod(max(0, self.buffer.filled - offset), run * size + gap)
        return runs * run + min(run, rest // size)

    def read(self, file: BinaryFile, rows: range) -> NDArray:
        _, size, kind, _, _, offset, run, gap = self.packing
        if gap or self.buffer.oldest:
            index = np.arange(rows.start, rows.stop)
            places = self.buffer.oldest + offset + index * size + index // run * gap
            stored = file.mapped(self.start, self.buffer.length)
            raw = np.stack([stored.take(places + n, mode="wrap") for n in range(size)], axis=1)
        else:
            file.seek(self.start + offset + rows.start * size)
            raw = file.array("u1", len(rows) * size).reshape(-1, size)
        if kind == _SIX_BYTES:
            raw = np.pad(raw, ((0, 0), (0, 2)))
        values = np.asarray(raw).view(f"<{_TYPES[kind]}")[:, 0]
        if self.scale is None or self.scale == (1, 0):
            return values
        with np.errstate(over="ignore", invalid="ignore"):
            return values.astype(np.float64) * self.scale[0] + self.scale[1]


class _Timing(NamedTuple):
    start: int | None
    first: float
    step: float
    """Seconds between samples, or in one unit of `track`."""
    track: _Samples | None

    def times(self, file: BinaryFile, rows: range) -> NDArray:
        if self.track is None:
            return evenly_spaced(rows, self.step, self.first)
        return elapsed(self.track.read(file, rows), round(self.step * SECOND))


class _Channel(NamedTuple):
    name: Name
    unit: str
    samples: _Samples
    timing: _Timing | None

    def read(self, file: BinaryFile, rows: range) -> NDArray:
        values = self.samples.read(file, rows)
        return (values >> (self.name.bit - 1)) & 1 if self.name.bit else values


def recognises(head: bytes, path: Path) -> bool:
    return head.startswith((_FORMAT_2, _FORMAT_3))


def read(source: Source) -> Iterator[Block]:
    source = source.noting_once()
    with source.path.open("rb") as stream:
        file = BinaryFile(stream)
        if file.take(min(file.size, len(_FORMAT_3))) == _FORMAT_3:
            raise DataError(
                "this is an imc file in format 3, which Rainlake does not read. "
                "Save it in the older imc2 format, or export it as ASCII or MDF."
            )
        channels = _channels(Layout(file), source)
        check_width(len(channels))
        names = [c.name for c in channels]
        unique = distinct([n.text for n in names], source.note, [n.group for n in names])
        clocks = [c.timing is not None and c.timing.start is not None for c in channels]
        if any(clocks) and not all(clocks):
            source.note(
                "Only some channels have a start time, so the time of each channel is measured "
                "from its own start."
            )
        groups: dict[tuple[int, _Timing | None], dict[str, _Channel]] = defaultdict(dict)
        for name, channel in zip(unique, channels, strict=True):
            groups[len(channel.samples), channel.timing][name] = channel
        for (rows, timing), group in groups.items():
            units = {name: channel.unit for name, channel in group.items()}
            start = timing.start if timing and all(clocks) else None
            for span in spans(rows, len(group)):
                times = timing.times(file, span) if timing else None
                if times is not None and start is not None:
                    times = after(start, times)
                yield Block({name: c.read(file, span) for name, c in group.items()}, times, units)


def _channels(layout: Layout, source: Source) -> list[_Channel]:
    if not layout.closed:
        source.note("The logger has not closed the file, so its last samples may be missing.")
    channels, left_out, empty = [], list(layout.other_names), []
    for field in layout.fields:
        x = next((each for each in field.components if each.is_x), None)
        for y in (each for each in field.components if not each.is_x):
            names = y.names or (x.names if x else []) or [Name("", "", 0)]
            if not _is_history(field, y):
                left_out += [name.text for name in names]
                continue
            if not len(samples := _samples(layout, y, names[0].text)):
                empty += [name.text for name in names]
                continue
            if field.kind == _EVENLY_SPACED:
                timing = _even_timing(y, samples, source)
            elif x is None or len(track := _samples(layout, x, names[0].text)) != len(samples):
                raise damaged(f"{names[0].text!r} does not have one x value for each sample")
            elif x.unit in _SECONDS:
                timing = _Timing(_start(y, samples, source), 0.0, _SECONDS[x.unit], track)
            else:
                timing = None
                source.note(f"The x values of {names[0].text!r} are not times, and are left out.")
            if y.digital and not all(1 <= n.bit <= 16 and _is_word(samples) for n in names):
                raise damaged(f"{names[0].text!r} is not a bit of a 16-bit word")
            own = names if y.digital else [names[0]._replace(bit=0)]
            channels += [_Channel(name, y.unit, samples, timing) for name in own]
    note_left_out(left_out, source.note)
    if empty:
        source.note(f"Left out because they have no samples: {listing(empty)}.")
    timed = [channel for channel in channels if channel.timing]
    if timed:
        note_untimed([c.name.text for c in channels if not c.timing], source.note)
    return timed or channels


def _is_word(samples: _Samples) -> bool:
    return _TYPES[samples.packing.kind] == "u2" and samples.scale is None


def _is_history(field: Field, y: Component) -> bool:
    """Whether this is a time history, and not a spectrum, a matrix or a list of texts."""
    spectrum = field.kind == _EVENLY_SPACED and y.axis.unit.endswith("Hz")
    text = y.packing is not None and y.packing.kind == 10
    real = field.kind in (_EVENLY_SPACED, _OVER_TIME, _CURVE)
    return real and not (field.segmented or spectrum or text)


def _samples(layout: Layout, component: Component, name: str) -> _Samples:
    packing = component.packing
    if packing is None or not (buffers := list(dict.fromkeys(layout.buffers[packing.buffer]))):
        raise damaged(f"the file does not say where the samples of {name!r} are")
    if component.has_events or len(buffers) > 1:
        raise unsupported(f"several triggered events in {name!r}")
    if component.axis.reduced or packing.kind == _TRANSITIONAL:
        raise unsupported(f"reduced samples (transitional recording) in {name!r}")
    if packing.kind not in _TYPES or packing.mask:
        raise unsupported(f"an unknown or masked number format in {name!r}")
    buffer, store = buffers[0], layout.stores.get(buffers[0].store, range(0))
    size = 6 if packing.kind == _SIX_BYTES else np.dtype(_TYPES[packing.kind]).itemsize
    fits = max(buffer.filled, buffer.oldest) <= buffer.length <= len(store) - buffer.offset
    if not fits or packing.size != size or not packing.run:
        raise damaged(f"the file does not hold the samples that it states for {name!r}")
    return _Samples(store.start + buffer.offset, buffer, packing, component.scale)


def _even_timing(y: Component, samples: _Samples, source: Source) -> _Timing | None:
    step, unit, first, _ = y.axis
    if not unit and step != 1:
        unit = "s"
        source.note("An x axis has no unit, and is taken as seconds.")
    if unit not in _SECONDS:
        return None
    first = samples.buffer.first if first is None else first
    return _Timing(_start(y, samples, source), first * _SECONDS[unit], step * _SECONDS[unit], None)


def _start(y: Component, samples: _Samples, source: Source) -> int | None:
    if y.trigger is None:
        return None
    added = elapsed(np.array([samples.buffer.added_seconds])).view(np.int64)
    if (wall_time := y.trigger.wall_time + int(added[0])) < _FIRST_REAL_START:
        return None
    if y.trigger.zone_minutes is None or (y.trigger.summer and source.options.timezone):
        return start_from_ticks(wall_time, source)
    if y.trigger.summer:
        source.note(
            f"The start time is in summer time, and is taken as {y.trigger.zone_minutes:g} "
            "minutes ahead of UTC, as the file states. Use --timezone to change that."
        )
    return wall_time - round(y.trigger.zone_minutes * 60) * SECOND
