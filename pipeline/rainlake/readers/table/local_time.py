"""Settles the times that only the order of the rows can: clock changes, and midnights."""

from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.clock import DAY, SECOND
from rainlake.errors import DataError

_HOUR = 3600 * SECOND


def unwrapped(frames: Iterable[pl.DataFrame], span: int) -> Iterator[pl.DataFrame]:
    """Times of day that go on counting when the clock starts again after this span."""
    last, days = None, 0
    for frame in frames:
        times = frame["time"].to_numpy()
        steps = np.diff(times, prepend=times[0] if last is None else last)
        passed = days + np.cumsum(steps < -span // 2)
        last, days = times[-1], passed[-1]
        yield frame.with_columns(time=pl.Series(times + passed * span))


def in_utc(frames: Iterable[pl.DataFrame], zone: str | None, place: str) -> Iterator[pl.DataFrame]:
    return _converted(frames, zone, place) if zone else _checked(frames, place)


def _checked(frames: Iterable[pl.DataFrame], place: str) -> Iterator[pl.DataFrame]:
    """Times without a zone are UTC, unless they are seen to be put back an hour at night."""
    before = np.empty(0, np.int64)
    for frame in frames:
        times = np.concatenate([before, frame["time"].to_numpy()])
        falls = np.flatnonzero(times[2:] < times[1:-1]) + 2
        is_shuffled = len(falls) > max(20, len(times) / 4)
        for at in () if is_shuffled else falls[:1000]:
            step, back = times[at - 1] - times[at - 2], times[at - 1] - times[at]
            row, at_night = int(at) - len(before), times[at] % DAY < 4 * _HOUR
            if step >= 0 and _HOUR // 2 <= back <= _HOUR and at_night and frame["local"][row]:
                raise DataError(
                    f"{place} {_where(frame, row)} steps back, as at the end of summer time. Give "
                    "the --timezone, which may be UTC."
                )
        before = times[-2:]
        yield frame


def _converted(frames: Iterable[pl.DataFrame], zone: str, place: str) -> Iterator[pl.DataFrame]:
    held: list[pl.DataFrame] = []  # rows of a repeated hour whose end is not yet in sight
    last = None
    for frame in frames:
        frame = frame.with_columns(early=_utc(zone, "earliest"), late=_utc(zone, "latest"))
        if frame["early"].has_nulls():
            row = frame["early"].is_null().arg_true()[0]
            raise DataError(
                f"{place} {_where(frame, row)} does not exist in {zone}. Check --timezone."
            )
        certain = (frame["early"] == frame["late"]).arg_true()
        if len(certain):
            end = certain[-1] + 1
            yield _settled(pl.concat([*held, frame[:end]], how="diagonal"), last, zone, place)
            held, last, frame = [], frame["early"][end - 1], frame[end:]
        held += [frame] if frame.height else []
    if held:
        yield _settled(pl.concat(held, how="diagonal"), last, zone, place)


def _utc(zone: str, which: str) -> pl.Expr:
    wall = pl.col("time").cast(pl.Datetime("ns"))
    moment = wall.dt.replace_time_zone(zone, ambiguous=pl.lit(which), non_existent="null")
    return pl.when("local").then(moment.cast(pl.Int64)).otherwise("time")


def _settled(frame: pl.DataFrame, last: int | None, zone: str, place: str) -> pl.DataFrame:
    """`last` is the time of the row before the frame."""
    times, late = frame["early"].to_numpy(writable=True), frame["late"].to_numpy()
    edges = np.flatnonzero(np.diff(times != late, prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2):
        before = times[start - 1] if start else last
        after = times[stop] if stop < len(times) else None
        turn = _rows_before_clock_change(times[start:stop], late[start:stop], before, after)
        if turn is None:
            raise DataError(
                f"{place} {_where(frame, int(start))} occurs twice in {zone}, and the order of "
                "the rows does not tell which is meant. Give a fixed --timezone, "
                "like Etc/GMT-1 for UTC+1."
            )
        times[start + turn : stop] = late[start + turn : stop]
    return frame.with_columns(time=pl.Series(times))


def _rows_before_clock_change(
    early: NDArray, late: NDArray, before: int | None, after: int | None
) -> int | None:
    """How many rows of a repeated hour come before the clocks go back, if that is clear."""
    steps, shift = np.diff(early), late[0] - early[0]
    if len(back := np.flatnonzero(steps < 0)):
        return int(back[0]) + 1 if len(back) == 1 else None
    if before is None:
        return 0 if after is not None and 0 < after - late[-1] <= shift else None
    if not 0 < early[0] - before <= shift:
        return None
    if steps.tolist() == [0] and early[0] - before == shift:  # hourly rows
        return 1
    return len(early) if after is None else None


def _where(frame: pl.DataFrame, row: int) -> str:
    wall = np.datetime64(frame["time"][row], "ns").astype("datetime64[s]")
    return f"{frame['line'][row]}: {str(wall).replace('T', ' ')}"
