"""A table of text whose layout is known, ready to be read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from rainlake.readers.recording import Source
from rainlake.readers.text.decoding import Chunk, read_chunks
from rainlake.readers.text.layout import KnownHeader, Layout, find_layout


@dataclass(frozen=True)
class Table:
    source: Source
    layout: Layout
    all_chunks: Callable[[], Iterator[Chunk]]

    def chunks(self) -> Iterator[Chunk]:
        """From the first row of data on. Each call starts anew."""
        first = self.layout.first_line
        for chunk in self.all_chunks():
            if chunk.line >= first:
                yield chunk
            elif rest := b"".join(
                chunk.data.split(b"\n", first - chunk.line)[first - chunk.line :]
            ):
                yield Chunk(rest, first)


def open_text(
    source: Source,
    header: KnownHeader | None = None,
    chunks: Callable[[Source], Iterator[Chunk]] = read_chunks,
) -> Table:
    source = source.noting_once()  # the head is read twice, but told of once
    return Table(source, find_layout(chunks(source), source, header), partial(chunks, source))
