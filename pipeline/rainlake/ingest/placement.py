"""Chooses the times of a file that has no dates of its own."""

from pathlib import Path

from rainlake.clock import SECOND, time_text
from rainlake.errors import DataError
from rainlake.ingest import timeline
from rainlake.ingest.target import IngestOptions
from rainlake.ingest.timeline import has_clock
from rainlake.ingest.versions import overlaps
from rainlake.lake.receipts import Receipt, Receipts, active
from rainlake.readers.recording import Block, Note


def placement(
    first: Block, options: IngestOptions, receipts: Receipts, replaced: Receipt | None, note: Note
) -> tuple[int | None, float | None]:
    """The start and the sample rate that the file needs. Each is None if it has its own."""
    start, rate = options.start, options.rate
    if first.times is not None and rate is not None:
        note("The file has its own time steps, so --rate is not used.")
    if has_clock(first):
        if start is not None:
            note("The file has its own dates, so --start is not used.")
        return None, None
    if first.times is not None:
        rate = None
    elif rate is None:
        rate = timeline.DEFAULT_RATE
        note(
            f"The file has no time column, so a sample rate of {rate:g} Hz is assumed. Use "
            "--rate to change it."
        )
    if start is None:
        start, why = _free_start(first, rate, receipts, replaced)
        note(
            f"The file has no dates, so it starts {why}{time_text(start)}. Use --start to "
            "change that."
        )
    return start, rate


def refuse_overlap(path: Path, receipt: Receipt, receipts: Receipts, own: list[Receipt]) -> None:
    """`own` are the receipts that this one continues or replaces."""
    others = [each for each in active(receipts.all()) if each not in own]
    for other, theirs in ((each, group) for each in others for group in each.groups.values()):
        if any(overlaps(group, theirs) for group in receipt.groups.values()):
            raise DataError(
                f"{path} would overlap {other.name}, which runs to "
                f"{time_text(theirs.last_time)}. Give a later --start or another --asset."
            )


def _free_start(
    first: Block, rate: float | None, receipts: Receipts, replaced: Receipt | None
) -> tuple[int, str]:
    if replaced and replaced.start is not None:
        return replaced.start, "at the same time as before, "
    ends = [
        (group.last_time, each.name)
        for each in active(receipts.all())
        for group in each.groups.values()
        if each.start is not None and not first.channels.keys().isdisjoint(group.channels)
    ]
    if not ends:
        return timeline.DEFAULT_START, "at "
    end, name = max(ends)
    times = timeline.times_of(first, 0, 0, rate or 1.0)
    step = int(times[1] - times[0]) if len(times) > 1 else SECOND
    return end + max(step, 1) - int(times[0]), f"after {name}, as part of the same history, at "
