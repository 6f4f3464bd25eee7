"""The `Lake` class: the commands, for Python."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rainlake.storage.store import open_store

if TYPE_CHECKING:
    from datetime import date, datetime

    import polars as pl

    from rainlake.config.schema import Config
    from rainlake.ingest.batch import IngestSummary
    from rainlake.ingest.inspect_file import Inspection
    from rainlake.life.editing.spectrum import Spectrum
    from rainlake.moments import Moment
    from rainlake.run.compact.job import CompactSummary
    from rainlake.run.remove.job import RemoveSummary
    from rainlake.run.summary import RunSummary

Location = str | os.PathLike[str]


class Lake:
    """A folder of signals and their results.

    Args:
        path: The lake's folder. The first run or ingest creates it.
        config: A TOML file. `run` keeps it in the lake; until then `sql` takes it as a what-if.
    """

    def __init__(self, path: Location = "data_lake", *, config: Location | None = None) -> None:
        self._store = open_store(path)
        self._config_file = config

    def __repr__(self) -> str:
        return f"Lake({self._store.url!r})"

    def ingest(
        self,
        *files: Location | Sequence[Location],
        asset: str | None = None,
        asset_pattern: str | None = None,
        start: "str | datetime | None" = None,
        rate: float | None = None,
        replace: bool = False,
        **reading: Any,
    ) -> "IngestSummary":
        """Take files, folders or globs into the lake. Bad files are logged and listed.

        The options are those of `rainlake ingest`, such as `timezone` and `state`.
        """
        from rainlake.ingest.batch import ingest, ingest_options
        from rainlake.progress import progress_bar

        usual = self._config_in_force().ingest
        options = ingest_options(usual.overridden(reading), start, rate, replace)
        names = [
            str(f)
            for each in files
            for f in ([each] if isinstance(each, str | os.PathLike) else each)
        ]
        with progress_bar("Ingesting") as progress:
            return ingest(self._store, names, asset, options, progress, asset_pattern)

    def run(
        self,
        *,
        signals: Location | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        prune: bool = False,
        verify: bool = False,
        asset: str | None = None,
        since: "Moment | None" = None,
        until: "Moment | None" = None,
        dry_run: bool = False,
    ) -> "RunSummary":
        """Count what is new or changed. Bad files are logged, and listed in the summary.

        Args:
            signals: A Hive-partitioned Parquet folder to count in place. The lake remembers it.
            workers: How many tasks run at once. The default is one for each core.
            scheduler: The address of a Dask scheduler, whose workers then do the tasks.
            prune: Drop the results of signal files that are gone.
            verify: Check the content of every result file, and not only its size and time.
            asset: Prune only the assets that match this pattern.
            since: Prune only the days from this time on.
            until: Prune only the days before this time.
            dry_run: Log what `prune` would drop, and change nothing.
        """
        from rainlake.run.job import RunOptions, pruning_of, run

        pruning = pruning_of(prune, asset, since, until, dry_run)
        # A library must not fork the program that uses it.
        options = RunOptions(workers, scheduler, pruning, verify, may_fork=False, dry_run=dry_run)
        in_place = None if signals is None else open_store(signals)
        return run(self._store, self._config(), in_place, options)

    def compact(self, *, workers: int | None = None) -> "CompactSummary":
        """Join the signal files of closed days, and compress them and their cycles.

        No value changes and nothing is counted again. Signals that are counted in place stay as
        they are. Runs and ingests may go on meanwhile.

        Args:
            workers: How many days are compacted at once. The default is one for each core.
        """
        from rainlake.run.compact.job import compact

        return compact(self._store, workers)

    def remove(
        self,
        *,
        asset: str | None = None,
        source: Location | None = None,
        since: "Moment | None" = None,
        until: "Moment | None" = None,
        dry_run: bool = False,
    ) -> "RemoveSummary":
        """Take data and its results out of the lake, without asking. This cannot be undone.

        Args:
            asset: An asset's name, or a pattern. By itself it removes the whole asset.
            source: A file that was ingested, or that is counted in place.
            since: The start of a span of time. A time without a zone is UTC.
            until: The end of that span, which is not part of it.
            dry_run: Only say in the summary what would go.
        """
        from rainlake.run.remove.job import remove

        file = None if source is None else str(source)
        return remove(self._store, asset, file, (since, until), lambda _: not dry_run)

    def status(self) -> "pl.DataFrame":
        """Each asset's freshness, its counted, pending and failed partitions, and its size."""
        import polars as pl

        from rainlake.run.status import status

        return pl.DataFrame(status(self._store, self._config_in_force()))

    def sql(self, query: str, parameters: Sequence[Any] | None = None) -> "pl.DataFrame":
        """Answer a query over the views. `parameters` fill its question marks."""
        from rainlake.query.answer import answer

        return answer(self._store, self._config(), query, parameters, lambda table: table.pl())

    def spectrum(self, asset: str, channel: str) -> "Spectrum":
        """A channel's reversals for editing, with its assessment and residue from the config."""
        from rainlake.query.channel_spectrum import channel_spectrum

        config = self._config_in_force()
        return channel_spectrum(self.sql, config, asset, channel)

    def report(
        self,
        output: Location = "report.html",
        *,
        assets: str | Sequence[str] = (),
        channels: str | Sequence[str] = (),
        tags: Mapping[str, str] | None = None,
        since: "str | date | None" = None,
        until: "str | date | None" = None,
    ) -> None:
        """Write the fleet's report as one HTML file that works offline.

        Args:
            assets: Patterns such as "turbine-*". The default is all.
            channels: Patterns such as "strain_*". The default is all.
            tags: Only the assets that have all of these, such as {"site": "North"}.
            since: The first UTC day.
            until: The day after the last.
        """
        from rainlake.report.from_lake import fleet_report
        from rainlake.report.page import check_ready, write_page
        from rainlake.report.scope import Period

        check_ready(output)
        assets, channels = ([p] if isinstance(p, str) else p for p in (assets, channels))
        period = Period.of(since, until)
        write_page(
            fleet_report(self._store, self._config(), assets, channels, tags or {}, period), output
        )

    def charts(
        self,
        asset: str,
        channel: str,
        *,
        since: "str | date | None" = None,
        until: "str | date | None" = None,
    ) -> dict[str, Any]:
        """The report's charts of a channel or a group of directions, as Plotly figures by name."""
        from rainlake.report.charts import notebook_figures
        from rainlake.report.from_lake import one_channel
        from rainlake.report.scope import Period

        period = Period.of(since, until)
        return notebook_figures(one_channel(self._store, self._config(), asset, channel, period))

    def _config(self) -> "Config | None":
        if self._config_file is None:
            return None
        from rainlake.lake.config_file import load_config

        return load_config(str(self._config_file))

    def _config_in_force(self) -> "Config":
        from rainlake.lake.kept_config import kept_config

        return self._config() or kept_config(self._store)


def inspect(file: Location, *, config: Location | None = None, **reading: Any) -> "Inspection":
    """How a file would be read, and why. Nothing is stored.

    Args:
        config: A TOML file whose [ingest] table applies.
        reading: The options of `rainlake ingest`, such as `timezone`.

    Returns:
        The file's `format`, a frame of its `channels`, and the reader's `notes`.
    """
    from pathlib import Path

    from rainlake.config.schema import Config
    from rainlake.ingest.inspect_file import inspect_file
    from rainlake.lake.config_file import load_config

    rules = load_config(str(config)) if config else Config()
    return inspect_file(Path(file), rules.ingest.overridden(reading))
