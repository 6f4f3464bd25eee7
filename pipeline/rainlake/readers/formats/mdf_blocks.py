"""Checks the blocks of an MDF file. asammdf passes over some that are cut, and loops on others."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from rainlake.errors import DataError
from rainlake.readers.binary_file import BinaryFile, damaged

HEADER_AT, BLOCK_HEADER_BYTES = 64, 24
_CHAINED = b"DG", b"CG", b"CN", b"DL", b"LD", b"FH", b"AT", b"EV"  # the first link is to the next
_LINKS_3 = {b"HD": 3, b"DG": 3, b"CG": 3, b"CN": 5}  # without a data group's link to its records


class MdfBlock(NamedTuple):
    kind: bytes
    length: int
    links: list[int]


def blocks_4(file: BinaryFile, open_ended: bool = False) -> dict[int, MdfBlock]:
    """By address. Each must lie whole in the file, except for data blocks if `open_ended`."""
    blocks: dict[int, MdfBlock] = {}
    waiting = {HEADER_AT}
    while waiting:
        file.must_reach(address := waiting.pop())
        file.seek(address)
        mark, kind, length, links = struct.unpack("<2s2s4xQQ", file.take(BLOCK_HEADER_BYTES))
        if mark != b"##":
            raise damaged(f"there is no block at byte {address:,}")
        if not (open_ended and kind == b"DT"):
            file.must_reach(address + length)
        blocks[address] = MdfBlock(kind, length, file.array("<u8", links).tolist())
        waiting |= {link for link in blocks[address].links if link and link not in blocks}
    _check_chains(blocks)
    return blocks


def check_3(file: BinaryFile) -> int:
    """Check a file of version 2 or 3. Returns the number of channels."""
    file.seek(24)
    if file.take(2) != b"\0\0":
        raise DataError("this is big-endian MDF 3, which asammdf cannot read. Convert it to MDF 4.")
    blocks: dict[int, MdfBlock] = {}
    waiting = {HEADER_AT}
    while waiting:
        file.seek(address := waiting.pop())
        kind, length = struct.unpack("<2sH", file.take(4))
        if not (kind.isalpha() and kind.isupper()):
            raise damaged(f"there is no block at byte {address:,}")
        file.must_reach(address + length)
        blocks[address] = MdfBlock(kind, length, file.array("<u4", _LINKS_3.get(kind, 0)).tolist())
        waiting |= {link for link in blocks[address].links if link and link not in blocks}
    _check_chains(blocks)
    for address, block in blocks.items():
        if block.kind == b"DG":
            file.seek(address + 16)
            records, count, id_bytes = struct.unpack("<IHH", file.take(8))
            groups = list(chain(blocks, block.links[1], b"CG"))
            if count != len(groups):
                raise damaged(f"the data group at byte {address:,} miscounts its channel groups")
            for group in groups:
                file.seek(group + 20)
                size, rows = struct.unpack("<HI", file.take(6))
                records += (size + id_bytes) * rows
            file.must_reach(records)
    return sum(block.kind == b"CN" for block in blocks.values())


def chain(blocks: dict[int, MdfBlock], address: int, kind: bytes) -> Iterator[int]:
    """The addresses of a list of blocks."""
    while address:
        if blocks[address].kind != kind or not blocks[address].links:
            raise damaged(f"the block at byte {address:,} is of the wrong kind")
        yield address
        address = blocks[address].links[0]


def _check_chains(blocks: dict[int, MdfBlock]) -> None:
    ending: set[int] = set()
    for first, block in blocks.items():
        seen: set[int] = set()
        for address in chain(blocks, first if block.kind in _CHAINED else 0, block.kind):
            if address in ending:
                break
            if address in seen:
                raise damaged(f"the block at byte {address:,} leads back to itself")
            seen.add(address)
        ending |= seen
