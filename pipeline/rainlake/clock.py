"""Times are int64 nanoseconds since 1970 in UTC; days are ISO dates, which sort as text."""

from datetime import UTC, date, datetime, timedelta

SECOND = 10**9
DAY = 86_400 * SECOND
EARLIEST, LATEST = -(2**63), 2**63 - 1
WINDOW = 600 * SECOND
"""Statistics and sums are kept for each ten minutes of the clock."""
NANOSECONDS = {"s": SECOND, "ms": 10**6, "us": 10**3, "ns": 1}

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def day_name(number: int) -> str:
    return (_EPOCH + timedelta(days=number)).date().isoformat()


def day_number(day: str) -> int:
    return (date.fromisoformat(day) - _EPOCH.date()).days


def day_start(day: str) -> int:
    return day_number(day) * DAY


def to_nanoseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


def time_text(time: int) -> str:
    seconds, fraction = divmod(int(time), SECOND)
    whole = (_EPOCH + timedelta(seconds=seconds)).strftime("%Y-%m-%d %H:%M:%S")
    return f"{whole}.{fraction:09d}".rstrip("0").rstrip(".") + " UTC"


def minute_name(time: int) -> str:
    """Such as 2026-03-04T1330, which sorts as text and suits a file name."""
    return (_EPOCH + timedelta(seconds=time // SECOND)).strftime("%Y-%m-%dT%H%M")


def minute_time(name: str) -> int:
    return to_nanoseconds(datetime.fromisoformat(name).replace(tzinfo=UTC))
