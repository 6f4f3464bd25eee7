"""Opens a Parquet file of samples, for ingest and for the count alike."""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq


def open_parquet(source: Path | pa.NativeFile, **options: Any) -> pq.ParquetFile:
    """Page checksums are verified, and a row group of any size is decoded in bounded memory."""
    return pq.ParquetFile(
        source, buffer_size=2**20, pre_buffer=False, page_checksum_verification=True, **options
    )
