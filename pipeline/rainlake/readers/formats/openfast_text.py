"""The .out text of FAST and OpenFAST: a description, names, units in brackets, and the rows."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from rainlake.errors import DataError
from rainlake.readers.recording import Block, Source
from rainlake.readers.text.decoding import opening

NAME = "OpenFAST text output"

_SIGNATURE = re.compile(r'(?i)\s*"?(these )?predictions were generated')
_NAMES = re.compile(r"\s*Time\s")


def recognises(head: bytes, path: Path) -> bool:
    text = opening(head)
    return bool(_SIGNATURE.match(text)) and any(map(_NAMES.match, text.splitlines()))


def read(source: Source) -> Iterator[Block]:
    from rainlake.readers.table.cells import blocks
    from rainlake.readers.text.dialect import Line
    from rainlake.readers.text.header import Header, bare_unit
    from rainlake.readers.text.table import open_text

    def header(lines: Sequence[Line]) -> Header:
        for (_, above), (number, text) in pairwise(lines):
            if _NAMES.match(above) and text.lstrip().startswith("("):
                names, units = above.split(), re.findall(r"\(.*?\)(?=\s|$)|\S+", text)
                if len(units) != len(names):
                    raise DataError(
                        f"line {number} does not have one unit for each name. Correct the line."
                    )
                return Header(names, [bare_unit(unit) for unit in units], (number - 1, number))
        raise DataError("the file lacks OpenFAST's lines of names and units. Copy the file again.")

    return blocks(open_text(source, header))
