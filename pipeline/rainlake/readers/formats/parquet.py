"""Apache Parquet."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow.parquet as pq

from rainlake.readers.binary_file import block_rows
from rainlake.readers.recording import Block, Source
from rainlake.readers.table.arrow import blocks

NAME = "Parquet"


def recognises(head: bytes, path: Path) -> bool:
    return head.startswith(b"PAR1") and b"\0" in head


def read(source: Source) -> Iterator[Block]:
    with pq.ParquetFile(
        source.path, buffer_size=2**20, pre_buffer=False, page_checksum_verification=True
    ) as file:
        schema = file.schema_arrow
        batches = file.iter_batches(block_rows(len(schema)))
        yield from blocks(schema, batches, source)
