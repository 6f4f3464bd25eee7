"""Time columns of formats whose header gives each column's unit."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rainlake.clock import SECOND
from rainlake.errors import DataError, nearest
from rainlake.readers.channel_names import position_of
from rainlake.readers.recording import Block, Source
from rainlake.readers.table.row_order import Round, in_row_order
from rainlake.readers.table.time_words import TICKS, unit_called


def tick_of(unit: str) -> int | None:
    """The nanoseconds in a unit, if it is one of time. S is siemens and H henry."""
    is_symbol = len(unit) <= 2 and not unit.islower()
    return None if is_symbol else TICKS.get(unit_called(unit) or "")


def column_tick(unit: str, source: Source) -> int:
    return tick_of(source.options.time_unit or unit) or SECOND


def times_are_unwanted(source: Source) -> bool:
    return (source.options.time_column or "").casefold() == "none"


def chosen_column(names: Sequence[str], source: Source) -> int | None:
    """The position of the column that --time-column names."""
    if (wanted := source.options.time_column) is None or times_are_unwanted(source):
        return None
    if (position := position_of(wanted, names)) is not None:
        return position
    raise DataError(f"the file has no column {wanted!r}. {nearest(wanted, names)}")


def with_settled_times(blocks: Iterator[Block], source: Source) -> Iterator[Block]:
    """Coarse stamps are spread and restarts follow on, as in every table."""
    rows: Counter[tuple[str, ...]] = Counter()

    def numbered(block: Block) -> Round:
        start = rows[group := tuple(block.channels)]
        rows[group] += len(block)
        return {group: replace(block, lines=np.arange(start, rows[group]) + 1, place="sample")}

    filled = (block for block in blocks if block.channels and len(block))
    for block in in_row_order(map(numbered, filled), source):
        yield replace(block, lines=None)
