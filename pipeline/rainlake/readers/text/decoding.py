"""Turns a file's bytes into chunks of whole UTF-8 lines."""

import codecs
import gzip
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from rainlake.errors import DataError, UsageError
from rainlake.readers.recording import MAX_LINE_BYTES, Note, Source

CHUNK_BYTES = 2**23

_GZIP = b"\x1f\x8b"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # first, as UTF-16's mark is a prefix of it
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WINDOWS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}


@dataclass(frozen=True)
class Chunk:
    data: bytes
    """Lines that each end in a newline, except perhaps the file's last."""
    line: int
    """The number of the first of them, from 1."""


def count_bytes(data: bytes, character: str) -> int:
    """Like bytes.count, and several times as fast."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord(character)))


def opening(head: bytes) -> str:
    """A file's first bytes as text, well enough to tell its format."""
    if head.startswith(_GZIP):
        try:
            head = zlib.decompressobj(wbits=31).decompress(head, 4096)
        except zlib.error:
            return ""  # reading it will say what is wrong
    return head.decode(_wide_encoding(head) or "utf-8", "replace").lstrip("\ufeff")


def read_chunks(source: Source) -> Iterator[Chunk]:
    with source.path.open("rb") as file:
        packed = file.read(2) == _GZIP
    pieces = _pieces(source.path, packed)
    first = next(pieces, b"")
    pieces = chain([first], pieces)
    if encoding := source.options.encoding or _wide_encoding(first):
        pieces = _transcoded(pieces, encoding)

    line, rest = 1, b""
    for piece in _with_newlines(pieces):
        end = piece.rfind(b"\n") + 1
        data, rest = (rest + memoryview(piece)[:end], piece[end:]) if end else (b"", rest + piece)
        _check_lengths(data, line)
        if data:
            yield Chunk(_as_utf8(data, source.note), line)
            line += count_bytes(data, "\n")
        _check_lengths(rest, line)
    if rest := rest.rstrip(b"\0\x1a"):  # a power cut leaves zeros, and DOS an end mark
        if not source.growing or packed:
            yield Chunk(_as_utf8(rest, source.note), line)
        elif rest.strip():
            source.note(f"Line {line} has no line end yet, so it is left for the next ingest.")


def _pieces(path: Path, packed: bool) -> Iterator[bytes]:
    try:
        with gzip.open(path) if packed else path.open("rb") as file:
            while piece := file.read(CHUNK_BYTES):
                yield piece
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise DataError("this gzip file is cut short or damaged. Copy it again.") from None


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by the zeros that go with ASCII."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:512:2], head[1:512:2]
    for encoding, low, high in ("utf-16-le", even, odd), ("utf-16-be", odd, even):
        if high.count(0) > 0.7 * len(high) and 0 not in low:
            return encoding
    return None


def _transcoded(pieces: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        "".encode(encoding)
        decoder = codecs.getincrementaldecoder(encoding)()
        for piece in pieces:
            yield decoder.decode(piece).encode()
    except LookupError:
        raise UsageError(f"There is no encoding {encoding!r}. Use a name such as cp1252.") from None
    except UnicodeError:
        raise DataError(f"this is not {encoding} text. Give the right --encoding.") from None


def _with_newlines(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Lines may end in a bare carriage return, as Excel for the Mac writes them."""
    bare = False
    for index, piece in enumerate(pieces):
        if index == 0:
            bare = b"\n" not in piece and b"\r" in piece[:-1]
        yield piece.replace(b"\r", b"\n") if bare else piece


def _check_lengths(data: bytes, line: int) -> None:
    start = 0
    while len(data) - start > MAX_LINE_BYTES:
        end = data.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            line += data.count(b"\n", 0, start)
            raise DataError(
                f"line {line} is longer than the limit of {MAX_LINE_BYTES:,} bytes. "
                "Save the table with one row a line."
            )
        start = end + 1


def _as_utf8(data: bytes, note: Note) -> bytes:
    if data.isascii():
        return data
    data = data.replace(codecs.BOM_UTF8, b"")  # files that were joined have one each
    try:
        data.decode()
    except UnicodeDecodeError:
        note(
            "The file is not UTF-8, so it is read as Windows-1252. If names look odd, give "
            "--encoding."
        )
        # Byte by byte, so that a stray one further down does not change the names.
        return data.decode(errors="surrogateescape").translate(_WINDOWS_1252).encode()
    return data
