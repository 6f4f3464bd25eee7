"""The `Lake` class: the commands, for Python."""

import os
from collections.abc import Mapping, Sequence
from inspect import cleandoc
from typing import TYPE_CHECKING, Any

from rainlake.config.reading_help import described_options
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
    """A folder of signals and their results. The methods match the commands of `rainlake`.

    The examples of the methods use the file `mast.csv` and the `lake` of the example below.

    Args:
        path: The folder or s3:// URL of the lake. The first run or ingest creates the lake.
        config: A TOML config file. `run` stores it in the lake. Until then, `sql` uses it for a
            what-if query.

    Example:

        >>> from pathlib import Path
        >>> _ = Path("mast.csv").write_text("time,stress\\n0,0\\n1,100\\n2,40\\n3,50\\n4,0\\n")
        >>> _ = Path("config.toml").write_text('[[channels]]\\nmatch = "*"\\ncurve = "IIW:71"')
        >>> lake = rainlake.Lake("lake", config="config.toml")
        >>> lake.ingest("mast.csv").samples, lake.run().samples
        (5, 5)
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
        """Read files into the lake. Call `run` afterwards to count them.

        A file that cannot be read is logged and listed in the summary, and the other files are
        still ingested. Ambiguous files are refused with a message that names the option to give.

        Args:
            files: Files, folders or glob patterns.
            asset: The asset that the files belong to. The default is the name of the file or
                folder.
            asset_pattern: A pattern that takes the asset from each path, such as "{asset}_*.csv".
            start: The start time of a file without dates. The default is 2000-01-01.
            rate: The sample rate in Hz of a file without times. The default is 1.
            replace: Replace the rows that were ingested from these files earlier.
            reading: The reading options below. They override the [ingest] table of the config.

        Returns an `IngestSummary` with the numbers of `files` and `samples`, and the `problems`.

        Example:

            >>> lake.ingest("mast.csv").unchanged
            1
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

    ingest.__doc__ = cleandoc(ingest.__doc__ or "").replace(
        "\n\nReturns", f"\n\nReading options:\n{described_options()}\n\nReturns"
    )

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
        """Count the data that is new or has changed, and update the results.

        A file that cannot be counted is logged and listed in the summary.

        Args:
            signals: A Hive-partitioned Parquet folder to count in place, without copying it. The
                lake remembers this folder for later runs.
            workers: The number of parallel tasks. The default is one for each core.
            scheduler: The address of a Dask scheduler. Its workers then run the tasks.
            prune: Delete the results of signal files that no longer exist.
            verify: Check the content of every result file, and not only its size and time.
            asset: Prune only the assets that match this pattern.
            since: Prune only the days from this time on.
            until: Prune only the days before this time.
            dry_run: Log what `prune` would delete, and change nothing.

        Returns a `RunSummary` with the numbers of `partitions` and `samples`, and the `problems`.

        Example:

            >>> lake.run().problems
            []
        """
        from rainlake.run.job import RunOptions, pruning_of, run

        pruning = pruning_of(prune, asset, since, until, dry_run)
        # A library must not fork the program that uses it.
        options = RunOptions(workers, scheduler, pruning, verify, may_fork=False, dry_run=dry_run)
        in_place = None if signals is None else open_store(signals)
        return run(self._store, self._config(), in_place, options)

    def compact(self, *, workers: int | None = None) -> "CompactSummary":
        """Merge the signal files of completed days, and compress them and their cycle files.

        No value changes and nothing is counted again. Signals that are counted in place are not
        changed. Runs and ingests can continue at the same time.

        Args:
            workers: The number of days to compact in parallel. The default is one for each core.

        Returns a `CompactSummary` with the numbers of files, and their size before and after.

        Example:

            >>> lake.compact().problems
            []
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
        """Remove data and its results from the lake, without confirmation. This cannot be undone.

        Args:
            asset: The name of an asset, or a pattern. With no other argument, the whole asset is
                removed.
            source: A file that was ingested, or that is counted in place.
            since: The start of the time span to remove. A time without a zone is UTC.
            until: The end of the time span. Samples at this time are kept.
            dry_run: Only report what would be removed, and change nothing.

        Returns a `RemoveSummary`, which describes what was removed from each asset.

        Example:

            >>> lake.remove(asset="mast", dry_run=True).days
            1
        """
        from rainlake.run.remove.job import remove

        file = None if source is None else str(source)
        return remove(self._store, asset, file, (since, until), lambda _: not dry_run)

    def status(self) -> "pl.DataFrame":
        """Show whether the results of each asset are up to date.

        Returns one row for each `asset`, with its `status`, the `last_time` and `age_hours` of its
        data, the numbers of `counted`, `pending` and `failed` days, and its size.

        Example:

            >>> lake.status().select("asset", "status", "counted").rows()
            [('mast', 'ok', 1)]
        """
        import polars as pl

        from rainlake.run.status import status

        return pl.DataFrame(status(self._store, self._config_in_force()))

    def sql(self, query: str, parameters: Sequence[Any] | None = None) -> "pl.DataFrame":
        """Run a SQL query on the views of the lake. `from descriptions` lists all views and
        columns.

        Args:
            query: The query, in DuckDB's SQL.
            parameters: One value for each question mark in the query.

        Returns the result as a Polars data frame.

        Example:

            >>> lake.sql("select max(range) from cycles where asset = ?", ["mast"]).item()
            100.0
        """
        from rainlake.query.answer import answer

        return answer(self._store, self._config(), query, parameters, lambda table: table.pl())

    def spectrum(self, asset: str, channel: str) -> "Spectrum":
        """Load the reversals of a channel, to edit them for a fatigue test.

        Args:
            asset: The name of the asset.
            channel: The name of the channel.

        Returns a `Spectrum` with the channel's assessment and residue treatment from the config.

        Example:

            >>> lake.spectrum("mast", "stress").truncate(20).values.tolist()
            [0.0, 100.0, 0.0]
        """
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
        """Write the fleet report as one HTML file that works offline. This needs the `report`
        extra.

        Args:
            output: The HTML file to write.
            assets: Include only the assets that match these patterns, such as "turbine-*".
            channels: Include only the channels that match these patterns, such as "strain_*".
            tags: Include only the assets that have all of these tags, such as {"site": "North"}.
            since: The first UTC day to include, such as "2026-03-01".
            until: The first UTC day that is no longer included.

        Example:

            >>> lake.report("mast.html", assets="mast")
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
        """Draw the report's charts of one channel. This needs the `report` extra.

        Args:
            asset: The name of the asset.
            channel: The name of the channel.
            since: The first UTC day to include, such as "2026-03-01".
            until: The first UTC day that is no longer included.

        Returns a dictionary of Plotly figures by name.

        Example:

            >>> figures = lake.charts("mast", "stress")
            >>> {type(figure).__name__ for figure in figures.values()}
            {'Figure'}
        """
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
    """Show how a file would be read, and why. Nothing is stored.

    Args:
        file: A file in any format that `Lake.ingest` reads.
        config: A TOML config file, whose [ingest] table is applied.
        reading: The reading options of `Lake.ingest`, such as `timezone`.

    Returns an `Inspection` with the file's `format`, a table of its `channels`, and the reader's
    `notes`.

    Example:

        >>> rainlake.inspect("mast.csv").channels["channel"].to_list()
        ['stress']
    """
    from pathlib import Path

    from rainlake.config.schema import Config
    from rainlake.ingest.inspect_file import inspect_file
    from rainlake.lake.config_file import load_config

    rules = load_config(str(config)) if config else Config()
    return inspect_file(Path(file), rules.ingest.overridden(reading))
