"""The start of a recording, from a header that gives the wall clock without a zone."""

import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from rainlake.clock import SECOND, to_nanoseconds
from rainlake.errors import DataError
from rainlake.readers.recording import Source

_STAMP = re.compile(
    r"(?ai)(\d{1,4})([-./])(\d\d?)\2(\d{1,4})\.?[ T-]+"
    r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? *([ap]m)?"
)
_YEARS = range(1971, 2200)  # a logger without a clock starts in 1899, 1904 or 1970


def start_from_text(text: str, source: Source) -> int | None:
    """Nanoseconds since 1970, or None if the text does not settle a date and a time."""
    if not (found := _STAMP.fullmatch(text.strip())):
        return None
    first, mark, second, third, hour, minute, seconds, fraction, half = found.groups()
    orders = ["ymd"] if len(first) == 4 else ["dmy"] if mark == "." else ["dmy", "mdy"]
    if source.options.date_order and len(first) < 4:
        orders = [source.options.date_order]
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
    walls = set()
    for order in orders:
        year, month, day = (int((first, second, third)[order.index(part)]) for part in "ymd")
        year += 0 if year > 99 else 2000 if year < 70 else 1900
        try:
            walls.add(datetime(year, month, day, hours, int(minute), int(seconds or 0), tzinfo=UTC))
        except ValueError:
            continue
    if len(walls) > 1:
        source.note(
            f"The start date {text.strip()!r} may have the day or the month first, so the times "
            "are read as elapsed time. Give --date-order to use the start date."
        )
    start = start_from_wall(walls.pop(), source) if len(walls) == 1 else None
    return None if start is None else start + int((fraction or "")[:9].ljust(9, "0"))


def start_from_ticks(wall: int, source: Source) -> int | None:
    """As `start_from_wall`, from the nanoseconds since 1970 that the wall clock showed."""
    seconds, rest = divmod(wall, SECOND)
    if not 0 <= seconds < 1e10:
        return None
    start = start_from_wall(datetime(1970, 1, 1) + timedelta(seconds=seconds), source)
    return None if start is None else start + rest


def start_from_wall(wall: datetime, source: Source) -> int | None:
    """Nanoseconds since 1970, or None for a clock that was never set. `wall`'s zone is ignored."""
    if wall.year not in _YEARS:
        return None
    if not (zone := source.options.timezone):
        source.note(
            "The start time is in local time, and is taken as UTC. Use --timezone to change that."
        )
    moment = wall.replace(tzinfo=ZoneInfo(zone) if zone else UTC)
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise DataError(
            f"the clocks change at the file's start time ({wall:%Y-%m-%d %H:%M:%S} in {zone}). "
            "Give a fixed --timezone, like Etc/GMT-1 for UTC+1."
        )
    return to_nanoseconds(moment)
