"""Arrow IPC, as a file (Feather 2) or as a stream."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pyarrow as pa

from rainlake.readers.binary_file import block_rows, damaged
from rainlake.readers.recording import Block, Source
from rainlake.readers.table.arrow import blocks

NAME = "Arrow IPC"

_FILE_MARK = b"ARROW1"
_MESSAGE_MARK = b"\xff" * 4
_END_OF_STREAM = _MESSAGE_MARK + bytes(4)


def recognises(head: bytes, path: Path) -> bool:
    return head.startswith((_FILE_MARK + b"\0", _MESSAGE_MARK))


def read(source: Source) -> Iterator[Block]:
    with pa.OSFile(str(source.path)) as file:
        if file.read_at(len(_FILE_MARK), 0) == _FILE_MARK:
            reader = pa.ipc.open_file(file)
            batches = map(reader.get_batch, range(reader.num_record_batches))
        elif file.read_at(8, max(0, file.size() - 8)) == _END_OF_STREAM:
            file.seek(0)
            reader = batches = pa.ipc.open_stream(file)
        else:
            raise damaged("the Arrow stream has no end marker")
        yield from blocks(reader.schema, _in_slices(batches), source)


def _in_slices(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        batch.validate(full=True)  # Arrow trusts a file's offsets unless asked
        rows = block_rows(batch.num_columns)
        yield from (batch.slice(start, rows) for start in range(0, len(batch), rows))
