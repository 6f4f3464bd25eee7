"""Tells which earlier recordings a file is another version of.

A logger may use one name for many recordings, and those must all stay. A correction must never
count beside what it corrects.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from rainlake.clock import DAY
from rainlake.ingest import timeline
from rainlake.lake.receipts import Group, Receipt
from rainlake.readers.recording import Block


def corrected_by(receipt: Receipt, others: Iterable[Receipt]) -> list[Receipt]:
    """The recordings that overlap this one in time, or have the same values at other times."""
    return [
        other
        for other in others
        if any(
            _has_same_values(a, b) or (receipt.start is None and _repeats_span(a, b))
            for a in receipt.groups.values()
            for b in other.groups.values()
        )
    ]


def same_but_for_zone(receipt: Receipt, others: Iterable[Receipt]) -> list[Receipt]:
    """Format 1 kept no digest of a file's bytes. A moved file still has its size and its time."""

    def shape(each: Receipt) -> object:
        return each.stamp, {k: (g.rows, g.last_time - g.first_time) for k, g in each.groups.items()}

    def shift(each: Receipt) -> int:
        return max(abs(g.first_time - receipt.groups[k].first_time) for k, g in each.groups.items())

    found = [r for r in others if not r.content and shape(r) == shape(receipt) and shift(r) < DAY]
    return found if len(found) == 1 else []


def is_read_differently(old: Receipt, first: Block) -> bool:
    """Whether a file that has grown since it was ingested now begins with other channels, with
    another kind of time, or with the same row at another time."""
    group = old.groups.get(timeline.group_key(first))
    if group is None or (old.start is None) != timeline.has_clock(first):
        return True
    if old.start is not None and (old.rate is not None or first.times is None):
        return (old.rate is None) == (first.times is None)
    then = np.array([group.first_time - (old.start or 0)]).view(np.asarray(first.times).dtype)
    return timeline.head_digest(replace(first.rows(0, 1), times=then, stamps=None)) == old.head


def overlaps(a: Group, b: Group) -> bool:
    return _shared_time(a, b) >= 0 and not set(a.channels).isdisjoint(b.channels)


def _repeats_span(a: Group, b: Group) -> bool:
    """A logger's next file may repeat its last rows, so over half of the shorter span is asked."""
    shorter = min(each.last_time - each.first_time for each in (a, b))
    return _shared_time(a, b) > shorter / 2


def _shared_time(a: Group, b: Group) -> int:
    return min(a.last_time, b.last_time) - max(a.first_time, b.first_time)


def _has_same_values(a: Group, b: Group) -> bool:
    """Over half of the moving channels must agree, since a row counter is the same in all files."""
    return 2 * len(set(a.values) & set(b.values)) > max(len(a.values), len(b.values))
