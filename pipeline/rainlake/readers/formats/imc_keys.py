"""The keys of an imc FAMOS file. Each is `|XY,version,length,` and that many bytes, then `;`."""

import codecs
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from rainlake.errors import DataError
from rainlake.readers.binary_file import BinaryFile, damaged

_OPENING = re.compile(rb"[\s\0]*\|([A-Za-z]{2}), *(\d{1,9}) *, *(\d{1,19}) *,")
_OPENING_BYTES = 1024
_LONGEST_HEADER = 2**20  # of a key that is parsed. Samples and long texts are not.


@dataclass
class Key:
    """Its fields are taken in turn."""

    name: str
    version: int
    start: int
    length: int
    body: bytes
    encoding: str
    used: int = 0

    def integer(self) -> int:
        with suppress(ValueError):
            if 0 <= (value := int(self._field())) < 2**62:
                return value
        raise self.fault()

    def number(self) -> float:
        with suppress(ValueError):
            if math.isfinite(value := float(self._field())):
                return value
        raise self.fault()

    def text(self) -> str:
        size = self.integer()
        marks = self.body[self.used : self.used + size + 2]
        quoted = len(marks) == size + 2 and marks[:1] == marks[-1:] == b'"'
        self.skip(size + 2 * quoted)
        text = marks[quoted : quoted + size].decode(self.encoding, "replace").strip("\0 ")
        return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text

    def skip(self, size: int) -> None:
        """Pass over a field of known size, which may hold commas."""
        if self.used + size > len(self.body):
            raise self.fault()
        self.used += size + 1

    def fault(self) -> DataError:
        return damaged(f"the {self.name} key at byte {self.start:,} is not valid")

    def _field(self) -> bytes:
        end = self.body.find(b",", self.used)
        field = self.body[self.used : len(self.body) if end < 0 else end]
        self.used += len(field) + 1
        return field


def keys(file: BinaryFile) -> Iterator[Key]:
    position, encoding = 0, "cp1252"
    while position < file.size:
        file.seek(position)
        ahead = file.take(min(_OPENING_BYTES, file.size - position))
        if not ahead.strip(b" \t\r\n\0\x1a"):
            position += len(ahead)
            continue
        if not (opening := _OPENING.match(ahead)):
            raise damaged(f"there is no key at byte {position:,}")
        name, start, length = opening[1].decode(), position + opening.end(), int(opening[3])
        file.must_reach(position := start + length + 1)
        file.seek(start)
        body = file.take(min(length, _OPENING_BYTES if name == "CS" else _LONGEST_HEADER))
        file.seek(start + length)
        if file.take(1) != b";":
            raise damaged(f"the {name} key at byte {start:,} does not end where it states")
        key = Key(name, int(opening[2]), start, length, body, encoding)
        if name == "NL":
            with suppress(LookupError):
                encoding = codecs.lookup(f"cp{key.integer()}").name
        else:
            yield key
