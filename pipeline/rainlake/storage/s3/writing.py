"""Uploads, copies and deletes objects. An object appears whole or not at all."""

import errno
import io
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import IO, Any

from rainlake.storage.s3.client import Guard, on_bucket, on_object, split
from rainlake.storage.s3.reading import listing, version_of

UPLOAD_PART = 2**24
COPY_PART = 2**29
_MOST_PARTS = 10_000
_MOST_DELETES = 1000


def upload(file: IO[bytes], url: str, guard: Guard) -> None:
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    if size <= UPLOAD_PART:
        on_object("put_object", url, guard, Body=file.read())
    else:
        parts = ({"Body": file.read(stop - start)} for start, stop in _spans(size, UPLOAD_PART))
        _in_parts("upload_part", url, guard, parts)


def copy(source: str, target: str, size: int, guard: Guard) -> str:
    """Returns the copy's ETag."""
    bucket, key = split(source)
    origin = {"CopySource": {"Bucket": bucket, "Key": key}}
    if size <= COPY_PART:
        return on_object("copy_object", target, guard, **origin)["CopyObjectResult"]["ETag"]
    same = {"CopySourceIfMatch": version_of(source).etag}
    ranges = (f"bytes={start}-{stop - 1}" for start, stop in _spans(size, COPY_PART))
    parts = ({**origin, **same, "CopySourceRange": each} for each in ranges)
    return _in_parts("upload_part_copy", target, guard, parts)


def delete_all(prefix: str, guard: Guard) -> None:
    keys = ({"Key": split(prefix + rest)[1]} for rest, _ in listing(prefix))
    while batch := list(islice(keys, _MOST_DELETES)):
        done = on_bucket("delete_objects", prefix, guard, Delete={"Objects": batch, "Quiet": True})
        if failures := done.get("Errors"):
            code = failures[0].get("Code")
            number = errno.EACCES if code == "AccessDenied" else errno.EIO
            raise OSError(number, f"S3 did not delete every object ({code})", prefix)


def _spans(size: int, least: int) -> Iterator[tuple[int, int]]:
    step = max(least, size // _MOST_PARTS + 1)
    return ((start, min(start + step, size)) for start in range(0, size, step))


def _in_parts(operation: str, url: str, guard: Guard, parts: Iterable[dict[str, Any]]) -> str:
    name = on_object("create_multipart_upload", url, guard)["UploadId"]
    try:
        sent = []
        for number, part in enumerate(parts, 1):
            done = on_object(operation, url, guard, UploadId=name, PartNumber=number, **part)
            sent.append({"PartNumber": number, "ETag": done.get("CopyPartResult", done)["ETag"]})
        whole = {"UploadId": name, "MultipartUpload": {"Parts": sent}}
        return on_object("complete_multipart_upload", url, guard, **whole)["ETag"]
    except BaseException:
        with suppress(OSError):
            on_object("abort_multipart_upload", url, UploadId=name)
        raise
