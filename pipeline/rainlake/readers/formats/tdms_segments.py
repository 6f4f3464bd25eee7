"""Finds how much of a TDMS file is written. npTDMS would read any cut file up to the cut."""

import io
import mmap
import re
import struct
from typing import Any, BinaryIO, NamedTuple

from rainlake.errors import DataError
from rainlake.readers.binary_file import BinaryFile, damaged
from rainlake.readers.formats.tdms_waveform import PROPERTY_MARKS
from rainlake.readers.recording import Source
from rainlake.wording import plural

_DATA_TAG, _INDEX_TAG = b"TDSm", b"TDSh"
_LEAD_IN_BYTES, _BIG_ENDIAN = 28, 1 << 6
_OPEN = 2**64 - 1  # the length of a segment until its writer closes it
_LEAD_IN = re.compile(rb"TDSm.\0\0\0(?:[hi]\x12\0\0|\0\0\x12[hi])", re.DOTALL)  # 4712 or 4713


class WrittenPart(NamedTuple):
    stream: BinaryIO
    stating: int
    """The number of segments that state a waveform's time, unit or scale."""
    is_open: bool


def is_lead_in(head: bytes) -> bool:
    return head.startswith((_DATA_TAG, _INDEX_TAG)) and b"\0" in head[:_LEAD_IN_BYTES]


def written_part(stream: BinaryIO, source: Source) -> WrittenPart:
    """The file without what is half written, so that its rows stay the same when it grows."""
    file, stating = BinaryFile(stream), 0
    while (start := file.position) < file.size:
        if source.growing and start and file.size - start < _LEAD_IN_BYTES:
            end = start
            break
        tag, contents, lengths = struct.unpack("<4sI4x16s", file.take(_LEAD_IN_BYTES))
        if tag == _INDEX_TAG:
            raise DataError("this is only the index of a TDMS file. Name the .tdms file.")
        if tag != _DATA_TAG:
            raise damaged(f"there is no segment at byte {start:,}")
        length, header = struct.unpack(">QQ" if contents & _BIG_ENDIAN else "<QQ", lengths)
        is_open = length == _OPEN or (source.growing and file.position + length > file.size)
        if is_open and file.position + header >= file.size:
            end = start
            break
        if not is_open:
            file.must_reach(file.position + length)
        metadata = file.take(min(header, length))
        stating += any(mark in metadata for mark in PROPERTY_MARKS)
        if is_open:
            _check_is_last(stream, start)
            end = _end_of_whole_rows(_first_bytes(stream, file.size), start, file.size)
            break
        file.seek(start + _LEAD_IN_BYTES + length)
    else:
        return WrittenPart(_first_bytes(stream, file.size), stating, False)
    if not end:
        raise DataError("the logger has not written any samples yet, or the file is cut short.")
    rest = f" Left out because they are only partly written: {plural(file.size - end, 'byte')}." * (
        end < file.size
    )
    source.note(
        f"The logger has not closed the file, so only the part that is written is read.{rest}"
    )
    return WrittenPart(_first_bytes(stream, end), stating, True)


def _check_is_last(stream: BinaryIO, start: int) -> None:
    """Segments that follow an open one would be taken for its samples."""
    with mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if _LEAD_IN.search(content, start + _LEAD_IN_BYTES):
            raise damaged(f"the segment at byte {start:,} is unfinished, and others follow it")


def _end_of_whole_rows(stream: BinaryIO, start: int, size: int) -> int:
    """Where the last segment's complete rows end. Its last chunk may lack some channels."""
    from nptdms.reader import TdmsReader

    reader = TdmsReader(stream)
    reader.read_metadata()
    *closed, last = reader._segments  # noqa: SLF001 (npTDMS has no public view of its chunks)
    if any(segment.final_chunk_lengths_override is not None for segment in closed):
        raise damaged("a segment does not hold whole chunks of samples")
    if (short := last.final_chunk_lengths_override) is None:
        return size
    lengths = {short.get(each.path, 0) for each in last.ordered_objects if each.has_data}
    if len(lengths) == 1 and 0 not in lengths:
        return size
    whole = (last.num_chunks - 1) * last._get_chunk_size()  # noqa: SLF001
    return last.data_position + whole if whole else start


def _first_bytes(stream: BinaryIO, size: int) -> BinaryIO:
    """A stream that ends at `size`, however the file grows meanwhile."""

    class Shortened(io.RawIOBase):
        position = 0

        def readable(self) -> bool:
            return True

        def seekable(self) -> bool:
            return True

        def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
            self.position = offset + (0, self.position, size)[whence]
            return self.position

        def readinto(self, buffer: Any) -> int:
            stream.seek(self.position)
            data = stream.read(max(0, min(len(buffer), size - self.position)))
            buffer[: len(data)] = data
            self.position += len(data)
            return len(data)

    return io.BufferedReader(Shortened())
