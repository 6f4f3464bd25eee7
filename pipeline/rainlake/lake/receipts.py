"""What has been ingested into an asset, so that no row is taken twice."""

import json
from dataclasses import asdict, dataclass

from rainlake.errors import DataError
from rainlake.lake import paths
from rainlake.storage.store import Store, write


@dataclass
class Group:
    """The rows taken from channels that share a clock. `content` is their digest."""

    channels: list[str]
    rows: int
    content: str
    first_time: int
    last_time: int


@dataclass
class Receipt:
    name: str
    source: str
    """A digest of the file's full path, which the lake does not keep."""
    stamp: str
    options: str
    head: str
    """A digest of the first row, by which a file is known again under any name."""
    start: int | None
    """Where a file without a clock was placed."""
    rate: float | None
    groups: dict[str, Group]
    files: list[str]
    growing: bool = False
    """Whether an unfinished last line may have been left for later."""


def read_receipts(lake: Store, asset: str) -> list[Receipt]:
    try:
        return [
            Receipt(**each | {"groups": {key: Group(**g) for key, g in each["groups"].items()}})
            for each in json.loads(lake.read(paths.receipts(asset)) or b"[]")
        ]
    except (ValueError, LookupError, TypeError):
        raise DataError(f"{lake.url}/{paths.receipts(asset)} is damaged. Restore it.") from None


def write_receipts(lake: Store, asset: str, receipts: list[Receipt]) -> None:
    write(lake, paths.receipts(asset), json.dumps([asdict(each) for each in receipts]).encode())
