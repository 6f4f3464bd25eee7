"""Looks into the files whose stamps the ledger does not know: signals, and results."""

import logging
from dataclasses import dataclass, field
from datetime import date
from threading import Event

from rainlake.errors import DataError
from rainlake.lake import paths
from rainlake.lake.ledger import (
    Ledger,
    Problem,
    Result,
    SignalFile,
)
from rainlake.lake.paths import Key
from rainlake.lake.signals import Signals
from rainlake.storage.common import Stamp, size_of
from rainlake.storage.store import Store, checksum

log = logging.getLogger("rainlake")


@dataclass
class Scan:
    """What an asset's signal files hold."""

    files: dict[str, SignalFile] = field(default_factory=dict)
    unreadable: set[str] = field(default_factory=set)
    problems: list[Problem] = field(default_factory=list)
    ignored: set[str] = field(default_factory=set)


def scan_files(signals: Signals, listing: dict[str, Stamp], stop: Event | None) -> Scan:
    scan = Scan()
    if not listing:  # a run with nothing new does not wait for PyArrow
        return scan
    from rainlake.lake.signal_file import SignalReader, errors_for_file

    for path, stamp in sorted(listing.items()):
        if stop and stop.is_set():
            break
        try:
            with errors_for_file(path):
                reader = SignalReader(signals, path, stamp)
                scan.files[path] = reader.scan()
                reader.close()
            scan.ignored.update(reader.ignored)
        except DataError as error:
            scan.unreadable.add(path)
            scan.problems.append(Problem(_folder_day(signals, path), str(error)))
    return scan


def _folder_day(signals: Signals, path: str) -> str | None:
    folders = paths.partition_values(path)
    try:
        name = folders.get(signals.layout.date_partition) or folders["date"]
        return date.fromisoformat(name).isoformat()
    except (KeyError, ValueError):
        return None


def intact_results(
    lake: Store, ledger: Ledger, stored: dict[str, Stamp], verify: bool
) -> dict[Key, Result]:
    """The results that are as they were written. A file is read only if its stamp has changed."""
    intact = {}
    for key, result in ledger.results.items():
        stamp = stored.get(result.path)
        if stamp == result.stamp and not verify:
            intact[key] = result
        elif stamp and size_of(stamp) == size_of(result.stamp) and _is_intact(lake, result):
            intact[key] = result._replace(stamp=stamp)
        else:
            state = "damaged" if stamp else "missing"
            log.warning("%s is %s, and will be rebuilt.", result.path, state)
    return intact


def _is_intact(lake: Store, result: Result) -> bool:
    with lake.open(result.path) as file:
        return checksum(file) == result.checksum
