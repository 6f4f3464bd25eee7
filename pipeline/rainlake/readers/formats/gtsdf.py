"""DTU's General Time Series Data Format, in HDF5, as HAWC2 writes it."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rainlake.readers.arrays import hdf5_file
from rainlake.readers.arrays.variables import Variable, texts
from rainlake.readers.binary_file import check_shape, damaged, spans
from rainlake.readers.channel_names import distinct
from rainlake.readers.recording import Block, Source
from rainlake.readers.ticks import after, elapsed, unix_unit

NAME = "GTSDF (HAWC2 HDF5)"


def recognises(head: bytes, path: Path) -> bool:
    if not hdf5_file.has_mark(head):
        return False
    root = hdf5_file.contents(path).groups[""]
    return root.text("type").lower() == "general time series data format"


def read(source: Source) -> Iterator[Block]:
    file = hdf5_file.contents(source.path)
    held = {variable.path: variable for variable in file.variables}
    groups = [group for path, group in file.groups.items() if re.fullmatch(r"block\d+", path)]
    groups.sort(key=lambda group: int(group.path.removeprefix("block")))
    if len(groups) < (stated := file.groups[""].number("no_blocks", 0)):
        source.note(
            f"The file holds only {len(groups):,} of the {stated:,.0f} blocks that it states."
        )
    tables = [held.get(f"{group.path}/data") for group in groups]
    shapes = {table.shape[1:] if table else () for table in tables}
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1:
        raise damaged("the file's blocks do not all hold a table of the same channels")
    check_shape(0, width := shape[0])

    def per_channel(path: str) -> NDArray | None:
        if path in held and held[path].shape != shape:
            raise damaged(f"{path!r} does not have one entry for each of the {width} channels")
        return file.load([(held[path], ())])[0] if path in held else None

    given = texts(per_channel("attribute_names")) or [f"channel_{n + 1}" for n in range(width)]
    names = distinct(given, source.note)
    units = dict(zip(names, texts(per_channel("attribute_units")), strict=False))
    timed = [f"{g.path}/time" in held or "time_step" in g.attributes for g in groups]
    is_clock = None
    for group in groups:
        data, time = held[f"{group.path}/data"], held.get(f"{group.path}/time")
        if time and time.shape != data.shape[:1]:
            raise damaged(f"{time.path!r} does not have one entry for each row")
        gains, offsets = (per_channel(f"{group.path}/{name}") for name in ("gains", "offsets"))
        for rows in spans(data.shape[0], width):
            part = (slice(rows.start, rows.stop),)
            stored, *ticks = file.load([(each, part) for each in (data, time) if each])
            times = None
            if any(timed):
                times = _times(group, ticks[0] if ticks else np.arange(rows.start, rows.stop))
                if is_clock is None:
                    is_clock = unix_unit(times[0] / np.timedelta64(1, "s")) == "s"
                times = after(0, times) if is_clock else times
            samples = _unpacked(stored, gains, offsets)
            yield Block(dict(zip(names, samples.T, strict=True)), times, units)


def _times(block: Variable, ticks: NDArray) -> NDArray:
    start = elapsed(np.array([block.number("time_start", 0)]))
    return start + elapsed(ticks.astype(np.float64) * block.number("time_step", 1))


def _unpacked(stored: NDArray, gains: NDArray | None, offsets: NDArray | None) -> NDArray:
    if stored.dtype.kind in "iu":  # the largest integer stands for a missing sample
        stored = np.where(stored == np.iinfo(stored.dtype).max, np.nan, stored)
    scaled = stored if gains is None else stored * gains
    return scaled if offsets is None else scaled + offsets
