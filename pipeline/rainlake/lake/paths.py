"""The path of each file in a lake. data_lake/README.md describes them."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple
from urllib.parse import quote, unquote

INFO = "lake.json"
MANIFEST = "published.json"
CONFIG = "config.toml"
CATALOGUE = "rainlake.duckdb"
SIGNALS = "signals"
CYCLES = "cycles"
ROLLUPS = "rollups"
STATE = "state"
LEDGERS = "ledger"
HISTORY = "history"
RECEIPTS = "receipts"
INTAKE = "intake"
RUNS = "runs"
WORK = "work"
INCOMING = "incoming"
COMPACTING = "compacting"
JOURNALS = "journal"
JOURNAL = f"{JOURNALS}/steps.json"
CYCLE_SCHEMA = "schema/asset=none/0001-01-01.parquet"

NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__"
"""The value in the name of a key=value folder whose rows have none."""

OPEN = "open"
"""The period of an asset's last day, and of all results that any new sample may change."""
CLOSED = "closed"
"""The period of results that sum up all months."""

SAMPLE_TABLES = ("days", "windows", "residues", "spectra", "direction_days", "direction_residues")
"""Only a count of the samples can make these. All other results follow from them and the cycles."""

OPEN_CYCLES = "open_cycles"
MONTH_LEDGER = "month_ledger"
CHECKPOINT = "checkpoint"
MERGED_RESIDUE = "merged_residue"
MERGED_DIRECTIONS = "merged_directions"
MODEL_CHECKPOINT = "model_checkpoint"


class Key(NamedTuple):
    """Names one result file of an asset.

    The period is a month, OPEN or CLOSED. For cycles it is a day, the start of a part of the open
    day, or a period after "stitched-".
    """

    table: str
    period: str

    @property
    def is_published(self) -> bool:
        """Whether queries find the file through the manifest."""
        return self.table not in _OWN_PLACES

    @property
    def day(self) -> str | None:
        """For the file of a day, or of a part of it."""
        return self.period[:10] if self.period[:4].isdigit() and len(self.period) >= 10 else None

    @property
    def is_day_file(self) -> bool:
        return self.table == CYCLES and self.period == self.day


_OWN_PLACES = {
    CYCLES: CYCLES + "/{asset}/{period}.parquet",
    MONTH_LEDGER: LEDGERS + "/{asset}/{period}.json",
    CHECKPOINT: STATE + "/{asset}/checkpoint-{period}.zip",
    MERGED_RESIDUE: STATE + "/{asset}/residue-{period}.parquet",
    MERGED_DIRECTIONS: STATE + "/{asset}/directions-{period}.parquet",
    MODEL_CHECKPOINT: STATE + "/{asset}/models.parquet",
}


def result(asset: str, key: Key, slot: int = 0) -> str:
    """A published table has numbered slots, so that its last versions can lie side by side."""
    if not key.is_published:
        return _OWN_PLACES[key.table].format(asset=asset_key(asset), period=key.period)
    return (
        f"{ROLLUPS}/{key.table}/{asset_key(asset)}/{OPEN if key.day else key.period}.{slot}.parquet"
    )


def stitched_cycles(period: str) -> Key:
    return Key(CYCLES, "stitched" if period == OPEN else f"stitched-{period}")


def empty_table(table: str) -> str:
    """A file without rows, from which DuckDB takes a published table's column types."""
    return f"{ROLLUPS}/{table}/asset=none/empty.0.parquet"


@cache
def asset_key(asset: str) -> str:
    """An asset's name as one safe Hive path segment."""
    name = quote(asset, safe="")
    if name.upper() in ("NULL", NULL_PARTITION):  # readers take these for no value
        name = f"%{ord(name[0]):02X}{name[1:]}"
    return f"asset={name[:-1]}%2E" if name.endswith(".") else f"asset={name}"


def asset_of(path: str) -> str:
    """The asset of a ledger, or of a file in an asset's folder of results."""
    name, in_folder, _ = path.partition("/asset=")[2].partition("/")
    return unquote(name if in_folder else name.removesuffix(".json"))


def partition_values(path: str) -> dict[str, str]:
    """The key=value folders of a path."""
    folders = (folder.partition("=") for folder in path.split("/")[:-1])
    return {unquote(key): unquote(value) for key, equals, value in folders if equals}


def other_keys(keys: Iterable[str]) -> list[str]:
    """Those folder keys that plainly name neither an asset nor a time."""
    usual = ("asset", "date", "dt", "year", "month", "week", "day", "hour", "minute")
    return sorted(key for key in keys if key.lower() not in usual)


def signal_folder(asset: str, day: str) -> str:
    return f"{SIGNALS}/{asset_key(asset)}/date={day}"


def ledger(asset: str) -> str:
    return f"{LEDGERS}/{asset_key(asset)}.json"


def intake(asset: str) -> str:
    return f"{INTAKE}/{asset_key(asset)}.json"


def receipts(asset: str) -> str:
    return f"{RECEIPTS}/{asset_key(asset)}"


def work(asset: str) -> str:
    """The folder where an asset's new results gather until they are published together."""
    return f"{WORK}/{asset_key(asset)}"
