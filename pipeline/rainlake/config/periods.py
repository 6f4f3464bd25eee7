"""[[periods]]: corrections of some channels during a time span."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import combinations, pairwise
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from rainlake.clock import EARLIEST, LATEST
from rainlake.errors import UsageError
from rainlake.moments import parse_time
from rainlake.parameters import Flag, Number, Parameters


def _time(given: Any) -> int:
    if not isinstance(given, str | date):
        raise ValueError("write a time such as 2026-03-04T12:00:00Z")
    return parse_time(given)


Time = Annotated[int, BeforeValidator(_time)]
"""Nanoseconds, from a TOML date or time. One without a zone is UTC."""


class Period(Parameters):
    """A [[periods]] entry: a correction of channels during a time span.

    Args:
        match: A pattern on asset/channel that selects the channels.
        since: The start of the time span.
        until: The end of the time span, which is not included.
        reason: A comment that explains the correction.
        exclude: If True, the samples are treated as missing.
        gain: The factor by which the samples are multiplied.
        shift: The value that is added after the gain, in the signal's unit.
        split: If True, the history is split at `since`, so that no cycle spans that time.
        rename: The name of the channel to which the samples are moved.
        optional: If True, it is not an error if this entry matches no data.
    """

    match: str
    since: Time = EARLIEST
    until: Time = LATEST
    reason: str | None = None
    exclude: Flag = False
    gain: Number | None = None
    shift: Number | None = None
    split: Flag = False
    rename: Annotated[str, Field(min_length=1)] | None = None
    optional: bool = False

    @property
    def corrects(self) -> bool:
        """Whether it changes samples, and does not only split the history."""
        return self.exclude or self.gain not in (None, 1) or bool(self.shift or self.rename)

    def overlaps(self, start: int, stop: int) -> bool:
        return self.since < stop and start < self.until

    @model_validator(mode="after")
    def _check(self) -> Self:
        changes = [key for key in ("gain", "shift", "rename") if getattr(self, key) is not None]
        if self.since >= self.until:
            raise ValueError("until is not included, so it must be after since")
        if not (changes or self.exclude or self.split):
            raise ValueError(
                "a period needs at least one of these keys: exclude, gain, shift, split or rename"
            )
        if self.exclude and changes:
            raise ValueError(f"excluded samples cannot have a {changes[0]}. Use two periods")
        if self.gain == 0:
            raise ValueError("a gain of 0 would hide all damage. Use exclude = true")
        if self.split and self.since == EARLIEST:
            raise ValueError("split needs since, the time at which to split")
        return self


class Correction(NamedTuple):
    """What all of a channel's periods do to it from `since` up to `until`."""

    since: int
    until: int
    exclude: bool
    gain: float
    shift: float
    rename: str | None


def corrections(periods: Iterable[Period], start: int, stop: int) -> list[Correction]:
    """In order, without overlaps, and cut to a span of time."""
    periods = [each for each in periods if each.corrects and each.overlaps(start, stop)]
    ends = sorted(
        {min(max(end, start), stop) for each in periods for end in (each.since, each.until)}
    )
    found: list[Correction] = []
    for since, until in pairwise(ends):
        if not (active := [each for each in periods if each.overlaps(since, until)]):
            continue
        gain, shift, rename = (_stated(active, key) for key in ("gain", "shift", "rename"))
        exclude = any(each.exclude for each in active)
        effect = (True, 1.0, 0.0, rename) if exclude else (False, gain or 1.0, shift or 0.0, rename)
        if found and found[-1].until == since and found[-1][2:] == effect:
            since = found.pop().since
        found.append(Correction(since, until, *effect))
    return found


def check_agreement(numbered: Sequence[tuple[int, Period]], channel: str) -> None:
    """Refuse two periods that give one channel different values of a key at the same time."""
    for (first, a), (second, b) in combinations(numbered, 2):
        for key in ("gain", "shift", "rename") if a.overlaps(b.since, b.until) else ():
            one, other = getattr(a, key), getattr(b, key)
            if None not in (one, other) and one != other:
                raise UsageError(
                    f"[[periods]] no. {first} and no. {second} overlap in time, and give {channel} "
                    f"the {key} {one!r} and {other!r}. End the first where the second begins."
                )


def _stated(periods: list[Period], key: str) -> Any:
    return next((value for each in periods if (value := getattr(each, key)) is not None), None)
