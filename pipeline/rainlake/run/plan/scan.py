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
from rainlake.lake.signals import Signals
from rainlake.storage.store import Stamp, Store, checksum, size_of

log = logging.getLogger("rainlake")


@dataclass
class Scan:
    """What an asset's signal files hold."""

    files: dict[str, SignalFile] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    ignored: set[str] = field(default_factory=set)


def unscanned(ledger: Ledger, listing: dict[str, Stamp], layout: str) -> dict[str, Stamp]:
    known = ledger.files if ledger.layout == layout else {}
    return {p: stamp for p, stamp in listing.items() if p not in known or known[p].stamp != stamp}


def scan_files(signals: Signals, listing: dict[str, Stamp], stop: Event | None) -> Scan:
    from rainlake.lake.signal_file import SignalReader, errors_for_file

    scan = Scan()
    for path, stamp in sorted(listing.items()):
        if stop and stop.is_set():
            break
        try:
            with errors_for_file(path):
                reader = SignalReader(signals, path)
                scan.files[path] = reader.scan(stamp)
                reader.close()
            scan.ignored.update(reader.ignored)
        except DataError as error:
            scan.problems.append(Problem(_folder_day(signals, path), str(error)))
    return scan


def _folder_day(signals: Signals, path: str) -> str | None:
    folders = paths.partition_values(path)
    try:
        name = folders.get(signals.layout.date_partition) or folders["date"]
        return date.fromisoformat(name).isoformat()
    except (KeyError, ValueError):
        return None


def sound_results(
    lake: Store, ledger: Ledger, stored: dict[str, Stamp], verify: bool
) -> dict[str, Result]:
    """The results that are as they were written. A file is read only if its stamp has changed."""
    sound = {}
    for path, result in ledger.results.items():
        stamp = stored.get(path)
        if stamp == result.stamp and not verify:
            sound[path] = result
        elif stamp and size_of(stamp) == size_of(result.stamp) and _intact(lake, path, result):
            sound[path] = Result(stamp, result.checksum)
        else:
            log.warning("%s is %s, and will be rebuilt.", path, "damaged" if stamp else "missing")
    return sound


def _intact(lake: Store, path: str, result: Result) -> bool:
    with lake.open(path) as file:
        return checksum(file) == result.checksum
