"""Takes a user's files into the lake's signals."""

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from itertools import groupby

from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError, UsageError
from rainlake.ingest.file import FileIngest, IngestOptions
from rainlake.ingest.sources import check_targets, find_sources
from rainlake.ingest.timeline import parse_start
from rainlake.lake import paths
from rainlake.lake.info import read_info, update_info
from rainlake.lake.receipts import Receipts
from rainlake.progress import Progress
from rainlake.storage.store import Store
from rainlake.wording import plural

log = logging.getLogger("rainlake")

_WAIT_SECONDS = 600


@dataclass
class IngestSummary:
    """What an ingest did. `problems` has a message for each file that was refused."""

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
        raise UsageError(f"--rate is in samples a second, above 0 and up to 1e9, not {rate:g}.")
    return IngestOptions(
        read, None if start is None else parse_start(start, read.timezone), rate, replace
    )


def ingest(
    lake: Store,
    arguments: Iterable[str],
    asset: str | None,
    options: IngestOptions,
    progress: Progress,
) -> IngestSummary:
    sources = find_sources(arguments, asset)
    read_info(lake)
    check_targets(lake, sources.values())
    summary = IngestSummary()
    with lake.lock("ingest", _WAIT_SECONDS):
        update_info(lake)
        lake.clear(paths.INCOMING)
        for name, files in groupby(sorted(sources, key=sources.__getitem__), sources.__getitem__):
            receipts = Receipts(lake, name)
            try:
                for path in files:
                    progress(
                        summary.files + summary.unchanged + len(summary.problems), len(sources)
                    )
                    note = partial(log.warning, "%s: %s", path)
                    try:
                        samples = FileIngest(lake, name, receipts, path, options, note).run()
                    except DataError as error:
                        log.error("%s", error)
                        summary.problems.append(str(error))
                        continue
                    summary.files += samples > 0
                    summary.unchanged += samples == 0
                    summary.samples += samples
                    summary.assets += [name] if samples and name not in summary.assets else []
            finally:
                receipts.save()
    if asset is None and len(summary.assets) > 1:
        log.warning(
            "The files went to %s. --asset NAME makes them one history.",
            plural(len(summary.assets), "asset"),
        )
    return summary
