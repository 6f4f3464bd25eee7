"""Delimited text, as loggers write it and people save it.

A file passes through these modules in turn:

    text.decoding       bytes to chunks of whole UTF-8 lines
    text.layout         the first lines to a delimiter, a header and typed columns
    text.rows           chunks to typed frames
    table.interpreter   columns to channels and times, as for every table
"""

from collections.abc import Iterator
from pathlib import Path

from rainlake.readers.recording import Block, Source
from rainlake.readers.text.decoding import opening

NAME = "Delimited text"


def recognises(head: bytes, path: Path) -> bool:
    return "\0" not in opening(head).rstrip("\0")


def read(source: Source) -> Iterator[Block]:
    from rainlake.readers.table.cells import blocks
    from rainlake.readers.text.table import open_text

    return blocks(open_text(source))
