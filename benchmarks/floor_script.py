"""Only decodes the input and encodes a cycle table: SIGNALS CYCLES OUTPUT WORKERS.

For each input file it writes one day of real cycles, as the lake does: with the same decoder
and encodings, and synced to the disk. It counts nothing.
"""

# ruff: noqa: E402
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rainlake.cli.process import tune

tune("run")

import pyarrow.parquet as pq

from rainlake.lake import schemas
from rainlake.lake.tables import TableWriter, read_batches
from rainlake.storage.store import open_store

signals, day, output, workers = sys.argv[1:]
schema = schemas.cycles("float32")
cycles = list(read_batches(open_store(Path(day).parent), Path(day).name, schema))


def convert(numbered):
    number, file = numbered
    source = pq.ParquetFile(file, buffer_size=2**20, pre_buffer=False)
    for _ in source.iter_batches(2**17, use_threads=False):
        pass
    with open_store(output).create(f"{number}.parquet") as draft, TableWriter(draft, schema) as out:
        for batch in cycles:
            out.write(batch)


with ThreadPoolExecutor(int(workers)) as pool:
    list(pool.map(convert, enumerate(Path(signals).rglob("*.parquet"))))
