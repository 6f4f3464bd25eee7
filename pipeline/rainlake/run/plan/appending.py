"""Where the count of an asset's last day can go on, and where it saves the next checkpoint."""

from collections.abc import Mapping

from rainlake.clock import DAY, SECOND, day_start, minute_time
from rainlake.lake.ledger import CountedDay, Ledger, SignalFile
from rainlake.lake.paths import CHECKPOINT

CHECKPOINT_STEP = 1800 * SECOND
"""A run reads old samples from the last checkpoint on, and the margin before it."""


def start_of_count(
    old: Ledger, day: str, now: CountedDay, files: Mapping[str, SignalFile], margin: int
) -> int:
    """The latest checkpoint before which nothing has changed, or else the start of the day."""
    midnight, before = day_start(day), old.counted.get(day)
    if day != old.open_day or before is None or before.settings != now.settings:
        return midnight
    changes = [files[path].first_time for path, _ in now.files.items() - before.files.items()]
    for path, stamp in before.files.items() - now.files.items():
        changes.append(old.files[path].first_time if old.files[path].stamp == stamp else midnight)
    saved = (minute_time(key.period) for key in old.results if key.table == CHECKPOINT)
    return max((time for time in saved if time <= min(changes) - margin), default=midnight)


def next_checkpoint(day: str, start: int, files: list[SignalFile], margin: int) -> int | None:
    """None if the files fill the day, so that the next sample will belong to another."""
    last, end = max(files, key=lambda file: file.last_time), day_start(day) + DAY
    step = (last.last_time - last.first_time) / max(1, last.rows - 1)
    if not margin and last.last_time + 1.5 * step > end:
        return None
    return max(start, (min(last.last_time - margin, end - 1)) // CHECKPOINT_STEP * CHECKPOINT_STEP)
