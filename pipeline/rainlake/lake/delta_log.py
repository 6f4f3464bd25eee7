"""Replays the log of a Delta table, with the `deltalake` package.

The package gets a copy of the log's last checkpoint and later commits. So a table on S3 is reached
with the credentials and retries of every other file, and its folder may have any name: the
package itself takes a % in a path for an escape.
"""

import json
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq

from rainlake.errors import DataError, UsageError, require
from rainlake.lake.table_formats import DELTA_LOG
from rainlake.storage.store import Store
from rainlake.wording import some_of

_ENTRY = re.compile(r"(?P<version>\d{20})\.(json|(?P<checkpoint>checkpoint)\..*(json|parquet))")
_HINT, _SIDECARS = "_last_checkpoint", "_sidecars"
_DOWNLOADS = 16
_READER_FEATURES = {
    # These two are refused only where they are in use.
    "columnMapping",
    "deletionVectors",
    # These change no number in a file.
    "timestampNtz",
    "typeWidening",
    "typeWidening-preview",
    "v2Checkpoint",
    "vacuumProtocolCheck",
    "variantType",
    "variantType-preview",
}


class Snapshot(NamedTuple):
    """A table's latest version."""

    files: pa.Table
    """One row for each current file, as `DeltaTable.get_add_actions` gives it."""
    columns: list[str]
    partition_columns: list[str]
    reader_features: list[str]


def read_snapshot(store: Store, folder: str, url: str) -> Snapshot:
    """Read the latest version of the table in a folder. Messages call the table `url`."""
    try:
        deltalake = require("deltalake", "delta")
    except DataError as error:
        raise DataError(f"{url} is a Delta table, and {error}") from None
    with tempfile.TemporaryDirectory(prefix="rainlake-") as copy:
        try:
            _LogCopy(store, folder + DELTA_LOG, Path(copy, DELTA_LOG)).make()
            return _snapshot(deltalake.DeltaTable(copy), url)
        except BaseException as error:
            if not _is_about_the_log(error):
                raise
            reason = str(error).strip().partition("\n")[0].rstrip(".")
    if re.search("Unsupported|not supported|Feature '", reason):
        raise _unsupported(url, reason)
    reason = reason.replace(copy, url)
    raise DataError(
        f"The log of the Delta table {url} is damaged ({reason}). If another program was writing "
        f"to the table, run again. Otherwise restore {DELTA_LOG} from a backup."
    )


def _unsupported(url: str, feature: str) -> UsageError:
    return UsageError(
        f"The Delta table {url} needs a reader feature that Rainlake lacks ({feature}). "
        "Drop the feature, or copy the rows into a table without it."
    )


def _is_about_the_log(error: BaseException) -> bool:
    if isinstance(error, OSError):  # the system's and the store's have a number, decoders' do not
        return error.errno is None
    if isinstance(error, UsageError | MemoryError):
        return False
    return isinstance(error, Exception) or type(error).__name__ == "PanicException"  # from Rust


def _snapshot(table: Any, url: str) -> Snapshot:
    metadata, features = table.metadata(), table.protocol().reader_features or []
    if unknown := set(features) - _READER_FEATURES:
        raise _unsupported(url, some_of(list(unknown)))
    if metadata.configuration.get("delta.columnMapping.mode", "none").lower() != "none":
        raise UsageError(
            f"The Delta table {url} uses column mapping, so its files do not have its column "
            "names. Copy the rows into a table whose delta.columnMapping.mode is none."
        )
    columns = [field.name for field in table.schema().fields]
    files = pa.table(table.get_add_actions())
    return Snapshot(files, columns, metadata.partition_columns, features)


class _LogCopy(NamedTuple):
    """Raises ValueError for damage, also for the kinds that the package would read past."""

    store: Store
    source: str
    target: Path

    def make(self) -> None:
        (self.target / _SIDECARS).mkdir(parents=True)
        first = self._last_checkpoint()  # before the listing, which must not be older
        names = (path.removeprefix(f"{self.source}/") for path in self.store.list(self.source))
        entries = [e for e in map(_ENTRY.fullmatch, names) if e and int(e["version"]) >= first]
        if not any(entry["checkpoint"] or int(entry["version"]) == 0 for entry in entries):
            raise ValueError("it starts with neither a checkpoint nor its first commit")
        with ThreadPoolExecutor(_DOWNLOADS) as pool:
            list(pool.map(self._copy, (entry[0] for entry in entries)))
            checkpoints = (self.target / entry[0] for entry in entries if entry["checkpoint"])
            sidecars = {name for file in checkpoints for name in _sidecars(file)}
            list(pool.map(self._copy, (f"{_SIDECARS}/{name}" for name in sidecars)))

    def _last_checkpoint(self) -> int:
        """The last checkpoint's version. The file that names it is optional, and only a hint."""
        hint = self.store.read(f"{self.source}/{_HINT}") or b""
        try:
            return int(json.loads(hint)["version"])
        except (ValueError, LookupError, TypeError):
            return 0

    def _copy(self, name: str) -> None:
        data = self.store.read(f"{self.source}/{name}")
        if not data or data.isspace():
            raise ValueError(f"{name} is {'missing' if data is None else 'empty'}")
        (self.target / name).write_bytes(data)


def _sidecars(checkpoint: Path) -> list[str]:
    """The names of the files in which a checkpoint keeps its list of data files, if any."""
    if checkpoint.suffix == ".json":
        actions = [json.loads(line).get("sidecar") for line in checkpoint.read_bytes().splitlines()]
    else:
        with pq.ParquetFile(checkpoint) as file:
            has_any = "sidecar" in file.schema_arrow.names
            actions = file.read(["sidecar"])[0].drop_null().to_pylist() if has_any else []
    return [Path(unquote(action["path"])).name for action in actions if action]
