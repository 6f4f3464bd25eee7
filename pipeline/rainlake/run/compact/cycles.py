"""Compresses a cycle file."""

from collections.abc import Callable

import numpy as np

from rainlake.errors import DataError
from rainlake.lake import schemas
from rainlake.lake.ledger import Result
from rainlake.lake.tables import numbers, read_batches, writing
from rainlake.run.tasks import Staged
from rainlake.storage.store import Store, checksum


def compress_cycles(
    lake: Store, result: Result, value_type: str, target: str, check_stop: Callable[[], None]
) -> Staged:
    """In the order of channel and time, the times differ little from row to row."""
    with lake.open(result.path) as file:
        if checksum(file) != result.checksum:  # the new file's checksum would hide the damage
            raise DataError(f"{result.path} is damaged. `rainlake run --verify` rebuilds it.")
    schema = schemas.cycles(value_type)
    with writing(lake, target, schema, compact=True) as writer:
        for batch in read_batches(lake, result.path, schema):
            check_stop()
            order = np.lexsort([numbers(batch["end_time"]), numbers(batch["channel"].indices)])
            writer.write(batch.take(order))
    return Staged.of(target, writer.draft, compact=True)
