"""Takes one file into an asset: its new rows only, and all of them or none."""

import re
import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import pyarrow as pa

from rainlake.clock import SECOND, time_text
from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError
from rainlake.ingest import timeline
from rainlake.ingest.timeline import Content, group_key, has_clock
from rainlake.lake import paths
from rainlake.lake.compacted import take_out
from rainlake.lake.ledger import digest
from rainlake.lake.receipts import Group, Receipt, Receipts
from rainlake.lake.schemas import TIME
from rainlake.lake.signal_writer import SignalWriter
from rainlake.lake.tables import write_table
from rainlake.readers.detect import read_file
from rainlake.readers.recording import Block, Note, Source
from rainlake.storage.store import Store, stamp_of

_SETTLE_SECONDS = 600


@dataclass(frozen=True)
class IngestOptions:
    read: ReadOptions
    start: int | None = None
    rate: float | None = None
    replace: bool = False

    def digest(self) -> str:
        return digest(self.read, self.start, self.rate)


class FileIngest:
    """`receipts` are the asset's, and are updated in place."""

    def __init__(
        self,
        lake: Store,
        asset: str,
        receipts: Receipts,
        path: Path,
        options: IngestOptions,
        note: Note,
    ) -> None:
        self.lake, self.asset, self.receipts = lake, asset, receipts
        self.path, self.options, self.note = path, options, note
        self.source = digest(str(path.resolve()))
        self.growing = False

    def run(self) -> int:
        """Returns the number of samples added."""
        stamp, self.growing = _state_of(self.path)
        same_path = self.receipts.from_source(self.source)
        unchanged = [each for each in same_path if each.stamp == stamp]
        done = [r for r in unchanged if r.options == self.options.digest()]
        if not self.options.replace and any(each.growing == self.growing for each in done):
            return 0

        blocks = self._blocks(self.note)
        first = next(blocks)
        head = timeline.head_digest(first)
        replaced = self._replaced(same_path, stamp, head) if self.options.replace else None
        earlier = None if replaced else self._continued(head, has_clock(first), unchanged)
        if earlier:
            receipt = replace(earlier, groups=dict(earlier.groups), files=list(earlier.files))
        else:
            start, rate = self._placement(first, replaced)
            receipt = Receipt(self.path.name, self.source, "", "", head, start, rate, {}, [])
        if receipt.source == self.source:
            receipt.stamp, receipt.options = stamp, self.options.digest()
            receipt.growing = self.growing

        try:
            files, samples = self._write(chain([first], blocks), receipt)
            if receipt.start is not None:
                self._refuse_overlap(receipt, earlier or replaced)
            for target, draft in files.items():
                self.lake.move(draft, target)
        finally:
            self.lake.clear(paths.INCOMING)
        # A run takes a vanished file for archived, so a replaced one is emptied instead.
        old = set(replaced.files if replaced else ())
        joined = take_out(self.lake, self.asset, old) if old else set()
        for path in old - joined - files.keys():
            write_table(
                self.lake, path, pa.schema({"time": TIME, "none": pa.float32()}).empty_table()
            )
        receipt.files += files
        if receipt != earlier:
            if before := earlier or replaced:
                self.receipts.remove(before)
            self.receipts.add(receipt)
        return samples

    def _blocks(self, note: Note) -> Iterator[Block]:
        return read_file(Source(self.path, self.options.read, note, self.growing))

    def _replaced(self, same_path: list[Receipt], stamp: str, head: str) -> Receipt | None:
        """A logger may have used this name for earlier recordings too, and those must stay."""
        found = [
            each for each in same_path if stamp == each.stamp or head == each.head
        ] or same_path
        if len(found) > 1:
            raise DataError(
                f"{self.path}: {len(found)} recordings came from this name, and it is not clear "
                "which one to replace. Ingest the corrected files into a new asset."
            )
        if not found:
            self.note("Nothing came from this path before, so nothing is replaced.")
            return None
        first = min(group.first_time for group in found[0].groups.values())
        self.note(f"It replaces the rows that began at {time_text(first)}.")
        return found[0]

    def _continued(self, head: str, clock: bool, unchanged: list[Receipt]) -> Receipt | None:
        """The receipt for rows with which this file begins."""
        start, rate = self.options.start, self.options.rate
        alike = [
            each
            for each in self.receipts.beginning_with(head)
            if clock
            or (start in (None, each.start) and (rate is None or each.rate in (None, rate)))
        ]
        if alike:
            stops = {(key, group.rows) for each in alike for key, group in each.groups.items()}
            found = set(timeline.prefix_digests(self._blocks(lambda _: None), stops))
            for each in alike:
                if all((key, g.rows, g.content) in found for key, g in each.groups.items()):
                    return each
        if any(each.source == self.source for each in alike):
            self._refuse("rows that were ingested from it have since changed")
        if unchanged and (clock or start is None):
            self._refuse("it was ingested before with other options")
        if unchanged:
            self.note("It was ingested before at another --start, and now stands twice.")
        return None

    def _refuse(self, why: str) -> None:
        raise DataError(
            f"{self.path}: {why}. Use --replace to put it in the place of the old rows."
        )

    def _placement(self, first: Block, replaced: Receipt | None) -> tuple[int | None, float | None]:
        start, rate = self.options.start, self.options.rate
        if first.times is not None and rate is not None:
            self.note("It has its own time steps, so --rate is not used.")
        if has_clock(first):
            if start is not None:
                self.note("It has its own clock, so --start is not used.")
            return None, None
        if first.times is not None:
            rate = None
        elif rate is None:
            rate = timeline.DEFAULT_RATE
            self.note(f"It has no time column, so it is taken at {rate:g} Hz. --rate sets that.")
        if start is None:
            start, why = self._free_start(first, rate, replaced)
            self.note(f"It has no clock, so it starts {why}{time_text(start)}. --start sets that.")
        return start, rate

    def _free_start(
        self, first: Block, rate: float | None, replaced: Receipt | None
    ) -> tuple[int, str]:
        if replaced and replaced.start is not None:
            return replaced.start, "where it did before, at "
        ends = [
            (group.last_time, each.name)
            for each in self.receipts.all()
            for group in each.groups.values()
            if each.start is not None and not first.channels.keys().isdisjoint(group.channels)
        ]
        if not ends:
            return timeline.DEFAULT_START, "at "
        end, name = max(ends)
        times = timeline.times_of(first, 0, 0, rate or 1.0)
        step = int(times[1] - times[0]) if len(times) > 1 else SECOND
        return end + max(step, 1) - int(times[0]), f"after {name}, in one history with it, at "

    def _write(self, blocks: Iterator[Block], receipt: Receipt) -> tuple[dict[str, str], int]:
        """Write the rows that the receipt does not have yet, and add them to it."""
        taken = dict(receipt.groups)
        contents: dict[str, Content] = {}
        writers: dict[str, SignalWriter] = {}
        stem = re.sub(r"[^\w-]", "_", self.path.stem, flags=re.ASCII).lstrip("_")[:60] or "file"
        samples = 0
        with ExitStack() as stack:
            for block in blocks:
                key = group_key(block)
                content = contents.setdefault(key, Content())
                known = taken[key].rows if key in taken else 0
                new = timeline.rows_of(block, max(0, known - content.rows))
                content.add(block)
                if not len(new):
                    continue
                if key not in writers:
                    name = f"{stem}-{digest(self.source, receipt.head, receipt.start, key, known)}"
                    writers[key] = stack.enter_context(
                        SignalWriter(self.lake, self.asset, paths.INCOMING, name)
                    )
                row, start = content.rows - len(new), receipt.start
                if start is None and not has_clock(new):
                    raise DataError(f"{self.path}: only some of its channels have a clock.")
                times = timeline.times_of(new, row, start or 0, receipt.rate or 1.0)
                writers[key].write(times, new.channels, new.units)
                samples += len(new) * len(new.channels)
                ends = [int(times.min()), int(times.max())]
                if before := receipt.groups.get(key):
                    ends += before.first_time, before.last_time
                group = Group(
                    list(new.channels), content.rows, content.digest(), min(ends), max(ends)
                )
                receipt.groups[key] = group
        return {
            p: draft for writer in writers.values() for p, draft in writer.files.items()
        }, samples

    def _refuse_overlap(self, receipt: Receipt, own: Receipt | None) -> None:
        others = [
            (r.name, g) for r in self.receipts.all() if r is not own for g in r.groups.values()
        ]
        for group in receipt.groups.values():
            for name, other in others:
                apart = group.last_time < other.first_time or other.last_time < group.first_time
                if not apart and not set(group.channels).isdisjoint(other.channels):
                    raise DataError(
                        f"{self.path} would overlap {name}, which runs to "
                        f"{time_text(other.last_time)}. Give a later --start or another --asset."
                    )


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
