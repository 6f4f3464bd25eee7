"""What catman's text and binary files share: time channels, rates, and the overflow code."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import SECOND
from rainlake.errors import DataError
from rainlake.readers.channel_names import distinct, listing
from rainlake.readers.formats.common.stated_time import (
    chosen_column,
    column_tick,
    tick_of,
    times_are_unwanted,
)
from rainlake.readers.recording import Block, Source
from rainlake.readers.ticks import after, elapsed, evenly_spaced

OPENING_SAMPLES = 1000
_OVERFLOW = -1_000_000
_TIME_NAME = re.compile(r"(?i)time|zeit|temps|tiempo|tempo")
_LONGEST_ELAPSED = 1e8  # seconds; NTP and IRIG channels count from an epoch of their own


@dataclass(frozen=True)
class Channel:
    name: str
    unit: str
    start: int | None
    step: float | None
    """In seconds."""
    rows: int | None
    """Where the file states it."""
    opening: NDArray
    """Its first samples."""

    @property
    def is_time(self) -> bool:
        if not tick_of(self.unit):
            return False
        with np.errstate(all="ignore"):
            steps = np.diff(self.opening[np.isfinite(self.opening)])
        if _TIME_NAME.search(self.name):
            return bool(np.count_nonzero(steps < 0) <= 0.2 * len(steps))
        return bool((steps >= 0).all() and steps.any())


class Group:
    """Channels of one rate, by their position in the file. It takes their rows in turn."""

    def __init__(
        self,
        channels: Sequence[Channel],
        members: dict[int, str],
        time: int | None,
        start: int | None,
        source: Source,
    ) -> None:
        self.columns = [*members, *([] if time is None else [time])]
        self._channels, self._members, self._time = channels, members, time
        self._start, self._source = start, source
        self._step = next(filter(None, (channels[index].step for index in self.columns)), None)
        self._row = 0

    def block(self, columns: Sequence[NDArray]) -> Block:
        """From the next samples of each of `self.columns`."""
        samples = {}
        for name, values in zip(self._members.values(), columns, strict=False):
            if (overflow := values == _OVERFLOW).any():
                self._source.note(
                    f"{name!r} holds -1,000,000, catman's code for an overflow. It counts as "
                    "missing, so the largest ranges may be missing too."
                )
                values = np.where(overflow, np.nan, values)
            samples[name] = values
        span = range(self._row, self._row + len(columns[0]))
        self._row = span.stop
        times = self._times(span, columns)
        if times is not None and self._start is not None:
            times = after(self._start, times)
        units = {name: self._channels[index].unit for index, name in self._members.items()}
        return Block(samples, times, units)

    def _times(self, span: range, columns: Sequence[NDArray]) -> NDArray | None:
        if times_are_unwanted(self._source):
            return None
        if self._time is None:
            return evenly_spaced(span, self._step) if self._step else None
        channel = self._channels[self._time]
        tick = column_tick(channel.unit, self._source)
        times = elapsed(columns[-1], tick)
        opening = elapsed(channel.opening, tick) / np.timedelta64(1, "s")
        if not self._step or np.diff(opening).all():
            return times
        # A text export rounds the time, at high rates to fewer digits than the step has.
        even = evenly_spaced(span, self._step, opening[0])
        rounding = np.diff(np.unique(opening)).min(initial=1.0)
        allowed = rounding + 1e-3 * self._step * np.arange(span.start, span.stop)  # dt is rounded
        if (np.abs((times - even) / np.timedelta64(1, "s")) > allowed).any():
            raise DataError(
                f"{channel.name!r} repeats its values and does not follow the header's dt. "
                "Export it with more decimals, or give --time-column none."
            )
        self._source.note(f"{channel.name!r} is rounded, so the times follow the header's dt.")
        return even


def groups(channels: Sequence[Channel], source: Source) -> list[Group]:
    chosen = chosen_column([channel.name for channel in channels], source)
    clocks = [index for index, each in enumerate(channels) if each.is_time or index == chosen]
    usable = [index for index in clocks if _is_elapsed(channels[index])]
    signals = [index for index in range(len(channels)) if index not in clocks]
    names = distinct([channels[index].name for index in signals], source.note)
    found: dict[tuple, dict[int, str]] = {}
    for index, name in zip(signals, names, strict=True):
        channel = channels[index]
        fitting = [each for each in [chosen] if each is not None] or usable
        fitting = [each for each in fitting if _same_rate(channel, channels[each])]
        if len(fitting) > 1:  # a device's time channel stands before its other channels
            fitting = [each for each in fitting if each < index][-1:] or fitting
        time = fitting[0] if fitting else None
        owner = channel if time is None else channels[time]
        key = time, owner.start or channel.start, owner.step, owner.rows
        found.setdefault(key, {})[index] = name
    used = {time for time, *_ in found}
    if spare := [channels[index].name for index in clocks if index not in used]:
        source.note(f"Additional time channels are left out: {listing(spare)}.")
    timed = {key: each for key, each in found.items() if key[0] is not None or key[2]}
    if timed and len(timed) < len(found) and not times_are_unwanted(source):
        lost = [name for key in found if key not in timed for name in found[key].values()]
        source.note(f"Channels without times are left out: {listing(lost)}.")
        found = timed
    dated = all(start for _, start, *_ in found)
    if not dated and any(start for _, start, *_ in found):
        source.note(
            "Only some of the channels have a start time, so all times are read as elapsed time."
        )
    return [
        Group(channels, members, time, start if dated else None, source)
        for (time, start, *_), members in found.items()
    ]


def _is_elapsed(channel: Channel) -> bool:
    limit = _LONGEST_ELAPSED * SECOND / (tick_of(channel.unit) or SECOND)
    return bool(len(channel.opening) and abs(float(channel.opening[0])) < limit)


def _same_rate(one: Channel, other: Channel) -> bool:
    return one.rows == other.rows and (one.step == other.step or not (one.step and other.step))
