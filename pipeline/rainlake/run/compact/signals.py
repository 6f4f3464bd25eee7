"""Joins the signal files of one day and clock, and tells the ledger that nothing has changed."""

import posixpath
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from typing import Any, NamedTuple

from rainlake.lake import paths
from rainlake.lake.compacted import PREFIX, is_compacted, opened
from rainlake.lake.ledger import Ledger, digest
from rainlake.lake.signal_file import SignalReader, errors_for_file
from rainlake.lake.signals import Signals
from rainlake.readers.table.columns import index_columns
from rainlake.storage.common import Stamp


class Group(NamedTuple):
    """Files of one day that become one, in order of time."""

    day: str
    files: dict[str, Stamp]
    target: str


def groups_on(
    signals: Signals, ledger: Ledger, day: str, listing: Mapping[str, Stamp]
) -> Iterator[Group]:
    """Of the lake's own files that are counted as they are now, and lie within this one day."""
    counted = [
        path
        for path, stamp in ledger.counted[day].files.items()
        if listing.get(path) == stamp == ledger.files[path].stamp
        and ledger.files[path].days == [day]
    ]
    if all(map(is_compacted, counted)):
        return
    alike: dict[Any, list[str]] = defaultdict(list)
    for path in sorted(counted, key=lambda path: (ledger.files[path].first_time, path)):
        with errors_for_file(path), opened(signals.lake, path) as file:
            schema = file.schema_arrow
        columns = tuple((f.name, f.type, f.nullable, str(f.metadata)) for f in schema)
        alike[
            columns, frozenset(index_columns(schema)), _meaningful_folders(path, schema.names)
        ].append(path)
    for (*_, folders), files in alike.items():
        if len(files) > 1 or not is_compacted(files[0]):
            folder = posixpath.commonpath([posixpath.dirname(path) for path in files])
            folder = "/".join([folder, *(f for f in folders if f not in folder.split("/"))])
            stamps = {path: listing[path] for path in files}
            yield Group(day, stamps, f"{folder}/{PREFIX}{day}-{digest(stamps)}.parquet")


def is_unchanged(signals: Signals, ledger: Ledger, group: Group) -> bool:
    counted = ledger.counted[group.day].files if group.day in ledger.counted else {}
    return all(counted.get(path) == s == signals.stamp(path) for path, s in group.files.items())


def note_joined(signals: Signals, ledger: Ledger, joined: Iterable[tuple[Group, Stamp]]) -> None:
    """Put each new file, which is in place, where the ledger has the files that it came from."""
    successors: dict[str, tuple[str, Stamp]] = {}
    for group, stamp in joined:
        with closing(SignalReader(signals, group.target, stamp)) as reader:
            ledger.files[group.target] = reader.scan()
        successors |= dict.fromkeys(group.files, (group.target, stamp))
    for day, counted in ledger.counted.items():
        files = dict(successors.get(path, (path, stamp)) for path, stamp in counted.files.items())
        ledger.counted[day] = counted._replace(files=files)
    for path in successors:
        del ledger.files[path]


def emptied_files(ledger: Ledger, listing: Mapping[str, Stamp]) -> dict[str, Stamp]:
    """Those that a replacement in lake format 1 left without rows, once no day names them."""
    in_use = {path for counted in ledger.counted.values() for path in counted.files}
    return {
        path: file.stamp
        for path, file in ledger.files.items()
        if not file.days and path not in in_use and listing.get(path) == file.stamp
    }


def _meaningful_folders(path: str, columns: list[str]) -> tuple[str, ...]:
    """The key=value folders that affect how a file is read. The joined file keeps them."""
    keys = paths.partition_values(path)
    meaningful = {"asset", *paths.other_keys(keys), *columns}
    folders = path.split("/")[:-1]
    return tuple(f for f in folders if meaningful.intersection(paths.partition_values(f"{f}/")))
