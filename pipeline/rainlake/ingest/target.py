"""What an ingest is given: the user's options, and the asset that the files go into."""

from dataclasses import dataclass

from rainlake.config.reading import ReadOptions
from rainlake.lake.intake import Intake
from rainlake.lake.ledger import digest
from rainlake.lake.receipts import Receipts
from rainlake.storage.store import Store


@dataclass(frozen=True)
class IngestOptions:
    read: ReadOptions
    start: int | None = None
    rate: float | None = None
    replace: bool = False

    def digest(self) -> str:
        return digest(self.read, self.start, self.rate)


@dataclass
class Target:
    """The asset that files go into. Its receipts and its intake are updated in place."""

    lake: Store
    asset: str
    receipts: Receipts
    intake: Intake
