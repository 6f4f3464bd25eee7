"""Campbell Scientific TOA5: lines of station, names, units and processing, and then the rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from rainlake.errors import DataError
from rainlake.readers.recording import Block, Note, Source
from rainlake.readers.text.decoding import opening

NAME = "Campbell TOA5"

_SIGNATURE = re.compile(r'"?TOA5"?([,;\t])')
_NAN_CODES = -7999, -2147483648  # in the logger's two-byte floats and in its integers


def recognises(head: bytes, path: Path) -> bool:
    return bool(_SIGNATURE.match(opening(head)))


def read(source: Source) -> Iterator[Block]:
    from rainlake.readers.table.cells import blocks
    from rainlake.readers.text.dialect import Line, split
    from rainlake.readers.text.header import Header
    from rainlake.readers.text.table import open_text

    def header(lines: Sequence[Line]) -> Header:
        filled = [(number, text) for number, text in lines if text.strip()][:4]
        if len(filled) < 4 or not (signature := _SIGNATURE.match(filled[0][1])):
            raise DataError(
                "the file's TOA5 header of four lines is cut short. Copy the file again."
            )
        names, units = (split(text, signature[1]) for _, text in filled[1:3])
        return Header(names, units, tuple(number for number, _ in filled))

    return _without_codes(blocks(open_text(source, header)), source.note)


def _without_codes(blocks: Iterator[Block], note: Note) -> Iterator[Block]:
    noted: set[tuple[str, int]] = set()
    for block in blocks:
        channels = dict(block.channels)
        for name, code in product(channels, _NAN_CODES):
            if (found := channels[name] == code).any():
                channels[name] = np.where(found, np.nan, channels[name])
                if (name, code) not in noted:
                    note(f"{name!r} holds {code}, Campbell's code for NAN. It counts as missing.")
                noted.add((name, code))
        yield replace(block, channels=channels)
