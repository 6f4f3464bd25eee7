"""Ingests a batch of files into the lake's signals."""

import logging
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from itertools import groupby
from pathlib import Path

from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError, UsageError
from rainlake.ingest.file import FileIngest
from rainlake.ingest.mixed_assets import mixed_assets_warning, refuse_mixed_assets
from rainlake.ingest.sources import asset_folder, check_targets, find_sources
from rainlake.ingest.target import IngestOptions, Target
from rainlake.ingest.timeline import parse_start
from rainlake.lake import paths
from rainlake.lake.info import read_info, update_info
from rainlake.lake.intake import Intake
from rainlake.lake.ledger_file import read_ledger
from rainlake.lake.receipts import Receipts
from rainlake.progress import Progress
from rainlake.storage.store import Store
from rainlake.wording import plural

log = logging.getLogger("rainlake")

_WAIT_SECONDS = 600


@dataclass
class IngestSummary:
    """The result of `Lake.ingest`.

    Attributes:
        files: The number of files that were ingested.
        unchanged: The number of files that had no new data.
        samples: The number of samples that were added.
        assets: The names of the assets that received data.
        problems: One message for each file that was refused.

    Example:

        >>> lake.ingest("mast.csv").problems
        []
    """

    files: int = 0
    unchanged: int = 0
    samples: int = 0
    assets: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        parts = [f"Ingested {plural(self.files, 'file')}"]
        if self.files:
            into = (
                f"asset {self.assets[0]}"
                if len(self.assets) == 1
                else plural(len(self.assets), "asset")
            )
            parts[0] += f", {plural(self.samples, 'sample')}, into {into}"
        parts += [f"{self.unchanged} had nothing new"] if self.unchanged else []
        parts += [f"{len(self.problems)} failed"] if self.problems else []
        return "; ".join(parts) + "."


def ingest_options(
    read: ReadOptions, start: str | datetime | None, rate: float | None, replace: bool = False
) -> IngestOptions:
    if rate is not None and not (0 < rate <= 1e9 and math.isfinite(rate)):
        raise UsageError(f"--rate is in Hz and must be above 0 and at most 1e9, not {rate:g}.")
    return IngestOptions(
        read, None if start is None else parse_start(start, read.timezone), rate, replace
    )


def ingest(
    lake: Store,
    arguments: Iterable[str],
    asset: str | None,
    options: IngestOptions,
    progress: Progress,
    asset_pattern: str | None = None,
) -> IngestSummary:
    sources, unmatched = find_sources(arguments, asset, asset_pattern)
    read_info(lake)
    check_targets(lake, sources.values())
    unstated: dict[str, list[Path]] = {}  # the files whose asset the user did not spell out
    for path, name in sources.items():
        if asset is None and asset_folder(path) != name:
            unstated.setdefault(name, []).append(path)
    for name, group in unstated.items():
        if len(group) > 1:
            refuse_mixed_assets(name, group, Receipts(lake, name), options.read)
    for message in unmatched:
        log.error("%s", message)
    summary = IngestSummary(problems=list(unmatched))
    with lake.lock("ingest", _WAIT_SECONDS):
        update_info(lake)
        lake.clear(paths.INCOMING)
        for name, files in groupby(sorted(sources, key=sources.__getitem__), sources.__getitem__):
            with _target(lake, name) as target:
                added = set()
                for path in files:
                    done = summary.files + summary.unchanged + len(summary.problems)
                    progress(done, len(sources) + len(unmatched))
                    before = summary.files
                    _take(target, path, options, summary)
                    if summary.files > before:
                        added.add(path)
                group, by_names = unstated.get(name, []), asset_pattern is None
                if mixed := mixed_assets_warning(
                    name, group, added, target.receipts, options.read, by_names
                ):
                    log.warning("%s", mixed)
    if asset is None and asset_pattern is None and len(summary.assets) > 1:
        log.warning(
            "The files went to %s. To join them into one history, give --asset NAME.",
            plural(len(summary.assets), "asset"),
        )
    return summary


@contextmanager
def _target(lake: Store, asset: str) -> Iterator[Target]:
    intake, receipts = Intake.read(lake, asset), Receipts(lake, asset)
    intake.refused = {path: why for path, why in intake.refused.items() if Path(path).exists()}
    seen = dict(intake.arrivals)
    try:
        yield Target(lake, asset, receipts, intake)
    finally:
        ledger = None
        if intake.arrivals != seen or intake.refused:
            ledger = read_ledger(lake, asset)
            intake.forget_arrivals(ledger.last_arrival if ledger else 0)
        if not (ledger or intake.arrivals):  # a refused file alone makes no asset
            intake.refused = {}
        receipts.save()
        intake.save(lake, asset)


def _take(target: Target, path: Path, options: IngestOptions, summary: IngestSummary) -> None:
    refused, key = target.intake.refused, str(path.resolve())
    try:
        samples = FileIngest(target, path, options, partial(log.warning, "%s: %s", path)).run()
    except DataError as error:
        log.error("%s", error)
        summary.problems.append(str(error))
        refused[key] = f"Ingest refused a file. {error}"
        return
    refused.pop(key, None)
    summary.files += samples > 0
    summary.unchanged += samples == 0
    summary.samples += samples
    summary.assets += [target.asset] if samples and target.asset not in summary.assets else []
