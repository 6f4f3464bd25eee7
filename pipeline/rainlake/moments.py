"""Times as users write them in options."""

from datetime import UTC, date, datetime

from rainlake.clock import to_nanoseconds
from rainlake.errors import UsageError

Moment = str | date | datetime


def parse_time(moment: Moment) -> int:
    """A date stands for its start, and a time without a zone is UTC."""
    try:
        found = datetime.fromisoformat(str(moment))
    except ValueError:
        example = "2026-03-04 or 2026-03-04T12:00:00Z"
        raise UsageError(f"{moment!r} is not a time. Write it like {example}.") from None
    if not 1700 <= found.year <= 2250:
        raise UsageError(f"{moment} must lie in the years 1700 to 2250.")
    return to_nanoseconds(found if found.tzinfo else found.replace(tzinfo=UTC))


def time_span(since: Moment | None, until: Moment | None) -> tuple[int | None, int | None]:
    start, stop = (None if end is None else parse_time(end) for end in (since, until))
    if start is not None and stop is not None and start >= stop:
        raise UsageError(f"until ({until}) is not included, so it must be after since ({since}).")
    return start, stop
