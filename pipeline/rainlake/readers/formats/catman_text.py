"""HBM catman's ASCII export with channel information: names, units, settings, and the rows."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

from rainlake.clock import SECOND
from rainlake.readers.binary_file import damaged
from rainlake.readers.formats.catman_channels import OPENING_SAMPLES, Channel, groups
from rainlake.readers.formats.common.header_start import start_from_text
from rainlake.readers.formats.common.number_rows import (
    Rows,
    Text,
    header_number,
    stray_text,
    text_and_rows,
)
from rainlake.readers.formats.common.stated_time import tick_of, with_settled_times
from rainlake.readers.recording import Block, Source, head_of
from rainlake.readers.text.decoding import opening

NAME = "HBM catman text"

_SEPARATOR = re.compile(r"SEPARATOR: *([0-9]{1,3})")
_COUNTS = re.compile(r"(CHANNELS|SEPARATOR|MAXLINES): *([0-9]{1,15})")
_SETTING = re.compile(r"(T0|dt) *= *(.*)")
_STEP = re.compile(r"([-+0-9.,Ee]+) *(\S+)")
_MOST_HEADER_LINES = 1000


def recognises(head: bytes, path: Path) -> bool:
    return opening(head).startswith("HBM_CATMAN_DATAFILE")


def read(source: Source) -> Iterator[Block]:
    return with_settled_times(_read(source), source)


def _read(source: Source) -> Iterator[Block]:
    source = source.noting_once()
    stated = _SEPARATOR.search(opening(head_of(source.path)))
    if not stated or not 0 < int(stated[1]) < 128:
        raise damaged("the file's catman header states no SEPARATOR")
    delimiter = chr(int(stated[1]))
    parts = text_and_rows(source, delimiter)
    counts, lines, first = _header(parts)
    header = [[cell.strip() for cell in line.split(delimiter)] for line in lines]
    channels = _channels(header, counts.get("CHANNELS", 0), first, source)
    found, rows = groups(channels, source), 0
    for part in chain([first], parts):
        if isinstance(part, Text):
            if part.text.replace(delimiter, "").strip():
                raise stray_text(part)
            continue
        rows += len(part)
        values, filled = part.numbers(len(channels))
        for group in found:  # the columns of a slower rate end earlier
            kept = filled[group.columns].any(axis=0)
            if kept.any():
                yield group.block([values[index, kept] for index in group.columns])
    if rows < counts.get("MAXLINES", 0) and not source.growing:
        source.note(
            f"The file has {rows:,} rows where its header states {counts['MAXLINES']:,}, so it "
            "may be cut short."
        )


def _header(parts: Iterator[Text | Rows]) -> tuple[dict[str, int], list[str], Rows]:
    """The counts, the lines from the names on, and the first rows, which follow an empty line."""
    counts: dict[str, int] = {}
    lines: list[str] = []
    for part in parts:
        if isinstance(part, Rows):
            if len(lines) > 2 and not lines[-1].strip(" "):
                return counts, lines, part
            lines += part.lines[:_MOST_HEADER_LINES].to_pylist() if counts else []
        elif not lines and (count := _COUNTS.match(part.text)):
            counts[count[1]] = int(count[2])
        elif counts and (lines or part.text.replace(";", "").strip()):
            lines.append(part.text)
        if len(lines) > _MOST_HEADER_LINES:
            break
    raise damaged("no empty line and rows follow its catman header")


def _channels(header: list[list[str]], count: int, first: Rows, source: Source) -> list[Channel]:
    names, units = header[:2]
    if not 0 < count <= len(names) or any(names[count:]):
        raise damaged(f"the file's catman header does not name {count:,} channels")
    values, filled = replace(first, lines=first.lines[:OPENING_SAMPLES]).numbers(count)
    channels = []
    for index, name in enumerate(names[:count]):
        cells = (line[index] for line in header[2:] if index < len(line))
        settings = {found[1]: found[2] for found in map(_SETTING.fullmatch, cells) if found}
        start = start_from_text(settings.get("T0", ""), source)
        unit, step = "".join(units[index : index + 1]), _step(settings.get("dt", ""))
        channels.append(Channel(name, unit, start, step, None, values[index, filled[index]]))
    return channels


def _step(text: str) -> float | None:
    if not (found := _STEP.fullmatch(text)):
        return None
    number, tick = header_number(found[1]), tick_of(found[2])
    return number * tick / SECOND if number and number > 0 and tick else None
