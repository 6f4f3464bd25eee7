"""Finds the arrays that share a clock, and hands each such table to the table interpreter."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from math import prod

import pyarrow as pa

from rainlake.errors import DataError, nearest
from rainlake.readers.arrays import cf
from rainlake.readers.arrays.columns import (
    Column,
    columns_of,
    is_list_of_names,
    is_readable,
    values,
)
from rainlake.readers.arrays.variables import Load, Variable
from rainlake.readers.binary_file import check_width, spans
from rainlake.readers.channel_names import (
    chosen_names,
    distinct,
    listing,
    note_untimed,
)
from rainlake.readers.recording import Block, Source
from rainlake.readers.table import arrow, time_words
from rainlake.readers.ticks import evenly_spaced

_TIME = re.compile(r"(?i)ts|tout|datenum|(t|time(_?stamp)?)(s|[ _]?(vec|vector|axis|\d+|[mun]s))")
"""What scripts call a time, beside the names that a column of any table may have."""
_RATE = re.compile(r"(fs|sampl(e|ing)[ _]?(rate|freq(uency)?))(_hz)?", re.IGNORECASE)
_STEP = re.compile(r"(dt|delta_?t|time_?step|wf_increment|tinterval)(_s)?", re.IGNORECASE)


def names_a_time(name: str) -> bool:
    """T, T1 and Ts are more often temperatures."""
    is_time = _TIME.fullmatch(name) or time_words.is_name_of_time(name)
    return bool(is_time) and not re.match(r"T(?![a-zA-Z]{2})", name)


def blocks(
    variables: Sequence[Variable],
    load: Load,
    source: Source,
    skipped: Sequence[str] = (),
    groups: Sequence[Variable] = (),
) -> Iterator[Block]:
    """`skipped` names what the format could not offer, and `groups` carry attributes."""
    siblings = defaultdict(list)
    for variable in variables:
        siblings[variable.group].append(variable)
    columns, left_out = _columns(variables, siblings, load, source)
    if left_out := [*skipped, *left_out]:
        if not columns:
            raise DataError(
                f"the file holds no series of real numbers, only {listing(left_out)}. Save the "
                "signals as plain vectors or matrices."
            )
        source.note(f"Left out because they are not series of real numbers: {listing(left_out)}.")
    wanted = source.options.time_column
    known = [name for column in columns for name in (column.name, column.variable.path)]
    if wanted and wanted.casefold() != "none" and not wanted.isdecimal() and wanted not in known:
        raise DataError(f"the file has no column {wanted!r}. {nearest(wanted, known)}")

    clocks = {column for column in columns if _is_clock(column, wanted)}
    signals = [column for column in columns if column not in clocks]
    given = distinct([c.name for c in signals], source.note, [c.group for c in signals])
    names = dict(zip(signals, given, strict=True))
    tables = [table for table in _tables(columns, clocks) if not clocks.issuperset(table)]
    if unused := sorted(c.variable.path for c in clocks.difference(*tables)):
        source.note(f"Left out because they are times that match no series: {listing(unused)}.")
    readers = []
    for table, own in _with_chosen_columns(tables, names, source):
        reader = _interpret(table, names, load, own)
        if (first := next(reader, None)) is None:
            continue
        reader = chain([first], reader)
        step = None
        if first.times is None and not wanted:
            step = _stated_step(table, siblings, groups, load, source)
        timed = first.times is not None or step is not None
        readers.append((timed, list(first.channels), _with_step(reader, step) if step else reader))
    if any(timed for timed, _, _ in readers):
        note_untimed(
            [name for timed, held, _ in readers if not timed for name in held], source.note
        )
        readers = [each for each in readers if each[0]]
    elif len({table[0].rows for table in tables}) > 1:
        source.note(
            "The file's arrays differ in length and have no times. Check that they share a rate."
        )
    owners: dict[str, int] = {}
    for number, (_, _, reader) in enumerate(readers):
        for block in reader:
            if shared := [n for n in block.channels if owners.setdefault(n, number) != number]:
                raise DataError(
                    f"several of its tables hold {listing(shared)}. Save them in separate files."
                )
            yield block


def _columns(
    variables: Sequence[Variable], siblings: dict[str, list[Variable]], load: Load, source: Source
) -> tuple[list[Column], list[str]]:
    """The columns, and the names of what gives none."""
    wanted = source.options.time_column
    times = [
        each
        for each in variables
        if (cf.is_time(each) or names_a_time(each.name) or wanted in (each.name, each.path))
        and prod(each.shape) == max(each.shape, default=0) > 1
    ]
    columns: list[Column] = []
    left_out = []
    for variable in variables:
        if is_list_of_names(variable) and prod(variable.shape) not in {max(t.shape) for t in times}:
            continue
        axis = _row_axis(variable, times)
        if axis is None or not (variable.dtype.names or is_readable(variable.dtype)):
            left_out.append(variable.path)
            continue
        for column in columns_of(variable, axis, siblings[variable.group], load):
            if column.field and not is_readable(variable.dtype[column.field].base):
                left_out.append(f"{variable.path}/{column.name}")
            else:
                columns.append(column)
        check_width(len(columns) - len(times) - 1)
    return columns, left_out


def _row_axis(variable: Variable, times: Sequence[Variable]) -> int | None:
    """The axis of a time, else the one as long as a time, else the longer."""
    shape = variable.shape
    axes = [axis for axis, size in enumerate(shape) if size > 1]
    if not axes or 0 in shape or (variable.dtype.names and len(axes) > 1):
        return None
    along = {
        time.dimensions[time.shape.index(max(time.shape))] for time in times if time.dimensions
    }
    if variable.dimensions and along:
        return next((axis for axis in axes if variable.dimensions[axis] in along), None)
    if len(axes) > 2:
        return None
    lengths = {max(time.shape) for time in times}
    return max(axes, key=lambda axis: (shape[axis] in lengths, shape[axis]))


def _is_clock(column: Column, wanted: str | None) -> bool:
    """Only for sorting arrays into tables. The interpreter decides what the time is."""
    dtype = column.variable.dtype[column.field] if column.field else column.variable.dtype
    by_type = dtype.kind in "Mm" or cf.is_time(column.variable)
    return by_type or names_a_time(column.name) or wanted in (column.name, column.variable.path)


def _tables(columns: Sequence[Column], clocks: set[Column]) -> list[list[Column]]:
    """A group's arrays of one length. Without a clock they join the nearest group's that fits."""
    found: dict[tuple[str, int, str], list[Column]] = defaultdict(list)
    for column in columns:
        dimension = "".join(column.variable.dimensions[column.axis : column.axis + 1])
        found[column.group, column.rows, dimension].append(column)
    timed = [key for key, table in found.items() if not clocks.isdisjoint(table)]
    for key in [key for key in found if key not in timed]:
        fitting = [other for other in timed if other[1:] == key[1:]]
        above = [other for other in fitting if f"{key[0]}/".startswith(f"{other[0]}/".lstrip("/"))]
        if above:
            found[max(above, key=lambda other: len(other[0]))] += found.pop(key)
        elif len(fitting) == 1 and clocks.issuperset(found[fitting[0]]):  # a group only for time
            found[key] = found[fitting[0]] + found[key]
    return list(found.values())


def _with_chosen_columns(
    tables: list[list[Column]], names: dict[Column, str], source: Source
) -> Iterator[tuple[list[Column], Source]]:
    """Among several tables, each gets its share of --columns."""
    if len(tables) < 2 or not source.options.columns:
        yield from ((table, source) for table in tables)
        return
    wanted = chosen_names(source.options.columns, list(names.values()))
    for table in tables:
        if own := tuple(names[column] for column in table if names.get(column) in wanted):
            options = source.options.model_copy(update={"columns": own})
            yield table, replace(source, options=options)


def _interpret(
    table: list[Column], names: dict[Column, str], load: Load, source: Source
) -> Iterator[Block]:
    own = [names.get(column, column.name) for column in table]
    wanted = source.options.time_column
    if wanted and wanted.casefold() != "none" and not wanted.isdecimal():
        chosen = (n for n, c in zip(own, table, strict=True) if wanted in (c.name, c.variable.path))
        options = source.options.model_copy(update={"time_column": next(chosen, None)})
        source = replace(source, options=options)
    parts = (values(table, rows, load, source) for rows in spans(table[0].rows, len(table)))
    first = next(parts)
    schema = pa.schema(
        pa.field(name, array.type, metadata={"unit": "" if cf.is_time(c.variable) else c.unit})
        for name, array, c in zip(own, first, table, strict=True)
    )
    batches = (pa.record_batch(arrays, schema=schema) for arrays in chain([first], parts))
    return iter(arrow.blocks(schema, batches, source))


def _stated_step(
    table: list[Column],
    siblings: dict[str, list[Variable]],
    groups: Sequence[Variable],
    load: Load,
    source: Source,
) -> float | None:
    """From an attribute or a single number such as fs or dt, in the nearest group that has one."""
    levels = [
        {(name, v.number(name, 0)) for v in {c.variable for c in table} for name in v.attributes}
    ]
    parts = table[0].variable.group.split("/")
    for path in ("/".join(parts[:depth]) for depth in range(len(parts), -1, -1)):
        level = {(n, g.number(n, 0)) for g in groups if g.path == path for n in g.attributes}
        for v in siblings.get(path, ()):
            is_number = prod(v.shape) == 1 and v.dtype.kind in "iuf" and v.unit in ("", "s", "Hz")
            if is_number and (_RATE.fullmatch(v.name) or _STEP.fullmatch(v.name)):
                level.add((v.name, float(load([(v, ())])[0].item())))
        levels.append(level)
    for level in levels:
        steps = sorted(
            (1 / value if _RATE.fullmatch(name) else value, name)
            for name, value in level
            if value > 0 and (_RATE.fullmatch(name) or _STEP.fullmatch(name))
        )
        if steps and steps[-1][0] > steps[0][0] * (1 + 1e-6):
            raise DataError(
                f"{listing(name for _, name in steps)} state different rates for arrays of one "
                "length. Save a time for each, or give --time-column none and --rate."
            )
        if steps:
            step, name = steps[0]
            source.note(
                f"{name!r} gives a time step of {step:g} s. Give --time-column none to ignore it."
            )
            return step
    return None


def _with_step(untimed: Iterator[Block], step: float) -> Iterator[Block]:
    done: dict[tuple[str, ...], int] = defaultdict(int)
    for block in untimed:
        start = done[group := tuple(block.channels)]
        done[group] += len(block)
        yield replace(block, times=evenly_spaced(range(start, done[group]), step))
