"""SIMA's HDF5 export, in which each history states its own start and step."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from rainlake.clock import SECOND
from rainlake.readers.arrays import cf, hdf5_file
from rainlake.readers.arrays.variables import Variable
from rainlake.readers.binary_file import check_width, spans
from rainlake.readers.channel_names import distinct, listing
from rainlake.readers.recording import Block, Source
from rainlake.readers.ticks import evenly_spaced

NAME = "SIMA HDF5"


def recognises(head: bytes, path: Path) -> bool:
    return hdf5_file.has_mark(head) and any(map(_is_history, hdf5_file.contents(path).variables))


def read(source: Source) -> Iterator[Block]:
    file = hdf5_file.contents(source.path)
    histories = [each for each in file.variables if _is_history(each)]
    check_width(len(histories))
    if others := [each.name for each in file.variables if not _is_history(each)] + file.skipped:
        source.note(f"Left out because they are not time histories: {listing(others)}.")
    names = distinct([h.name for h in histories], source.note, [h.group for h in histories])
    clocks: dict[tuple[int, float, float], dict[str, Variable]] = defaultdict(dict)
    for name, each in zip(names, histories, strict=True):
        unit = _seconds_per_unit(each)
        start, step = (each.number(key, 0) * unit for key in ("start", "delta"))
        clocks[each.shape[0], start, step][name] = each
    for (length, start, step), group in clocks.items():
        units = {name: each.unit for name, each in group.items()}
        for rows in spans(length, len(group)):
            parts = file.load([(each, (slice(rows.start, rows.stop),)) for each in group.values()])
            yield Block(
                dict(zip(group, parts, strict=True)), evenly_spaced(rows, step, start), units
            )


def _is_history(variable: Variable) -> bool:
    """Spectra and shapes have a start and a step too, but not in time."""
    stated = all(len(variable.numbers(key)) == 1 for key in ("start", "delta"))
    is_vector = len(variable.shape) == 1 and variable.dtype.kind in "iuf"
    return stated and is_vector and _seconds_per_unit(variable) > 0


def _seconds_per_unit(variable: Variable) -> float:
    return (cf.elapsed_tick(variable.text("xunit") or "s") or 0) / SECOND
