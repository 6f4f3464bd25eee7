"""Decides whether a file is new, has grown or replaces another, and ingests it atomically."""

import hashlib
import os
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import xxhash

from rainlake.clock import time_text
from rainlake.errors import DataError
from rainlake.ingest import timeline
from rainlake.ingest.new_rows import write_new_rows
from rainlake.ingest.placement import placement, refuse_overlap
from rainlake.ingest.target import IngestOptions, Target
from rainlake.ingest.timeline import has_clock
from rainlake.ingest.versions import corrected_by, is_read_differently, same_but_for_zone
from rainlake.lake import paths
from rainlake.lake.compacted import take_out
from rainlake.lake.ledger import digest
from rainlake.lake.receipts import READING, Receipt, active, source_of
from rainlake.readers.detect import read_file
from rainlake.readers.recording import Block, Note, Source
from rainlake.storage.store import stamp_of
from rainlake.wording import plural

_SETTLE_SECONDS = 600
_READ_OTHERWISE = (
    "an older Rainlake read this file differently, and probably wrongly. `rainlake inspect` "
    "shows how the file is read now"
)


class FileIngest:
    def __init__(self, target: Target, path: Path, options: IngestOptions, note: Note) -> None:
        self.target, self.lake, self.receipts = target, target.lake, target.receipts
        self.path, self.options, self.note = path, options, note
        self.source = source_of(path)
        self.stamp, self.growing = _state_of(path)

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
        same_file, own = active(same_file), active(same_path)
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
            start, rate = placement(
                first, options, self.receipts, next(iter(replaced), None), self.note
            )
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
            blocks = chain([first], blocks)
            files, samples = write_new_rows(
                self.target, self.path, blocks, receipt, options, self.note
            )
            if not earlier:
                replaced = self._all_replaced(receipt, replaced, own)
            if receipt.start is not None:
                refuse_overlap(
                    self.path, receipt, self.receipts, [earlier] if earlier else replaced
                )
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
            for old in replaced:
                self.receipts.add(
                    replace(old, is_withdrawn=True, stamp="", withdrawn_ns=receipt.ingested_ns)
                )
            self.receipts.add(receipt)
        return samples

    def _blocks(self, note: Note) -> Iterator[Block]:
        return read_file(Source(self.path, self.options.read, note, self.growing))

    def _was_withdrawn(self, same_file: list[Receipt], head: str, clock: bool) -> bool:
        """Whether this is a copy of a version that no longer counts."""
        alike = same_file or [
            r for r in self.receipts.beginning_with(head) if clock and not r.is_removed
        ]
        is_new_version = active(self.receipts.from_source(self.source))  # which is refused
        return bool(alike) and not active(alike) and not is_new_version

    def _certainly_replaced(
        self, same_file: list[Receipt], own: list[Receipt], head: str, clock: bool
    ) -> list[Receipt]:
        """The receipts that are known to be replaced before the whole file is read."""
        alike = active(self.receipts.beginning_with(head))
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
            others = active(self.receipts.all())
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
            for each in active(self.receipts.beginning_with(head))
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
        return None if active(alike) else self._beginning_among([r for r in alike if r.is_removed])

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
