"""Ingests the new rows of one file into an asset, atomically."""

import hashlib
import os
import re
import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np
import xxhash
from numpy.typing import NDArray

from rainlake.clock import SECOND, time_text
from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError
from rainlake.ingest import timeline
from rainlake.ingest.odd_times import OddTimes
from rainlake.ingest.state_codes import StateCodes
from rainlake.ingest.timeline import Content, group_key, has_clock
from rainlake.ingest.versions import corrected_by, is_read_differently, overlaps, same_but_for_zone
from rainlake.lake import paths
from rainlake.lake.compacted import take_out
from rainlake.lake.intake import Intake
from rainlake.lake.ledger import digest
from rainlake.lake.receipts import READING, Group, Receipt, Receipts
from rainlake.lake.signal_writer import SignalWriter, TooManyDays
from rainlake.readers.detect import read_file
from rainlake.readers.recording import Block, Note, Source
from rainlake.storage.store import Store, stamp_of
from rainlake.wording import plural

_SETTLE_SECONDS = 600
_READ_OTHERWISE = (
    "an older Rainlake read this file differently, and probably wrongly. `rainlake inspect` "
    "shows how the file is read now"
)


@dataclass(frozen=True)
class IngestOptions:
    read: ReadOptions
    start: int | None = None
    rate: float | None = None
    replace: bool = False

    def digest(self) -> str:
        return digest(self.read, self.start, self.rate)


@dataclass
class Target:
    """The asset that files go into. Its receipts and its intake are updated in place."""

    lake: Store
    asset: str
    receipts: Receipts
    intake: Intake


class FileIngest:
    def __init__(self, target: Target, path: Path, options: IngestOptions, note: Note) -> None:
        self.target, self.lake, self.receipts = target, target.lake, target.receipts
        self.path, self.options, self.note = path, options, note
        self.source = digest(str(path.resolve()))
        self.stamp, self.growing = _state_of(path)
        self._odd_times = OddTimes(note)

    def run(self) -> int:
        """Returns the number of samples added."""
        same_path, options = self.receipts.from_source(self.source), self.options
        done = [r for r in same_path if (r.stamp, r.options) == (self.stamp, options.digest())]
        if not options.replace and any(
            r.growing == self.growing and r.reading == READING for r in done
        ):
            return 0
        blocks = self._blocks(self.note)
        first = next(blocks)
        head, content = timeline.head_digest(first), _digest_of(self.path)
        same_file = [each for each in same_path if each.stamp == self.stamp]
        same_file += self.receipts.with_content(content)
        grown = None if options.replace else self._grown_since_removal(head)
        if not (options.replace or grown) and self._was_withdrawn(
            same_file, head, has_clock(first)
        ):
            self.note(
                "The rows of this file were replaced or removed earlier, so they are skipped. "
                "Use --replace to ingest them again."
            )
            return 0
        same_file, own = _active_receipts(same_file), _active_receipts(same_path)
        earlier, replaced = None, []
        if options.replace:
            replaced = self._certainly_replaced(same_file, own, head, has_clock(first))
        if not replaced:
            earlier = grown or self._continued(head, has_clock(first), same_file)
        if not options.replace:
            self._refuse_different_reading(first, earlier, own)
        if earlier:
            receipt = replace(earlier, groups=dict(earlier.groups), files=list(earlier.files))
        else:
            start, rate = self._placement(first, next(iter(replaced), None))
            receipt = Receipt(self.path.name, self.source, "", "", head, start, rate, {}, [])
            taken = {path for each in own + replaced for path in each.files}
            receipt.ingested_ns = time.time_ns()
            receipt.version = digest(sorted(taken.union(self.target.intake.withdrawn)))
        if receipt.source == self.source or _was_moved(receipt):
            receipt.name, receipt.source = self.path.name, self.source
            receipt.path, receipt.full_path = str(self.path), str(self.path.resolve())
            receipt.stamp, receipt.options, receipt.content = self.stamp, options.digest(), content
            receipt.growing, receipt.reading = self.growing, READING
        try:
            files, samples = self._write(chain([first], blocks), receipt)
            if not earlier:
                replaced = self._all_replaced(receipt, replaced, own)
            if receipt.start is not None:
                self._refuse_overlap(receipt, [earlier] if earlier else replaced)
            self._withdraw(replaced)
            for target, draft in files.items():
                self.lake.move(draft, target)
        finally:
            self.lake.clear(paths.INCOMING)
        self.target.intake.add_arrivals(files)
        self._note_removed_spans(receipt, list(files))
        if grown and files:
            receipt.is_withdrawn, receipt.is_removed, receipt.withdrawn_ns = False, False, None
        receipt.files += files
        if receipt != earlier:
            for before in [earlier] if earlier else replaced:
                self.receipts.remove(before)
            for each in (
                *(
                    replace(r, is_withdrawn=True, stamp="", withdrawn_ns=receipt.ingested_ns)
                    for r in replaced
                ),
                receipt,
            ):
                self.receipts.add(each)
        return samples

    def _blocks(self, note: Note) -> Iterator[Block]:
        return read_file(Source(self.path, self.options.read, note, self.growing))

    def _was_withdrawn(self, same_file: list[Receipt], head: str, clock: bool) -> bool:
        """Whether this is a copy of a version that no longer counts."""
        alike = same_file or [
            r for r in self.receipts.beginning_with(head) if clock and not r.is_removed
        ]
        is_new_version = _active_receipts(
            self.receipts.from_source(self.source)
        )  # which is refused
        return bool(alike) and not _active_receipts(alike) and not is_new_version

    def _certainly_replaced(
        self, same_file: list[Receipt], own: list[Receipt], head: str, clock: bool
    ) -> list[Receipt]:
        """The receipts that are known to be replaced before the whole file is read."""
        alike = _active_receipts(self.receipts.beginning_with(head))
        found = same_file + [each for each in alike if clock or each.source == self.source]
        # If a scheduled ingest has taken this version already, the one before it is meant.
        is_taken = any((r.stamp, r.options) == (self.stamp, self.options.digest()) for r in own)
        if len(own) == 2 and is_taken:
            return own
        if not found and len(own) == 1:
            found = own
        return _distinct(found)

    def _all_replaced(
        self, receipt: Receipt, replaced: list[Receipt], own: list[Receipt]
    ) -> list[Receipt]:
        if not self.options.replace:
            is_placed = receipt.start is not None and self.options.start is not None
            if not is_placed and (corrected := corrected_by(receipt, own)):
                self._refuse(
                    f"the file is another version of the rows that began at {_began(corrected[0])}"
                )
            if own and receipt.start is not None:
                self.note(
                    "Earlier rows from this path stay in the lake. If this file corrects them, "
                    "use --replace."
                )
            return []
        replaced = _distinct(replaced + corrected_by(receipt, own))
        if not replaced and not own:  # it was moved. Any name may stand for other days too
            others = _active_receipts(self.receipts.all())
            moved = [each for each in others if each.name == self.path.name and _was_moved(each)]
            replaced = corrected_by(receipt, moved) or same_but_for_zone(receipt, others)
        if own and not replaced:
            raise DataError(
                f"{self.path}: {len(own)} recordings came from files with this name, and it is "
                "not clear which one to replace. Remove the wrong one with `rainlake remove "
                "--since`."
            )
        for each in replaced:
            self.note(f"The file replaces the rows that began at {_began(each)}.")
        if not replaced:
            self.note("Nothing came from this file before, so nothing is replaced.")
        if others := [each for each in own if each not in replaced]:
            count = plural(len(others), "other recording")
            self.note(
                f"The lake still counts {count} with this file name. The last began at "
                f"{_began(others[-1])}."
            )
        return replaced

    def _withdraw(self, replaced: list[Receipt]) -> None:
        """Remove the old rows before adding the new ones. A crash in between is recorded."""
        if old := {path for each in replaced for path in each.files}:
            lake, asset, intake = self.lake, self.target.asset, self.target.intake
            intake.withdraw(old)
            why = (
                f"{self.path}: replacing the rows of this file was interrupted. Use --replace "
                "again."
            )
            intake.refused[str(self.path.resolve())] = why
            intake.save(lake, asset)
            for path in old - take_out(lake, asset, old):
                lake.delete(path)

    def _continued(self, head: str, clock: bool, same_file: list[Receipt]) -> Receipt | None:
        """The receipt for rows with which this file begins."""
        start, rate = self.options.start, self.options.rate
        alike = [
            each
            for each in _active_receipts(self.receipts.beginning_with(head))
            if clock
            or (start in (None, each.start) and (rate is None or each.rate in (None, rate)))
        ]
        if earlier := self._beginning_among(alike):
            return earlier
        if any(
            (r.stamp, r.options) == (self.stamp, self.options.digest()) and r.reading < READING
            for r in same_file
        ):
            self._refuse(_READ_OTHERWISE)
        if own := [each for each in alike if each.source == self.source]:
            why = "rows that were ingested from this file have since changed"
            self._refuse(why if own[-1].reading == READING else f"{why}, or {_READ_OTHERWISE}")
        if same_file and (clock or start is None):
            self._refuse(
                f"the file was ingested before, as {same_file[0].name}, with other options"
            )
        if same_file:
            self.note(
                "The file was ingested before with another --start, so its rows are now in the "
                "lake twice."
            )
        return None

    def _refuse_different_reading(
        self, first: Block, earlier: Receipt | None, own: list[Receipt]
    ) -> None:
        """Rows that an older version read differently are neither ingested again nor changed."""
        for old in (each for each in own if each.reading < READING):
            if old is earlier:
                differs = first.stamps is not None
            else:
                differs = earlier is None and is_read_differently(old, first)
            if differs:
                self._refuse(_READ_OTHERWISE)

    def _beginning_among(self, receipts: list[Receipt]) -> Receipt | None:
        stops = {(key, group.rows) for each in receipts for key, group in each.groups.items()}
        found = set(timeline.prefix_digests(self._blocks(lambda _: None), stops) if stops else ())
        for each in receipts:
            if all((key, g.rows, g.content) in found for key, g in each.groups.items()):
                return each
        return None

    def _grown_since_removal(self, head: str) -> Receipt | None:
        """The receipt of removed rows with which this file begins. Only further rows are taken."""
        alike = self.receipts.beginning_with(head)
        return (
            None
            if _active_receipts(alike)
            else self._beginning_among([r for r in alike if r.is_removed])
        )

    def _note_removed_spans(self, receipt: Receipt, files: list[str]) -> None:
        spans = [(group.first_time, group.last_time + 1) for group in receipt.groups.values()]
        for removal in self.target.intake.removals if files else ():
            if not any(removal.overlaps(*span) for span in spans):
                continue
            if self.options.replace:
                removal.spared += files
            elif len(receipt.files) == 0:
                self.note(
                    "Rows in a time span that was removed earlier are skipped. Use --replace to "
                    "ingest them."
                )

    def _refuse(self, why: str) -> None:
        raise DataError(
            f"{self.path}: {why}. The old rows are still counted. Use --replace to replace them."
        )

    def _placement(self, first: Block, replaced: Receipt | None) -> tuple[int | None, float | None]:
        start, rate = self.options.start, self.options.rate
        if first.times is not None and rate is not None:
            self.note("The file has its own time steps, so --rate is not used.")
        if has_clock(first):
            if start is not None:
                self.note("The file has its own dates, so --start is not used.")
            return None, None
        if first.times is not None:
            rate = None
        elif rate is None:
            rate = timeline.DEFAULT_RATE
            self.note(
                f"The file has no time column, so a sample rate of {rate:g} Hz is assumed. Use "
                "--rate to change it."
            )
        if start is None:
            start, why = self._free_start(first, rate, replaced)
            self.note(
                f"The file has no dates, so it starts {why}{time_text(start)}. Use --start to "
                "change that."
            )
        return start, rate

    def _free_start(
        self, first: Block, rate: float | None, replaced: Receipt | None
    ) -> tuple[int, str]:
        if replaced and replaced.start is not None:
            return replaced.start, "at the same time as before, "
        ends = [
            (group.last_time, each.name)
            for each in _active_receipts(self.receipts.all())
            for group in each.groups.values()
            if each.start is not None and not first.channels.keys().isdisjoint(group.channels)
        ]
        if not ends:
            return timeline.DEFAULT_START, "at "
        end, name = max(ends)
        times = timeline.times_of(first, 0, 0, rate or 1.0)
        step = int(times[1] - times[0]) if len(times) > 1 else SECOND
        return end + max(step, 1) - int(times[0]), f"after {name}, as part of the same history, at "

    def _write(self, blocks: Iterator[Block], receipt: Receipt) -> tuple[dict[str, str], int]:
        """Write the rows that the receipt does not have yet, and add them to it."""
        taken = dict(receipt.groups)
        contents: dict[str, Content] = {}
        writers: dict[str, SignalWriter] = {}
        stem = re.sub(r"[^\w-]", "_", self.path.stem, flags=re.ASCII).lstrip("_")[:60] or "file"
        samples, intake = 0, self.target.intake
        codes = StateCodes(self.path, intake.states, self._has_numbers)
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
                    origin = self.source, receipt.head, receipt.start, receipt.version
                    name = f"{stem}-{digest(origin, key, known)}"
                    writers[key] = stack.enter_context(
                        SignalWriter(self.lake, self.target.asset, paths.INCOMING, name)
                    )
                row, start = content.rows - len(new), receipt.start
                if start is None and not has_clock(new):
                    raise DataError(f"{self.path}: only some of the file's channels have dates.")
                times = timeline.times_of(new, row, start or 0, receipt.rate or 1.0)
                if new.stamps is not None and key in taken and row == known:
                    times = _after_stored(times, new.stamps, taken[key].last_time)
                self._odd_times.check(new)
                try:
                    writers[key].write(times, codes.channels(new), new.units)
                except TooManyDays as error:
                    raise DataError(f"{self.path}: {error}") from None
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
            intake.save(self.lake, self.target.asset)
        return {
            p: draft for writer in writers.values() for p, draft in writer.files.items()
        }, samples

    def _has_numbers(self, channel: str) -> bool:
        """Whether a channel that now becomes a state channel has rows that are to stay."""
        others = [
            each.name
            for each in _active_receipts(self.receipts.all())
            if any(channel in group.channels for group in each.groups.values())
        ]
        if self.options.replace and set(others) - {self.path.name}:
            self.note(
                f"Other files stored {channel!r} as plain numbers, not as states. Replace each of "
                "those files too."
            )
        return bool(others) and not self.options.replace

    def _refuse_overlap(self, receipt: Receipt, own: list[Receipt]) -> None:
        others = [each for each in _active_receipts(self.receipts.all()) if each not in own]
        for other, theirs in ((each, group) for each in others for group in each.groups.values()):
            if any(overlaps(group, theirs) for group in receipt.groups.values()):
                raise DataError(
                    f"{self.path} would overlap {other.name}, which runs to "
                    f"{time_text(theirs.last_time)}. Give a later --start or another --asset."
                )


def _after_stored(times: NDArray, stamps: NDArray, last_time: int) -> NDArray:
    """A coarse stamp may get more rows than it was spread for. They must follow the stored ones."""
    size = int(np.argmax(np.append(stamps != stamps[0], True)))
    if not times[0] <= last_time < times[size - 1]:
        return times
    room = int(times[size - 1]) - last_time
    return np.r_[last_time + room * np.arange(1, size + 1) // size, times[size:]]


def _active_receipts(receipts: list[Receipt]) -> list[Receipt]:
    return [each for each in receipts if not each.is_withdrawn]


def _distinct(receipts: list[Receipt]) -> list[Receipt]:
    return list({id(each): each for each in receipts}.values())


def _was_moved(receipt: Receipt) -> bool:
    """Whether the file is gone from its old path, so that it was moved and not copied."""
    try:
        return bool(receipt.full_path) and stamp_of(os.stat(receipt.full_path)) != receipt.stamp
    except OSError:
        return True


def _began(receipt: Receipt) -> str:
    return time_text(min((group.first_time for group in receipt.groups.values()), default=0))


def _digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, xxhash.xxh3_64).hexdigest()


def _state_of(path: Path) -> tuple[str, bool]:
    """The file's stamp, and whether a logger may be in the middle of a line."""
    try:
        status = path.stat()
        with path.open("rb") as file:
            file.seek(max(0, status.st_size - 1))
            unfinished = file.read() != b"\n"
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}.") from None
    fresh = time.time() - status.st_mtime < _SETTLE_SECONDS
    return stamp_of(status), fresh and unfinished
