"""The current files of a Delta table, provided that they give its rows when read as they are."""

import posixpath
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import unquote

import pyarrow as pa

from rainlake.config.schema import SignalLayout
from rainlake.errors import UsageError
from rainlake.lake import paths
from rainlake.lake.delta_log import Snapshot, read_snapshot
from rainlake.storage.store import Store

_OUTSIDE = re.compile(r"[A-Za-z][\w+.-]*:/|/|\.\./")


def current_files(store: Store, folder: str, part: str, layout: SignalLayout) -> dict[str, int]:
    """The size of each current file, by its path in the store.

    The table is in `folder`, and only its subfolder `part` is wanted. Each is empty or ends in a
    slash.
    """
    url = posixpath.join(store.url, folder).rstrip("/")
    snapshot = read_snapshot(store, folder, url)
    names = [posixpath.normpath(unquote(path)) for path in snapshot.files["path"].to_pylist()]
    if outside := next(filter(_OUTSIDE.match, names), None):
        raise UsageError(
            f"The Delta table {url} names {posixpath.basename(outside)} by an absolute path or "
            "outside its folder, as a shallow clone does. Count the source table, or a deep clone."
        )
    if snapshot.partition_columns:
        _check_partitions(names, snapshot.files["partition"].to_pylist(), url)
    wanted = [name.startswith(part) for name in names]
    files = snapshot.files.filter(pa.array(wanted, pa.bool_()))
    if not len(files):
        return {}
    if "deletionVectors" in snapshot.reader_features:
        _check_deletion_vectors(files, url)
    found = [folder + name for name in names if name.startswith(part)]
    _check_asset(snapshot._replace(files=files), paths.partition_values(found[0]), layout, url)
    return dict(zip(found, files["size_bytes"].to_pylist(), strict=True))


def _check_deletion_vectors(files: pa.Table, url: str) -> None:
    if files["deletion_vector"].null_count < len(files):
        raise UsageError(
            f"The Delta table {url} has deletion vectors, so its files still hold deleted rows. "
            "Set delta.enableDeletionVectors to false, and rewrite the files with "
            "REORG TABLE ... APPLY (PURGE)."
        )


def _check_partitions(names: list[str], partitions: list[dict[str, Any]], url: str) -> None:
    """Assets and channels are taken from paths, but in Delta only the log is binding."""
    checked: dict[str, dict[str, Any]] = {}
    for name, values in zip(names, partitions, strict=True):
        if checked.get(folder := name.rpartition("/")[0]) == values:
            continue
        checked[folder], shown = values, paths.partition_values(name)
        for key, value in values.items():
            if key not in shown or not _shows(shown[key], value):
                raise UsageError(
                    f"In the Delta table {url}, the path {name} does not show that its {key} is "
                    f"{value}. Copy the rows into a table with {key}=VALUE folders, without "
                    "delta.randomizeFilePrefixes."
                )


def _shows(text: str, value: object) -> bool:
    if value is None or value == "":
        return text in ("", paths.NULL_PARTITION)
    if type(value) is int:
        return bool(re.fullmatch(r"-?\d+", text)) and int(text) == value
    # Writers spell dates and fractions in several ways, and those name no asset or channel.
    return text == value or not isinstance(value, str)


def _check_asset(
    snapshot: Snapshot, folders: Mapping[str, str], layout: SignalLayout, url: str
) -> None:
    """A file counts for the asset of its folder, so no column may say that it holds several."""
    for key in (layout.asset_partition, "asset"):
        if key in snapshot.partition_columns:
            return
        column = next((name for name in snapshot.columns if name.lower() == key.lower()), None)
        if column and not (key in folders and _has_one_value(snapshot.files, column)):
            if column in snapshot.partition_columns:  # it is spelt with other capitals
                break
            raise UsageError(
                f"The Delta table {url} has {column!r} as a plain column, so a file may hold "
                f"several assets. Write the table partitioned by {column!r}."
            )
        if key in folders:
            return
    raise UsageError(
        f"The Delta table {url} is not partitioned by {layout.asset_partition!r}, and is not in "
        f"any {layout.asset_partition}=NAME folder below --signals. Partition or move it, or set "
        "asset_partition under [signals] in the config."
    )


def _has_one_value(files: pa.Table, column: str) -> bool:
    """Whether the log's statistics prove it."""
    values = set()
    for bound in ("min", "max"):
        if bound not in files.column_names or files[bound].type.get_field_index(column) < 0:
            return False
        values.update(files[bound].combine_chunks().field(column).unique().to_pylist())
    return len(values) == 1 and None not in values
