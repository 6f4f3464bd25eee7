"""The summary of a run."""

import logging
from dataclasses import dataclass, field
from typing import Protocol

from rainlake.wording import plural

log = logging.getLogger("rainlake")


@dataclass
class RunSummary:
    """The result of `Lake.run`.

    Attributes:
        partitions: The number of partitions that were counted. A partition is one UTC day of one
            asset.
        samples: The number of samples that were counted.
        assets: The number of assets whose results changed.
        seconds: The duration of the run, in seconds.
        problems: One message for each reason why data is missing from the results.

    Example:

        >>> lake.run().partitions  # nothing is new
        0
    """

    partitions: int = 0
    samples: int = 0
    assets: int = 0
    seconds: float = 0.0
    problems: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        assets, samples = plural(self.assets, "asset"), plural(self.samples, "sample")
        if self.partitions:
            done = f"Counted {samples} in {plural(self.partitions, 'partition')} of {assets}"
        else:
            done = f"Updated {assets}" if self.assets else "Nothing new"
        return summary_line(done, self.problems, self.seconds)


def summary_line(done: str, problems: list[str], seconds: float) -> str:
    failed = f"; {plural(len(problems), 'problem')}" if problems else ""
    return f"{done}{failed} ({seconds:.1f} s)."


class HasProblems(Protocol):
    problems: list[str]


def report_problem(summary: HasProblems, text: str) -> None:
    """Log a problem, and list it in the summary."""
    summary.problems.append(text)
    log.error("%s", text)
