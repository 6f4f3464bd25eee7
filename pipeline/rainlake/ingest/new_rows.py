"""Writes the rows of a file that have not been ingested yet, as drafts of signal files."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import DataError
from rainlake.ingest import timeline
from rainlake.ingest.odd_times import OddTimes
from rainlake.ingest.state_codes import StateCodes
from rainlake.ingest.target import IngestOptions, Target
from rainlake.ingest.timeline import Content, group_key, has_clock
from rainlake.lake import paths
from rainlake.lake.ledger import digest
from rainlake.lake.receipts import Group, Receipt, active, source_of
from rainlake.lake.signal_writer import SignalWriter, TooManyDays
from rainlake.readers.recording import Block, Note


def write_new_rows(
    target: Target,
    path: Path,
    blocks: Iterator[Block],
    receipt: Receipt,
    options: IngestOptions,
    note: Note,
) -> tuple[dict[str, str], int]:
    """Write the rows that the receipt does not have yet, and add them to it.

    Returns the draft of each new signal file by its final path, and the number of samples.
    """
    taken = dict(receipt.groups)
    contents: dict[str, Content] = {}
    writers: dict[str, SignalWriter] = {}
    stem = re.sub(r"[^\w-]", "_", path.stem, flags=re.ASCII).lstrip("_")[:60] or "file"
    samples, intake, odd_times = 0, target.intake, OddTimes(note)
    codes = StateCodes(path, intake.states, partial(_has_numbers, target, path, options, note))
    with ExitStack() as stack:
        for block in blocks:
            key = group_key(block)
            content = contents.setdefault(key, Content())
            known = taken[key].rows if key in taken else 0
            new = block.rows(max(0, known - content.rows))
            content.add(block)
            if not len(new):
                continue
            if key not in writers:
                origin = source_of(path), receipt.head, receipt.start, receipt.version
                name = f"{stem}-{digest(origin, key, known)}"
                writers[key] = stack.enter_context(
                    SignalWriter(target.lake, target.asset, paths.INCOMING, name)
                )
            row, start = content.rows - len(new), receipt.start
            if start is None and not has_clock(new):
                raise DataError(f"{path}: only some of the file's channels have dates.")
            times = timeline.times_of(new, row, start or 0, receipt.rate or 1.0)
            if new.stamps is not None and key in taken and row == known:
                times = _after_stored(times, new.stamps, taken[key].last_time)
            odd_times.check(new)
            try:
                writers[key].write(times, codes.channels(new), new.units)
            except TooManyDays as error:
                raise DataError(f"{path}: {error}") from None
            samples += len(new) * len(new.channels)
            ends = [int(times.min()), int(times.max())]
            if before := receipt.groups.get(key):
                ends += before.first_time, before.last_time
            group = Group(
                list(new.channels),
                content.rows,
                content.digest(),
                min(ends),
                max(ends),
                content.values(),
            )
            receipt.groups[key] = group
    if codes.labels != intake.states:  # before any file with a new code is in place
        intake.states = codes.labels
        intake.save(target.lake, target.asset)
    drafts = {p: draft for writer in writers.values() for p, draft in writer.files.items()}
    return drafts, samples


def _has_numbers(
    target: Target, path: Path, options: IngestOptions, note: Note, channel: str
) -> bool:
    """Whether a channel that now becomes a state channel has rows that are to stay."""
    others = [
        each.name
        for each in active(target.receipts.all())
        if any(channel in group.channels for group in each.groups.values())
    ]
    if options.replace and set(others) - {path.name}:
        note(
            f"Other files stored {channel!r} as plain numbers, not as states. Replace each of "
            "those files too."
        )
    return bool(others) and not options.replace


def _after_stored(times: NDArray, stamps: NDArray, last_time: int) -> NDArray:
    """A coarse stamp may get more rows than it was spread for. They must follow the stored ones."""
    size = int(np.argmax(np.append(stamps != stamps[0], True)))
    if not times[0] <= last_time < times[size - 1]:
        return times
    room = int(times[size - 1]) - last_time
    return np.r_[last_time + room * np.arange(1, size + 1) // size, times[size:]]
