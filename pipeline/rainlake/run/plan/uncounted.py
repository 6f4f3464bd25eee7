"""Remembers the signal files that came but are not counted, so that none leaves unnoticed."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from rainlake.lake import paths
from rainlake.lake.intake import Intake
from rainlake.lake.ledger import Ledger, Problem, Uncounted
from rainlake.run.plan import problems
from rainlake.storage.common import Stamp, size_of


def note_arrivals(ledger: Ledger, intake: Intake) -> None:
    new = {path: n for path, n in intake.arrivals.items() if n > ledger.last_arrival}
    ledger.uncounted += [Uncounted(p, paths.partition_values(p)["date"], False) for p in new]
    ledger.last_arrival = max(new.values(), default=ledger.last_arrival)


def gone_uncounted(
    ledger: Ledger, listed: Mapping[str, Stamp], is_given_up: Callable[[str, str], bool]
) -> Iterator[Problem]:
    """Keep only the uncounted files that are gone, and name them.

    `is_given_up` takes a path and a day. `note_failures` adds the files that are still there.
    """

    def is_missed(path: str, day: str, is_named_in_problem: bool) -> bool:
        if path in listed or is_given_up(path, day):
            return False
        counted = ledger.counted[day].files if day in ledger.counted else {}
        if (
            is_named_in_problem
        ):  # the user was told to remove it, and has not moved the whole day away
            files = (p for p, file in ledger.files.items() if day in file.days)
            return not any(p in listed for p in files)
        return path not in counted or ledger.files[path].stamp != counted[path]

    ledger.uncounted = [each for each in ledger.uncounted if is_missed(*each)]
    by_day = defaultdict(list)
    for path, day, _ in ledger.uncounted:
        by_day[day].append(path)
    return (problems.never_counted(day, gone) for day, gone in by_day.items())


def note_failures(ledger: Ledger, listed: Mapping[str, Stamp], failures: list[Problem]) -> None:
    """Add the files that the failed days have not counted as they are now."""
    messages: dict[str, str] = defaultdict(str)
    for problem in failures:
        if problem.day and not problem.last_day:
            messages[problem.day] += problem.message
    for path, file in ledger.files.items() if messages else ():
        for day in messages.keys() & file.days if path in listed else ():
            counted = ledger.counted[day].files.get(path) if day in ledger.counted else None
            if counted is None or size_of(counted) != size_of(listed[path]):  # restoring re-stamps
                ledger.uncounted.append(Uncounted(path, day, path in messages[day]))
    ledger.uncounted = sorted(set(ledger.uncounted))
