"""Errors that reach the user as a message, without a traceback."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import SequenceMatcher
from importlib import import_module
from typing import Any

_MOST_LISTED = 12


class RainlakeError(Exception):
    """The base class of the errors that a user can correct. The message says where and how.

    Example:

        >>> try:
        ...     rainlake.Curve.named("no such curve")
        ... except rainlake.RainlakeError as error:
        ...     print(type(error).__name__)
        UsageError
    """


class DataError(RainlakeError, ValueError):
    """The data cannot be read or counted. A command then exits with status 1.

    This is also a `ValueError`.

    Example:

        >>> try:
        ...     rainlake.signal_statistics([])
        ... except rainlake.DataError:
        ...     print("no samples")
        no samples
    """


class UsageError(RainlakeError, ValueError):
    """An argument, an option, the config or a query is wrong. A command then exits with status 2.

    This is also a `ValueError`.

    Example:

        >>> try:
        ...     rainlake.Assessment(scael=0.21)
        ... except rainlake.UsageError as error:
        ...     print(error)
        unknown key 'scael'. Did you mean 'scale'?
    """


def nearest(name: str, known: Iterable[str]) -> str:
    """A sentence that suggests the intended name if one is likely, and otherwise lists choices."""
    names = list(dict.fromkeys(known))
    if not names:
        return "There are none to choose from."
    typed = _letters(name)
    typos = {each: _typo_size(typed, _letters(each)) for each in names}
    if likely := {each: size for each, size in typos.items() if size is not None}:
        smallest = min(likely.values())
        best = [each for each, size in likely.items() if size == smallest]
        if len(best) <= 2:
            return f"Did you mean {' or '.join(map(repr, best))}?"
    if len(names) <= _MOST_LISTED:
        return f"Choose from {', '.join(map(repr, names))}."
    names.sort(key=lambda each: -SequenceMatcher(None, typed, _letters(each)).ratio())
    listed = ", ".join(map(repr, names[:_MOST_LISTED]))
    return f"Choose from {listed} and {len(names) - _MOST_LISTED} more."


@contextmanager
def usage_errors_at(place: str) -> Iterator[None]:
    """Begin the message of any `UsageError` with the place where the mistake was written."""
    try:
        yield
    except UsageError as error:
        raise UsageError(f"{place}: {error}") from None


def require_known_keys(given: Iterable[str], known: Collection[str]) -> None:
    for key in given:
        if key not in known:
            raise UsageError(f"unknown key {key!r}. {nearest(key, known)}")


def unknown_asset(asset: str, known: Iterable[str]) -> UsageError:
    return UsageError(f"The lake has no asset {asset!r}. {nearest(asset, known)}")


def unknown_channel(owner: object, channel: str, known: Iterable[str]) -> UsageError:
    """`owner` is an asset or a file."""
    return UsageError(f"{owner} has no channel {channel!r}. {nearest(channel, known)}")


def _letters(name: str) -> str:
    """The name without case and separators, which are easy to get wrong."""
    return re.sub(r"[\s_-]", "", name.casefold())


def _typo_size(typed: str, name: str) -> int | None:
    """The size of the typing error that turns `name` into `typed`, or None if it is unlikely."""
    shorter, longer = sorted((len(typed), len(name)))
    # One letter changes a short name completely: s1 is not a misspelling of s2.
    allowed = 0 if longer < 4 else 1 if shorter < 8 else 2
    if longer - shorter <= allowed and (edits := _edits(typed, name)) <= allowed:
        return edits
    is_abbreviation = len(typed) >= 4 and name.startswith(typed) and 2 * shorter >= longer
    return 3 if is_abbreviation else None


def _edits(a: str, b: str) -> int:
    """How many letters must be added, removed, replaced or swapped with their neighbour."""
    rows = [list(range(len(b) + 1))]
    for i, x in enumerate(a):
        row = [i + 1]
        for j, y in enumerate(b):
            cost = min(rows[i][j] + (x != y), rows[i][j + 1] + 1, row[j] + 1)
            if i and j and (x, y) == (b[j - 1], a[i - 1]):
                cost = min(cost, rows[i - 1][j - 1] + 1)
            row.append(cost)
        rows.append(row)
    return rows[-1][-1]


def install_command(extra: str) -> str:
    """The command that adds an extra. It needs no checkout, as pip reads the installed package."""
    return f'pip install "rainlake[{extra}]"'


def require(module: str, extra: str) -> Any:
    """Import a module that an extra provides, or say how to install it."""
    try:
        return import_module(module)
    except ModuleNotFoundError:
        raise DataError(
            f"this needs the {extra} extra, which is not installed. Run: {install_command(extra)}"
        ) from None
