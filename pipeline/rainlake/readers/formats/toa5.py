"""Campbell Scientific TOA5: lines of station, names, units and processing, and then the rows."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from rainlake.errors import DataError
from rainlake.readers.recording import Block, Source
from rainlake.readers.text.decoding import opening

_SIGNATURE = re.compile(r'"?TOA5"?([,;\t])')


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
            raise DataError("its TOA5 header of four lines is cut short. Copy the file again.")
        names, units = (split(text, signature[1]) for _, text in filled[1:3])
        return Header(names, units, tuple(number for number, _ in filled))

    return blocks(open_text(source, header))
