"""Apache Parquet."""

from collections.abc import Iterator
from pathlib import Path

from rainlake.readers.binary_file import block_rows
from rainlake.readers.parquet_file import open_parquet
from rainlake.readers.recording import Block, Source
from rainlake.readers.table.arrow import blocks

NAME = "Parquet"


def recognises(head: bytes, path: Path) -> bool:
    return head.startswith(b"PAR1") and b"\0" in head


def read(source: Source) -> Iterator[Block]:
    with open_parquet(source.path) as file:
        schema = file.schema_arrow
        batches = file.iter_batches(block_rows(len(schema)))
        yield from blocks(schema, batches, source)
