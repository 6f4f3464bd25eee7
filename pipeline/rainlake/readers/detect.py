"""Picks a file's reader by its content, and brings every reader's blocks to one form."""

from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from rainlake.counting.samples import as_samples
from rainlake.errors import DataError, RainlakeError
from rainlake.readers.binary_file import check_width
from rainlake.readers.channel_names import chosen_names, listing, split_names, unused
from rainlake.readers.formats import (
    arrow_ipc,
    bladed,
    catman,
    catman_text,
    delimited,
    dewesoft,
    gtsdf,
    hawc2,
    hdf5,
    imc,
    lvm,
    matlab,
    mdf,
    mts793,
    netcdf,
    numpy_file,
    openfast_binary,
    openfast_text,
    others,
    parquet,
    rpc3,
    sima,
    tdms,
    toa5,
    uff,
    xls,
    xlsx,
)
from rainlake.readers.recording import Block, Source, errors_naming, head_of

# HAWC2 and Bladed data may begin like anything, so they go first. Text takes what is left.
_READERS = (
    hawc2,
    bladed,
    parquet,
    arrow_ipc,
    tdms,
    mdf,
    imc,
    dewesoft,
    rpc3,
    openfast_binary,
    catman,
    xlsx,
    xls,
    numpy_file,
    matlab,
    gtsdf,
    netcdf,
    sima,
    hdf5,
    toa5,
    openfast_text,
    catman_text,
    lvm,
    mts793,
    uff,
    others,
    delimited,
)
_LAKE_COLUMNS = "time", "asset", "date"
_LARGEST_SAMPLE = 1e300


def read_file(source: Source) -> Iterator[Block]:
    """The file's blocks, none of them empty. Errors name the file."""
    path = source.path
    try:
        with errors_naming(path):
            yield from _blocks(source)
    except RainlakeError:
        raise
    except Exception as error:  # on a corrupt file, a library may raise anything
        why = f"{type(error).__name__}: {error}".splitlines()[0].rstrip(". ")
        raise DataError(f"{path}: it cannot be read, and may be damaged ({why}).") from error


def is_companion(path: Path, among: Container[Path]) -> bool:
    """Whether a file only describes one of the others, as a HAWC2 .sel or a TDMS index does."""
    try:
        data = hawc2.data_file(path) or bladed.data_file(path) or tdms.data_file(path)
    except OSError:
        return False  # reading it will report why
    return data is not None and data in among


def format_name(path: Path) -> str:
    return str(_reader_of(path).NAME)


def _reader_of(path: Path) -> ModuleType:
    head = head_of(path)
    reader = next((each for each in _READERS if each.recognises(head, path)), None)
    if reader is None:
        raise DataError("this is not a format that Rainlake reads. Export it as CSV.")
    return reader


def _blocks(source: Source) -> Iterator[Block]:
    reader = _reader_of(source.path)
    normalise = _Normaliser(source)
    found, absent = False, dict.fromkeys(source.options.state)
    for block in _chosen(reader.read(source), source.options.columns):
        if block.channels and len(block):
            found = True
            absent = {name: None for name in absent if name not in block.labels}
            yield normalise(block)
    if not found:
        raise DataError("there are no samples in the file.")
    if absent:
        source.note(f"The file has no column {listing(absent)} that --state could keep.")


def _chosen(blocks: Iterator[Block], columns: tuple[str, ...]) -> Iterator[Block]:
    """Applies --columns to the formats that are not tables. A table has applied it already."""
    seen: dict[str, None] = {}
    for block in blocks:
        if columns and block.lines is None:
            seen |= dict.fromkeys(block.channels)
            wanted = split_names(columns, block.channels)
            block = replace(
                block, channels={n: v for n, v in block.channels.items() if n in wanted}
            )
        yield block
    if seen:
        chosen_names(columns, list(seen))


class _Normaliser:
    """Takes the blocks of one file in turn."""

    def __init__(self, source: Source) -> None:
        self._note = source.note
        self._missing = _numbers_among(source.options.missing)
        self._groups: dict[tuple[str, ...], list[str]] = {}
        self._taken: set[str] = set()
        self._units: dict[str, str] = {}
        self._clocks: set[bool] = set()

    def __call__(self, block: Block) -> Block:
        self._check_times(block.times)
        channels, units, labels = {}, {}, {}
        for name, (given, values) in zip(self._names(block), block.channels.items(), strict=True):
            try:
                channels[name] = _floats(values, self._missing)
                _check_size(channels[name], block)
            except DataError as error:
                raise DataError(f"{given!r}: {error}") from None
            if given in block.labels:
                labels[name] = block.labels[given]
            if unit := block.units.get(given):
                if (first := self._units.setdefault(name, unit)) != unit:
                    raise DataError(f"{name!r} is in both {first} and {unit}. Convert one of them.")
                units[name] = unit
        times = None if block.times is None else np.ascontiguousarray(block.times)
        return replace(block, channels=channels, times=times, units=units, labels=labels)

    def _check_times(self, times: NDArray | None) -> None:
        if times is not None and np.isnat(times).any():
            raise DataError("some rows have no time. Fill or remove them.")
        self._clocks.add(times is not None and times.dtype.kind == "M")
        if len(self._clocks) > 1:
            raise DataError(
                "only some of the file's channels have dates. Export them to separate files."
            )

    def _names(self, block: Block) -> list[str]:
        group = tuple(block.channels)
        if group not in self._groups:
            check_width(len(self._taken) + len(group))
            own = {n for n in group if n.strip() and n.lower() not in _LAKE_COLUMNS} - self._taken
            self._taken |= own
            self._groups[group] = [
                name if name in own else self._rename(name, position)
                for position, name in enumerate(group, 1)
            ]
        return self._groups[group]

    def _rename(self, name: str, position: int) -> str:
        new = unused(f"{name}_channel" if name.strip() else f"channel_{position}", self._taken)
        self._taken.add(new)
        why = f"The name {name!r} is taken" if name.strip() else "A channel has no name"
        self._note(f"{why}, so it is called {new!r}.")
        return new


def _check_size(values: NDArray, block: Block) -> None:
    """The range between two such samples would overflow. They are codes, not measurements."""
    if (
        values.dtype == np.float32
        or -_LARGEST_SAMPLE < values.min() <= values.max() < _LARGEST_SAMPLE
    ):
        return
    for row in np.flatnonzero((np.abs(values) > _LARGEST_SAMPLE) & np.isfinite(values))[:1]:
        where = "" if block.lines is None else f" in {block.place} {block.lines[row]}"
        raise DataError(
            f"{values[row]}{where} is past the limit of {_LARGEST_SAMPLE:g}. If this value marks "
            "a missing sample, give it with --missing."
        )


def _numbers_among(codes: tuple[str | float, ...]) -> list[float]:
    numbers = []
    for code in codes:
        with suppress(ValueError):
            numbers.append(float(code))
    return numbers


def _floats(values: NDArray, missing: list[float]) -> NDArray:
    """Contiguous float32 where the type allows it, else float64. Masked samples become NaN."""
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, _floats(values.filled(0), missing))
    narrow = values.dtype.kind in "iub" and values.itemsize <= 2
    samples = as_samples(values.astype(np.float32) if narrow else values)
    if not missing:
        return samples
    with np.errstate(over="ignore"):  # a code is matched as the file's own type stores it
        codes = np.array(missing).astype(samples.dtype)
    return np.where(np.isin(samples, codes), np.nan, samples)
