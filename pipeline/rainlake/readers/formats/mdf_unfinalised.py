"""Finalises a temporary copy of an MDF 4 file that its logger has not closed.

asammdf counts the records. Its own repair of the data blocks never ends on a chain of lists.
"""

import mmap
import re
import shutil
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile
from typing import Any, BinaryIO

from rainlake.errors import DataError
from rainlake.readers.binary_file import BinaryFile
from rainlake.readers.formats.mdf_blocks import BLOCK_HEADER_BYTES, MdfBlock, blocks_4, chain

_FLAGS_AT = 60
_COUNT_RECORDS, _LAST_LENGTH, _LAST_LIST, _KNOWN_STEPS = 0x1, 0x4, 0x10, 0x7F
_BLOCK = re.compile(rb"##([A-Z]{2})\0{4}")
_ADVICE = "Finalise it with the logger's own software."


@contextmanager
def finalised(stream: BinaryIO) -> Iterator[Any]:
    with TemporaryFile() as copy:
        stream.seek(0)
        shutil.copyfileobj(stream, copy)
        copy.flush()
        blocks = blocks_4(BinaryFile(copy), open_ended=True)
        with mmap.mmap(copy.fileno(), 0) as content:
            _repair(content, blocks)
        # A new reader, since that of the copy has the old bytes in its buffer.
        with open(copy.fileno(), "rb", closefd=False) as repaired:
            yield repaired


def _repair(content: mmap.mmap, blocks: dict[int, MdfBlock]) -> None:
    steps, own_steps = struct.unpack_from("<HH", content, _FLAGS_AT)
    if own_steps or steps & ~_KNOWN_STEPS:
        raise DataError(
            f"the file is not finalised, and needs steps that are not standard. {_ADVICE}"
        )
    found = {m.start(): m[1] for m in _BLOCK.finditer(content) if m.start() % 8 == 0}
    if steps & _LAST_LIST and any(
        k in (b"DT", b"DZ") and a not in blocks for a, k in found.items()
    ):
        raise DataError(
            f"the file is not finalised, and some of its data is in no group. {_ADVICE}"
        )
    starts = {*found, *blocks, len(content)}
    for address, group in blocks.items():
        if group.kind != b"DG" or not (last := _last_data_block(content, blocks, group.links[2])):
            continue
        if steps & _LAST_LENGTH and blocks[last].kind == b"DT":
            end = min(start for start in starts if start > last)
            if found.get(end) in (b"DT", b"DZ") and end not in blocks:
                raise DataError(
                    f"the file is not finalised, and some data is in no group. {_ADVICE}"
                )
            end = _without_padding(content, blocks, address, last + BLOCK_HEADER_BYTES, end)
            struct.pack_into("<Q", content, last + 8, end - last)
    content[:8] = b"MDF     "
    struct.pack_into("<H", content, _FLAGS_AT, steps & _COUNT_RECORDS)


def _last_data_block(content: mmap.mmap, blocks: dict[int, MdfBlock], address: int) -> int:
    """Also takes the unused links out of a list."""
    if address and blocks[address].kind == b"HL":
        address = blocks[address].links[0]
    if not address or blocks[address].kind != b"DL":
        return address
    last = 0
    for each in chain(blocks, address, b"DL"):
        following, *links = blocks[each].links
        used = [link for link in links if link]
        body = each + BLOCK_HEADER_BYTES + 8 * (1 + len(links))
        flags, lengths = content[body], content[body + 8 : each + blocks[each].length]
        lengths = lengths[: 8 if flags & 1 else 8 * len(used)]  # one length, or an offset each
        rest = struct.pack(f"<{1 + len(used)}QB3xI", following, *used, flags, len(used)) + lengths
        new = struct.pack("<QQ", BLOCK_HEADER_BYTES + len(rest), 1 + len(used)) + rest
        content[each + 8 : each + 8 + len(new)] = new
        last = used[-1] if used else last
    return last


def _without_padding(
    content: mmap.mmap, blocks: dict[int, MdfBlock], group: int, start: int, end: int
) -> int:
    """Where the records end. Zeros that a logger has reserved would be read as samples."""
    written = end
    while written > start:
        piece = content[max(start, written - 2**20) : written]
        written -= len(piece) - len(kept := piece.rstrip(b"\0"))
        if kept:
            break
    sizes = []
    for address in chain(blocks, blocks[group].links[1], b"CG"):
        body = address + BLOCK_HEADER_BYTES + 8 * len(blocks[address].links)
        sizes.append(sum(struct.unpack_from("<II", content, body + 24)))
    id_bytes = content[group + BLOCK_HEADER_BYTES + 8 * len(blocks[group].links)]
    if id_bytes or len(sizes) != 1:
        return end  # no record has the id 0, so the zeros are not taken for one
    # The last record may end in zeros. One byte less than a record adds no further one.
    return min(end, written + max(0, sizes[0] - 1))
