"""Sends requests, retries after transient failures, and translates the errors.

Errors keep only S3's code, since its own text can hold access keys, signatures and request ids.
"""

import base64
import errno
import hashlib
import os
import random
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import boto3
from botocore import exceptions as boto
from botocore.config import Config

from rainlake.errors import UsageError

ATTEMPTS = 7
FIRST_PAUSE = 0.25

Guard = Callable[[], None]
"""Raises if a write may no longer be made."""

_PASSING_CODES = ("RequestTimeout", "ConditionalRequestConflict", "OperationAborted")
_BROKEN_LINK = (boto.ConnectionError, boto.HTTPClientError, boto.IncompleteReadError)
_BAD_SETTINGS = (boto.ProfileNotFound, boto.ConfigParseError, boto.NoRegionError, ValueError)


class Changed(OSError):
    """An object is not the version that a request took it for."""

    @classmethod
    def at(cls, url: str) -> "Changed":
        return cls(errno.ESTALE, "The object was replaced while in use", url)


def split(url: str) -> tuple[str, str]:
    """A URL's bucket and key. Keys stand in URLs as they are, without quoting."""
    bucket, _, key = url.removeprefix("s3://").partition("/")
    return bucket, key


def on_object(operation: str, url: str, guard: Guard | None = None, **arguments: Any) -> Any:
    return on_bucket(operation, url, guard, Key=split(url)[1], **arguments)


def on_bucket(operation: str, url: str, guard: Guard | None = None, **arguments: Any) -> Any:
    """The response, with its body read.

    Botocore's own retries would neither cover a body that breaks off nor ask the guard again.
    """
    attempt = 1
    while True:
        if guard:
            guard()
        try:
            response = getattr(client(os.getpid()), operation)(Bucket=split(url)[0], **arguments)
            if "Body" in response:
                response["Body"] = response["Body"].read()
            return response
        except (boto.ClientError, boto.BotoCoreError) as error:
            if attempt == ATTEMPTS or not _is_transient(error):
                raise _translated(error, url) from None
        time.sleep(FIRST_PAUSE * 2 ** (attempt - 1) * random.uniform(0.5, 1))
        attempt += 1


@cache
def client(process: int) -> Any:
    """One for each process, as a fork must not use its parent's connections."""
    config = Config(
        retries={"mode": "standard", "total_max_attempts": 1},
        connect_timeout=5,
        read_timeout=60,
        max_pool_connections=64,
    )
    try:
        made = boto3.Session().client("s3", config=config)
    except _BAD_SETTINGS as error:
        raise UsageError(
            f"The AWS settings cannot be used ({type(error).__name__}). "
            "Check the profile, the region and the endpoint."
        ) from None
    made.meta.events.register("before-sign.s3.DeleteObjects", _add_md5)
    return made


def _add_md5(request: Any, **_: Any) -> None:
    """Botocore sends a newer checksum, but some stores refuse a bulk delete without this one."""
    if "Content-MD5" not in request.headers:
        digest = hashlib.md5(request.body, usedforsecurity=False).digest()
        request.headers["Content-MD5"] = base64.b64encode(digest).decode()


def _status_and_code(error: boto.ClientError) -> tuple[int, str]:
    status = error.response.get("ResponseMetadata", {}).get("HTTPStatusCode", 0)
    return status, error.response.get("Error", {}).get("Code") or str(status)


def _is_transient(error: Exception) -> bool:
    if not isinstance(error, boto.ClientError):
        return isinstance(error, _BROKEN_LINK)
    status, code = _status_and_code(error)
    return status in (408, 429, 500, 502, 503, 504) or code in _PASSING_CODES


def _translated(error: Exception, url: str) -> Exception:
    if isinstance(error, boto.NoCredentialsError | boto.PartialCredentialsError):
        return UsageError(
            f"There are no AWS credentials for {url}. "
            "Set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."
        )
    if isinstance(error, _BROKEN_LINK):
        return ConnectionError(errno.EIO, f"S3 cannot be reached ({type(error).__name__})", url)
    if not isinstance(error, boto.ClientError):
        return OSError(errno.EIO, f"The request to S3 failed ({type(error).__name__})", url)
    status, code = _status_and_code(error)
    if code == "NoSuchBucket":
        return UsageError(f"There is no bucket {split(url)[0]!r}. Create it, or check the URL.")
    if code in ("NoSuchKey", "404"):
        return FileNotFoundError(errno.ENOENT, "No such object", url)
    if status in (401, 403) or code in ("ExpiredToken", "InvalidToken"):
        return PermissionError(errno.EACCES, f"S3 denies access ({code})", url)
    if status == 412:
        return Changed.at(url)
    return OSError(errno.EIO, f"The request to S3 failed ({code})", url)
