"""Notices when a folder that is taken as one asset holds the files of several."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, islice
from pathlib import Path

import numpy as np

from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError, UsageError
from rainlake.readers.detect import read_file
from rainlake.readers.recording import Block, Note, Source

_GROUPS = 4
"""The first file of so many groups is read."""
_DATE = re.compile(r"(\w+=)?(19|20)\d\d([-_.]?\d\d){0,4}|(\w+=)?\d\d?")


def check_one_asset(folder: Path, files: Sequence[Path], options: ReadOptions, note: Note) -> None:
    """Refuse where two groups have other values at the same times, and warn where they may."""
    for pattern, groups in _groupings(folder, files):
        blocks = {
            name: _first_block(file, options) for name, file in islice(groups.items(), _GROUPS)
        }
        pairs = list(combinations([(name, each) for name, each in blocks.items() if each], 2))
        mend = f'Give --asset-pattern "{pattern}", or --asset NAME if they are one asset.'
        for (a, one), (b, other) in pairs:
            if _contradict(one, other):
                raise UsageError(
                    f"In {folder}, {a!r} and {b!r} have different values of the same channels at "
                    f"the same times, so they seem to be several assets. {mend}"
                )
        if "/" in pattern and any(
            a.channels.keys() & b.channels.keys() for (_, a), (_, b) in pairs
        ):
            note(f"Folders in {folder} have the same channels, and become one asset. {mend}")


def _groupings(folder: Path, files: Sequence[Path]) -> Iterator[tuple[str, dict[str, Path]]]:
    """By sub-folder and by the start of the name: a pattern, and each group's first file."""
    found: dict[str, dict[str, Path]] = defaultdict(dict)
    for file in files:
        first, *below = file.relative_to(folder).parts
        if below:
            found[f"{folder.resolve().name}/{{asset}}/**/*"].setdefault(first, file)
        elif start := re.match(r"([^_]+)_", first):
            found["{asset}_*"].setdefault(start[1], file)
        else:
            found["{asset}.*"].setdefault(file.stem, file)
    for pattern, groups in found.items():
        if len(groups) > 1 and not all(map(_DATE.fullmatch, groups)):
            yield pattern, groups


def _first_block(file: Path, options: ReadOptions) -> Block | None:
    with suppress(DataError):  # ingest reports it
        return next(read_file(Source(file, options, lambda _: None)))
    return None


def _contradict(a: Block, b: Block) -> bool:
    """Whether most of one's span is also the other's, with other values."""
    names = a.channels.keys() & b.channels.keys()
    if a.times is None or b.times is None or a.times.dtype.kind != "M" or b.times.dtype.kind != "M":
        return False
    ends = [(each.min(), each.max()) for each in (a.times, b.times)]
    shared = min(last for _, last in ends) - max(first for first, _ in ends)
    if not names or 2 * shared <= min(last - first for first, last in ends):
        return False
    _, here, there = np.intersect1d(a.times, b.times, return_indices=True)
    pairs = ((a.channels[name][here], b.channels[name][there]) for name in names)
    return not (len(here) and all(np.array_equal(*each, equal_nan=True) for each in pairs))
