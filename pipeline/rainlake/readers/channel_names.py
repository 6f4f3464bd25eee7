"""Gives each of a file's channels a name of its own, and tells what was renamed or left out."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from itertools import chain, count

from rainlake.errors import DataError, nearest
from rainlake.readers.recording import Note

_COUNTER = re.compile(r"(rec(ord)?|row|sample|scan)[ _]?(no|nr|num|number|index)|record|row|index")
_LISTED = 12


def distinct(names: Sequence[str], note: Note, groups: Sequence[str] | None = None) -> list[str]:
    """The names, with its group or else its position added to each one that repeats."""
    result = list(names)
    for qualifiers in (groups or [""] * len(names), range(1, len(names) + 1)):
        repeats = Counter(result)
        result = [
            f"{name} ({qualifier})".lstrip() if repeats[name] > 1 and qualifier else name
            for name, qualifier in zip(result, qualifiers, strict=True)
        ]
    if len(set(result)) < len(result):  # a new name has met one of the file's own
        return distinct(result, note)
    if renamed := [new for old, new in zip(names, result, strict=True) if old != new]:
        note(f"Channels that share a name are renamed to {listing(renamed)}.")
    return result


def unused(name: str, taken: Container[str]) -> str:
    candidates = chain([name], (f"{name} ({number})" for number in count(2)))
    return next(each for each in candidates if each not in taken)


def names_a_counter(name: str) -> bool:
    return bool(_COUNTER.fullmatch(name.casefold()))


def note_left_out(names: Sequence[str], note: Note, advice: str = "") -> None:
    if names:
        note(f"Left out because they are text, arrays, counters or keys: {listing(names)}.{advice}")


def listing(names: Iterable[object]) -> str:
    quoted = [repr(name) for name in names]
    more = len(quoted) - _LISTED
    return ", ".join(quoted[:_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def split_names(given: Iterable[str], known: Container[str]) -> list[str]:
    """Commas separate the names of --columns, unless a column has such a name."""
    return [
        name.strip() for text in given for name in ([text] if text in known else text.split(","))
    ]


def chosen_names(given: Iterable[str], known: Sequence[str]) -> list[str]:
    """For a file of several tables, in which a column has no number."""
    names = split_names(given, known)
    for name in (each for each in names if each not in known):
        raise DataError(f"there is no channel {name!r} for --columns. {nearest(name, known)}")
    return names


def position_of(wanted: str, names: Sequence[str]) -> int | None:
    """The index of the column that a user gave by its name, or by its number from 1."""
    if wanted in names:
        return names.index(wanted)
    return int(wanted) - 1 if wanted.isdecimal() and 1 <= int(wanted) <= len(names) else None


def note_untimed(names: Sequence[str], note: Note, advice: str = "") -> None:
    if names:
        why = "they have no times, unlike the other channels"
        note(f"Left out because {why}: {listing(names)}.{advice}")
