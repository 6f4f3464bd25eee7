"""What ingest tells the runs about an asset: files that came, that were replaced or refused.

Only the holder of the ingest lock writes it.
"""

import json
import time
from collections.abc import Iterable
from dataclasses import dataclass, field

from rainlake.errors import DataError
from rainlake.lake import paths
from rainlake.storage.store import Store, write


@dataclass
class Intake:
    arrivals: dict[str, int] = field(default_factory=dict)
    """New signal files with rising numbers, until a run has seen them. So a file that is archived
    before any run is still missed."""
    withdrawn: list[str] = field(default_factory=list)
    """Signal files whose rows never count again, even if an archive brings them back."""
    refused: dict[str, str] = field(default_factory=dict)
    """The user's files that could not be taken, each with the reason."""
    states: dict[str, list[str]] = field(default_factory=dict)
    """The labels of each state channel. A label's value is its place in the list."""

    @classmethod
    def read(cls, lake: Store, asset: str) -> "Intake":
        try:
            return cls(**json.loads(lake.read(paths.intake(asset)) or b"{}"))
        except (ValueError, TypeError):
            raise DataError(f"{lake.url}/{paths.intake(asset)} is damaged. Restore it.") from None

    def save(self, lake: Store, asset: str) -> None:
        if self != Intake.read(lake, asset):
            write(lake, paths.intake(asset), json.dumps(vars(self)).encode())

    def add_arrivals(self, files: Iterable[str]) -> None:
        last = next(reversed(self.arrivals.values()), 0)
        self.arrivals |= dict.fromkeys(files, max(last + 1, time.time_ns()))

    def forget_arrivals(self, up_to: int) -> None:
        self.arrivals = {path: n for path, n in self.arrivals.items() if n > up_to}

    def withdraw(self, files: Iterable[str]) -> None:
        self.withdrawn = sorted({*self.withdrawn, *files})


def read_intakes(lake: Store) -> dict[str, Intake]:
    return {a: Intake.read(lake, a) for a in map(paths.asset_of, lake.list(paths.INTAKE))}
