"""A lock that lapses unless it is renewed: one object, changed only by conditional writes."""

import json
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from email.utils import parsedate_to_datetime
from typing import NamedTuple

from rainlake.errors import DataError, RainlakeError, UsageError
from rainlake.storage.s3.client import Changed, Guard, on_object

SECONDS = 90.0
_POLL_SECONDS = 2.0


class _Record(NamedTuple):
    holder: str | None
    etag: str
    free: bool


class Lease:
    """Others wait out the whole term, by the server's clock. The holder trusts two thirds of it,
    which leaves the last third for a write that is under way."""

    def __init__(self, url: str) -> None:
        self._url, self._holder = url, uuid.uuid4().hex
        self._etag = ""
        self._sure_until = 0.0

    def take(self, wait: float) -> bool:
        deadline = _now() + wait
        while not self._try_to_take():
            if (left := deadline - _now()) <= 0:
                return False
            time.sleep(min(left, _POLL_SECONDS))
        self._check_server()
        return True

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Renew in the background, and release at the end."""
        ended = threading.Event()
        renewer = threading.Thread(target=self._renew, args=(ended,), name="lease", daemon=True)
        renewer.start()
        try:
            yield
        finally:
            ended.set()
            self._sure_until = 0.0
            renewer.join(_POLL_SECONDS)
            with suppress(OSError, RainlakeError):  # then it lapses by itself
                self._write(0, {"IfMatch": self._etag})

    def check(self) -> None:
        if _now() >= self._sure_until:
            raise DataError(
                f"The lease {self._url} could not be renewed, so another process may be writing "
                "to the lake. Nothing more is written, and finished work is kept. Run again."
            )

    def _try_to_take(self) -> bool:
        found = self._read()
        if found and not found.free:
            return False
        return self._claim({"IfMatch": found.etag} if found else {"IfNoneMatch": "*"})

    def _check_server(self) -> None:
        """Some servers accept conditions and ignore them, which would let every writer in.

        Others refuse them all, which would lock the lake for good.
        """
        if any(self._put(0, wrong) for wrong in ({"IfNoneMatch": "*"}, {"IfMatch": '"0"'})):
            raise self._unsuitable_server("ignores conditional writes")
        if not self._claim({"IfMatch": self._etag}):
            on_object("delete_object", self._url)  # the lease could never be released or taken over
            raise self._unsuitable_server("refuses valid conditional writes")

    def _unsuitable_server(self, fault: str) -> UsageError:
        return UsageError(
            f"The server of {self._url} {fault}, so it cannot prevent two processes from writing "
            "at once. Use this server for --signals, but not for --lake."
        )

    def _renew(self, ended: threading.Event) -> None:
        while not ended.wait(SECONDS / 9):
            with suppress(OSError, RainlakeError):  # there are more tries before the trust ends
                if not self._claim({"IfMatch": self._etag}, self.check):
                    self._sure_until = 0.0
                    return

    def _claim(self, condition: dict[str, str], guard: Guard | None = None) -> bool:
        asked = _now()
        if held := self._write(SECONDS, condition, guard):
            self._sure_until = asked + SECONDS * 2 / 3
        return held

    def _write(self, seconds: float, condition: dict[str, str], guard: Guard | None = None) -> bool:
        while not (etag := self._put(seconds, condition, guard)):
            # What stands in the way may be a write of our own, whose answer was lost.
            found = self._read()
            if not found or found.holder != self._holder or condition == {"IfMatch": found.etag}:
                return False
            condition = {"IfMatch": found.etag}
        self._etag = etag
        return True

    def _put(self, seconds: float, condition: dict[str, str], guard: Guard | None = None) -> str:
        """The new ETag, or nothing if the condition fails."""
        # An ETag is a hash of the content, and every renewal has to change it.
        record = {"holder": self._holder, "seconds": seconds, "nonce": uuid.uuid4().hex}
        body = json.dumps(record).encode()
        # Some servers match an ETag only without its quotes.
        bare = [{"IfMatch": condition["IfMatch"].strip('"')}] if "IfMatch" in condition else []
        for each in (condition, *bare):
            with suppress(Changed, FileNotFoundError):
                return on_object("put_object", self._url, guard, Body=body, **each)["ETag"]
        return ""

    def _read(self) -> _Record | None:
        try:
            found = on_object("get_object", self._url)
        except FileNotFoundError:
            return None
        try:
            record = json.loads(found["Body"])
            holder, seconds = record["holder"], float(record["seconds"])
        except (ValueError, LookupError, TypeError):
            holder, seconds = None, SECONDS
        now = parsedate_to_datetime(found["ResponseMetadata"]["HTTPHeaders"]["date"])
        age = (now - found["LastModified"]).total_seconds() - 1  # both are in whole seconds
        return _Record(holder, found["ETag"], free=not seconds or age >= seconds)


def _now() -> float:
    """Seconds that go on passing while the machine is suspended, where there is such a clock."""
    if hasattr(time, "CLOCK_BOOTTIME"):
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.monotonic()
