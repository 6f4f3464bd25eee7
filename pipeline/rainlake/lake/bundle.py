"""Several tables in one file: a ZIP archive of Arrow batches, written and read as a stream.

A counted day hands its small tables on in a bundle, which costs one sync or one S3 request.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import IO, Any, cast
from zipfile import ZipFile, ZipInfo

import pyarrow as pa

from rainlake.storage.common import Draft
from rainlake.storage.store import Store

_NOTES = "notes.json"


class BundleWriter:
    def __init__(self, archive: ZipFile, draft: Draft, *, is_kept: bool) -> None:
        self._archive, self.draft = archive, draft
        self._options = pa.ipc.IpcWriteOptions(
            compression="zstd" if is_kept else None, use_threads=False
        )

    def write(self, table: str, rows: pa.RecordBatch) -> None:
        if len(rows):
            sink = pa.BufferOutputStream()
            with pa.ipc.new_stream(sink, rows.schema, options=self._options) as stream:
                stream.write(rows)
            channels = rows["channel"]
            names = getattr(channels, "dictionary", channels).to_pylist()
            span = json.dumps([min(names), max(names)]).encode()
            self._add(f"{table}/{len(self._archive.filelist)}", sink.getvalue(), span)

    def write_notes(self, notes: dict[str, Any]) -> None:
        self._add(_NOTES, json.dumps(notes).encode())

    def _add(self, name: str, data: bytes, comment: bytes = b"") -> None:
        member = ZipInfo(name)  # without a time, so that equal content gives equal files
        member.comment = comment
        self._archive.writestr(member, data)


class Bundle:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive

    def batches(self, table: str, channels: Collection[str] = ()) -> Iterator[pa.RecordBatch]:
        """With `channels`, batches that cannot hold any of them are skipped."""
        for member in self._archive.filelist:
            if not member.filename.startswith(f"{table}/"):
                continue
            first, last = json.loads(member.comment)
            if not channels or any(first <= name <= last for name in channels):
                yield from pa.ipc.open_stream(self._archive.read(member))

    def tables(self) -> list[str]:
        return sorted({name.partition("/")[0] for name in self._archive.namelist()} - {_NOTES})

    def is_intact(self) -> bool:
        return self._archive.testzip() is None

    def notes(self) -> dict[str, Any]:
        return json.loads(self._archive.read(_NOTES))


@contextmanager
def writing_bundle(lake: Store, path: str, *, is_kept: bool = False) -> Iterator[BundleWriter]:
    """A bundle that is kept, as a checkpoint is, is compressed."""
    with lake.create(path) as draft, ZipFile(cast(IO[bytes], draft), "w") as archive:
        yield BundleWriter(archive, draft, is_kept=is_kept)


@contextmanager
def open_bundle(lake: Store, path: str) -> Iterator[Bundle]:
    with lake.open(path) as file, ZipFile(file) as archive:
        yield Bundle(archive)


def join_bundles(lake: Store, sources: list[str], target: str) -> Draft:
    """Join bundles with different channels, and their notes on the channels' settings."""
    settings: dict[str, dict[str, str]] = defaultdict(dict)
    with writing_bundle(lake, target) as joined:
        for path in sources:
            with open_bundle(lake, path) as bundle:
                for table in bundle.tables():
                    for batch in bundle.batches(table):
                        joined.write(table, batch)
                for table, digests in bundle.notes()["settings"].items():
                    settings[table] |= digests
        joined.write_notes({"settings": settings})
    return joined.draft
