"""Formats that Rainlake knows and does not read. The error says how to convert each."""

import re
from collections.abc import Iterator
from pathlib import Path

from rainlake.errors import DataError
from rainlake.readers.recording import Block, Source, head_of

NAME = "A format that is not read"

_UNPACK = "Unpack it, and name the files in it."
_EXPORT = "Export the samples as CSV from the program that made it."
_SEISMIC = "Convert it to CSV or Parquet in physical units, as ObsPy can."

# What it is, how its bytes begin, and what to do. No mark may fit a text table.
_KNOWN = (
    (
        "a Campbell Scientific binary table (TOB1, TOB2 or TOB3)",
        rb'"TOB[123]",',
        "Convert it to TOA5 with CardConvert, which is part of LoggerNet and PC400.",
    ),
    (
        "a Gantner UDBF file",
        rb"(?=.{0,4}\0).{3,8}(?i:UniversalDataBinFile)",
        "Export it as CSV or MDF with Gantner's software.",
    ),
    ("a miniSEED file", rb"[\d \0]{6}[DRQM][ \0][\w -]{12}(?:[\x07\x08].|.[\x07\x08])", _SEISMIC),
    ("a miniSEED 3 file", rb"MS\x03", _SEISMIC),
    ("a SEED volume", rb"\d{6}V 0(?:05|08|10)[\d ]{4}", _SEISMIC),
    (
        "an OpenDocument spreadsheet",
        rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis\.opendocument\.spreadsheet",
        "Save it as .xlsx or CSV.",
    ),
    ("a binary Excel workbook", rb"PK\x03\x04.*xl/\S*workbook\.bin", "Save it as .xlsx or CSV."),
    ("an Office document", rb"PK\x03\x04.{26}\[Content_Types\]\.xml", _EXPORT),
    ("a zip archive", rb"PK(?:\x03\x04|\x05\x06|\x07\x08)", _UNPACK),
    ("a 7-Zip archive", rb"7z\xbc\xaf\x27\x1c", _UNPACK),
    ("a RAR archive", rb"Rar!\x1a\x07", _UNPACK),
    ("a tar archive", rb"(?=.{0,99}\0).{257}ustar", _UNPACK),
    ("a file compressed with bzip2", rb"BZh[1-9]1AY&SY", _UNPACK),
    ("a file compressed with xz", rb"\xfd7zXZ\0", _UNPACK),
    ("a file compressed with Zstandard", rb"\x28\xb5\x2f\xfd", _UNPACK),
    ("a file compressed with LZ4", rb"\x04\x22\x4d\x18", _UNPACK),
    ("a PDF document", rb"%PDF-\d", _EXPORT),
    ("a PNG image", rb"\x89PNG\r\n", _EXPORT),
    ("a JPEG image", rb"\xff\xd8\xff", _EXPORT),
    ("a GIF image", rb"GIF8[79]a", _EXPORT),
    ("a TIFF image", rb"II\*\0\x08\0|II\*\0...\0|MM\0\*\0\0", _EXPORT),
    ("a BMP image", rb"BM.{4}\0{4}..\0\0[\x0c\x28\x6c\x7c]\0\0\0", _EXPORT),
    ("a WebP image", rb"RIFF.{4}WEBP", _EXPORT),
    ("an SQLite database", rb"SQLite format 3\0", "Export the table as CSV or Parquet."),
    ("a DuckDB database", rb".{8}DUCK.\0\0\0", "Export the table as CSV or Parquet."),
    (
        "a WAV sound file",
        rb"(?:RIFF|RIFX|RF64).{4}WAVE",
        "The file's samples have no physical scale. Export them as CSV in the sensor's units.",
    ),
    (
        "a Git LFS pointer",
        rb"version https://git-lfs\.github\.com/spec/",
        "Fetch the real file with git lfs pull.",
    ),
    (
        "a web page",
        rb"(?:\xef\xbb\xbf)?\s*(?i:<!doctype html|<html[\s>])",
        "If it is a download, fetch the file itself. If it holds a table, save that as CSV.",
    ),
)
_FLEX = "a FLEX result file", "Export it as text with a time column, as pyDatView can."


def recognises(head: bytes, path: Path) -> bool:
    return _identify(head, path) is not None


def read(source: Source) -> Iterator[Block]:
    known = _identify(head_of(source.path), source.path)
    what, advice = known or ("a file", _EXPORT)
    raise DataError(f"this is {what}, which Rainlake does not read. {advice}")


def _identify(head: bytes, path: Path) -> tuple[str, str] | None:
    if path.suffix.lower() in (".dxz", ".d7z") and head.startswith(b"PK\x03\x04"):
        return "a compressed Dewesoft file", "Open it in Dewesoft, and save it as .dxd."
    for what, mark, advice in _KNOWN:
        if re.match(mark, head, re.DOTALL):
            return what, advice
    # FLEX has no mark. It begins with small 32-bit integers, which no text does.
    if path.suffix.lower() in (".int", ".res") and b"\0\0" in head[:4] and b"\0\0" in head[4:12]:
        return _FLEX
    return None
