"""Columns of labels, such as an operating state, as channels.

In a block, a label's value is a digest of its text. It is thus the same in every file, and does not
depend on which labels came before. Ingest turns it into the asset's code when it writes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import xxhash

from rainlake.errors import DataError
from rainlake.readers.channel_names import listing
from rainlake.readers.recording import Block, Source

MAX_LABELS = 100
_FEW = 20


def label_value(label: str) -> float:
    return float(xxhash.xxh3_64_intdigest(label.encode()) >> 11)  # 53 bits, which a float holds


def check_label_count(channel: str, count: int) -> None:
    if count > MAX_LABELS:
        raise DataError(
            f"{channel!r} has more than the limit of {MAX_LABELS} labels for a state channel. "
            "Use fewer labels, or do not name it with --state."
        )


def refuse_in_long_table(names: Sequence[str]) -> None:
    if names:
        raise DataError(
            f"the file is a long table, so {listing(names)} cannot be a state channel. Export the "
            "states as a file of their own, with one row for each time."
        )


def with_states(block: Block, columns: dict[str, pa.Array], source: Source) -> Block:
    """The block with a further channel for each of these columns."""
    if not columns:
        return block
    missing = {"", "nan", *(_plain(str(code)).lower() for code in source.options.missing)}
    channels, labels = dict(block.channels), {}
    for name, column in columns.items():
        encoded = pc.fill_null(column.cast(pa.string()), "").dictionary_encode()
        cells = pc.unique(pc.utf8_trim_whitespace(encoded.dictionary))
        check_label_count(name, len(cells) // 10)  # spares a loop over a column of free text
        texts = [_plain(cell) for cell in encoded.dictionary.to_pylist()]
        labels[name] = [text for text in dict.fromkeys(texts) if text.lower() not in missing]
        check_label_count(name, len(labels[name]))
        values = [label_value(text) if text in labels[name] else np.nan for text in texts]
        channels[name] = np.array(values)[encoded.indices.to_numpy()]
    return replace(block, channels=channels, labels=labels)


def has_few_values(cells: Sequence[str | None]) -> bool:
    filled = [cell for cell in cells if cell]
    return 0 < len(set(filled)) <= min(_FEW, len(filled) // 2)


def offer(names: Iterable[str]) -> str:
    """A sentence to follow the note about columns that are left out."""
    flags = " ".join(f'--state "{name}"' for name in names)
    return f" To keep text with few values as a state channel, ingest with {flags}." * bool(flags)


def _plain(cell: str) -> str:
    """A numbered state is the same whether it is written 2 or 2.0."""
    text = cell.strip().replace('""', '"')
    whole, _, decimals = text.partition(".")
    return whole if whole.lstrip("-").isdecimal() and set(decimals) == {"0"} else text
