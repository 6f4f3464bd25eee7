"""published.json: which files make up the results that queries see.

A run writes its tables into unused slots and then replaces this one file. Each entry has the span
of time in which it is valid, so a client that reads the file several times within one query still
finds one state: that of the moment when its query began.
"""

import json
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

from rainlake.errors import DataError
from rainlake.lake import paths
from rainlake.lake.ledger import Ledger
from rainlake.storage.common import size_of
from rainlake.storage.store import Store

KEEP = 15 * 60 * 10**6
"""Microseconds for which a replaced file stays as it is, for the queries that began before."""

CONFIG, BUILD = "config", "build"


class Entry(NamedTuple):
    """A file of a published table. A table's empty file belongs to no asset.

    Under the table `cycles`, one entry stands for all of an asset's day files, up to `day`.
    Under CONFIG and BUILD, `path` is the digest of the config and the code behind the state.
    """

    asset: str | None
    table: str
    path: str
    size: int = 0
    files: int = 1
    day: str | None = None
    """Of a file of cycles."""

    @property
    def is_hidden(self) -> bool:
        """Whether this is a replaced file whose rows no query sees any longer."""
        return not self.files


class Span(NamedTuple):
    """Microseconds since 1970. `until` is None while the entry is valid."""

    entry: Entry
    since: int
    until: int | None


def entries_of(ledger: Ledger) -> Iterator[Entry]:
    for key, result in ledger.results.items():
        if key.is_published:
            yield Entry(ledger.asset, key.table, result.path, size_of(result.stamp), 1, key.day)
    if sizes := {k.period: size_of(r.stamp) for k, r in ledger.results.items() if k.is_day_file}:
        yield Entry(ledger.asset, paths.CYCLES, "", sum(sizes.values()), len(sizes), max(sizes))


class Manifest:
    def __init__(self, spans: Iterable[Span] = ()) -> None:
        self.spans = list(spans)
        self.entries = [span.entry for span in self.spans if span.until is None]

    @classmethod
    def read(cls, lake: Store) -> Self | None:
        if (data := lake.read(paths.MANIFEST)) is None:
            return None
        try:
            rows = json.loads(data)
            return cls(
                Span(Entry(*map(row.__getitem__, Entry._fields)), row["since"], row["until"])
                for row in rows
            )
        except (ValueError, LookupError, TypeError, AttributeError):
            raise DataError(
                f"{lake.url}/{paths.MANIFEST} is damaged. `rainlake run` rebuilds it."
            ) from None

    def to_bytes(self) -> bytes:
        rows = [each._asdict() | {"since": a, "until": b} for each, a, b in self.spans]
        return json.dumps(rows, separators=(",", ":")).encode()

    def digest(self, kind: str) -> str | None:
        """`kind` is CONFIG or BUILD."""
        return next((each.path for each in self.entries if each.table == kind), None)

    def reserved(self, now: int) -> set[str]:
        """The slots that may not be used yet."""
        return {
            span.entry.path
            for span in self.spans
            if not (_has_expired(span, now) and span.entry.is_hidden)
        }

    def expired(self, now: int) -> list[Entry]:
        """The slots that go one step towards being free: from replaced to hidden, or to empty."""
        needed = {span.entry.path for span in self.spans if not _has_expired(span, now)}
        return [
            each
            for each, _, _ in self.spans
            if each.path.startswith(f"{paths.ROLLUPS}/") and each.path not in needed
        ]

    def followed_by(self, entries: Iterable[Entry], now: int, start: int) -> "Manifest":
        """With these entries valid from `start` on."""
        new, spans = dict.fromkeys(entries), []
        for entry, since, until in (span for span in self.spans if not _has_expired(span, now)):
            if until is None and entry not in new:
                until = start
            elif until is None:
                del new[entry]
            # No time may lie after the start, even if the clock has been set back.
            spans.append(Span(entry, min(since, start), until and min(until, start)))
        hidden = (each._replace(files=0) for each in self.expired(now) if not each.is_hidden)
        spans += (Span(entry, start, start) for entry in hidden)
        return Manifest([*spans, *(Span(entry, start, None) for entry in new)])


def _has_expired(span: Span, now: int) -> bool:
    return span.until is not None and span.until < now - KEEP
