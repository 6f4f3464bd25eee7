"""How a column's first numbers behave: as a clock, as a counter, or as a load."""

import re

import numpy as np
from numpy.typing import NDArray

from rainlake.readers.channel_names import names_a_counter
from rainlake.readers.table.model import Table
from rainlake.readers.text.cells import Kind
from rainlake.readers.text.layout import Column

_COUNTER = re.compile(
    r"(?i)|#|n[or]?\.?|id|i|idx|index|number|count(er)?|"
    r"(rec|record|row|sample|scan|line)([ _]?(no|nr|num|number)\.?)?"
)


def steps_of(table: Table, column: Column) -> NDArray:
    values = table.numbers(column)
    return np.diff(values[np.abs(values) < 1e19])


def rises(steps: NDArray) -> bool:
    """Whether the values rise. They may repeat, or restart occasionally."""
    ups = np.count_nonzero(steps > 0)
    return bool(ups >= min(2, max(1, len(steps))) and np.count_nonzero(steps < 0) <= ups / 4)


def is_even(steps: NDArray) -> bool:
    return bool(len(steps) >= 4 and steps.min() > 0 and np.ptp(steps) <= 0.02 * steps.mean())


def is_steady(steps: NDArray) -> bool:
    """Like a real clock, which may jitter, have gaps or coarse stamps, and start again."""
    ups = steps[steps > 0]
    if len(ups) < 4 or np.count_nonzero(steps < 0) > len(ups) / 8:
        return False
    return bool(np.mean(np.abs(ups / np.median(ups) - 1) <= 0.35) >= 0.8)


def fluctuates(steps: NDArray) -> bool:
    """Whether the values go up and down, as a load does."""
    ups, downs = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(4 * min(ups, downs) > max(ups, downs))


def is_counter(table: Table, column: Column) -> bool:
    """Whether it numbers the rows."""
    if column.kind is not Kind.NUMBER or not (
        _COUNTER.fullmatch(column.name) or names_a_counter(column.name)
    ):
        return False
    head = table.head(column)
    if head.dtype.is_integer() and names_a_counter(column.name):
        return True
    if not head.cast(str).str.contains(r"^[0-9]+(\.0)?$").all():
        return False
    steps = steps_of(table, column)
    return bool(2 * np.count_nonzero(steps == 1) >= len(steps))
