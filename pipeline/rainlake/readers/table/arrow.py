"""Arrow batches as blocks, for the formats that have typed columns."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from rainlake.errors import DataError
from rainlake.readers import states
from rainlake.readers.binary_file import check_width
from rainlake.readers.channel_names import distinct, names_a_counter, note_left_out
from rainlake.readers.recording import Block, Source
from rainlake.readers.table.columns import as_floats, index_columns, is_numeric, unit_of
from rainlake.readers.table.typed_time import TimeConverter, find_time, is_text

_CHANNEL_COLUMNS = "channel", "channel_name", "channel_id", "sensor", "sensor_id", "signal", "tag"


def blocks(schema: pa.Schema, batches: Iterable[pa.RecordBatch], source: Source) -> Iterator[Block]:
    """A wide table as one group, or a long one as a group for each channel."""
    options, note = source.options, source.note
    check_width(len(schema) - 1)
    keys = _key_columns(schema, source.path)
    names = distinct(schema.names, note)
    schema = pa.schema(field.with_name(name) for field, name in zip(schema, names, strict=True))
    clock = find_time(schema, options)
    label = _channel_column(schema)
    roles = {field.name for field in (clock, label) if field}
    kept = [name for name in names if name in options.state and name not in roles]
    if label:
        states.refuse_in_long_table([name for name in names if name in options.state])
    roles.update(kept)
    fields = [f for f in schema if _is_signal(f) and f.name not in roles and f.name not in keys]
    unit = _named(schema, "unit", "units") if label and len(fields) == 1 else None
    used = roles | {field.name for field in (unit, *fields) if field}
    left_out = [name for name in names if name not in used]
    batches = _of_one_asset((b.rename_columns(names) for b in batches if len(b)), schema)
    first = list(islice(batches, 1))
    texts = [n for n in left_out if is_text(schema.field(n).type) and n not in keys and not label]
    few = [n for n in texts for b in first if states.has_few_values(b[n][:2000].to_pylist())]
    note_left_out(left_out, note, states.offer(few))

    convert = TimeConverter(clock, options, note) if clock else None
    units = {field.name: unit_of(field) or "" for field in fields}
    for batch in chain(first, batches):
        times = convert(batch[clock.name]) if convert and clock else None
        block = Block({field.name: _samples(batch[field.name]) for field in fields}, times, units)
        if label is None:
            yield states.with_states(block, {name: batch[name] for name in kept}, source)
        else:
            yield from _by_channel(block, batch[label.name], batch[unit.name] if unit else None)


def _named(schema: pa.Schema, *names: str) -> pa.Field | None:
    return next((field for name in names for field in schema if field.name.lower() == name), None)


def _key_columns(schema: pa.Schema, path: Path) -> set[str]:
    """The columns of a pandas index, and those that Hive folders repeat."""
    folders = path.absolute().parent.parts
    partitions = {folder.partition("=")[0] for folder in folders if "=" in folder}
    return partitions | index_columns(schema)


def _channel_column(schema: pa.Schema) -> pa.Field | None:
    """The column that says which channel a row belongs to, if the table is long."""
    beside_values = _named(schema, "value") is not None
    names = (*_CHANNEL_COLUMNS, "variable", "name") if beside_values else _CHANNEL_COLUMNS
    for field in filter(None, (_named(schema, name) for name in names)):
        numbered = pa.types.is_integer(field.type) or pa.types.is_dictionary(field.type)
        if is_text(field.type) or (numbered and (beside_values or field.name.endswith("_id"))):
            return field
    return None


def _is_signal(field: pa.Field) -> bool:
    counter = pa.types.is_integer(field.type) and names_a_counter(field.name)
    return is_numeric(field.type) and not counter


def _samples(column: pa.Array) -> NDArray:
    """Of one type for one column type, whether or not the batch has nulls."""
    narrow = not pa.types.is_null(column.type) and column.type.bit_width <= 16
    values = as_floats(column.cast(pa.float32()) if narrow else column)
    single = narrow or column.type in (pa.float32(), pa.null())
    return values.astype(np.float32 if single else np.float64, copy=False)


def _of_one_asset(batches: Iterable[pa.RecordBatch], schema: pa.Schema) -> Iterator[pa.RecordBatch]:
    """Rows of several assets would be counted as one history."""
    field = _named(schema, "asset", "asset_id")
    assets = set()
    for batch in batches:
        if field and not pa.types.is_floating(field.type):
            assets.update(pc.unique(batch[field.name]).to_pylist())
        if len(assets) > 1:
            raise DataError("it holds rows of several assets. Write a file for each.")
        yield batch


def _by_channel(block: Block, labels: pa.Array, units: pa.Array | None) -> Iterator[Block]:
    encoded = labels.cast(pa.string()).dictionary_encode()
    if encoded.null_count:
        raise DataError("some rows name no channel. Fill or remove them.")
    check_width(len(encoded.dictionary))
    codes = encoded.indices.to_numpy()
    parts = np.split(codes.argsort(kind="stable"), np.bincount(codes).cumsum()[:-1])
    for channel, rows in zip(encoded.dictionary.to_pylist(), parts, strict=True):
        stated = _only_unit(channel, units.cast(pa.string()).take(rows)) if units else None
        alone = len(block.channels) == 1
        columns = {channel if alone else f"{channel}.{each}": each for each in block.channels}
        yield Block(
            {name: block.channels[column][rows] for name, column in columns.items()},
            None if block.times is None else block.times[rows],
            {name: stated or block.units[column] for name, column in columns.items()},
        )


def _only_unit(channel: str, units: pa.Array) -> str | None:
    stated = [unit for unit in pc.unique(units).to_pylist() if unit]
    if len(stated) > 1:
        raise DataError(f"{channel!r} is in both {stated[0]} and {stated[1]}. Convert one of them.")
    return stated[0] if stated else None
