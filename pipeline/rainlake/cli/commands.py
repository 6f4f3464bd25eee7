"""The commands. Each imports what it needs, so that --help is quick."""

import shlex
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option, Typer

from rainlake.cli.fit import fit
from rainlake.cli.inspect import inspect
from rainlake.cli.messages import log, print_summary
from rainlake.cli.options import (
    DEFAULT_LAKE,
    ConfigOption,
    FormatOption,
    LakeOption,
    LogOption,
    reads_files,
)
from rainlake.cli.remove import remove
from rainlake.cli.report import report
from rainlake.cli.watching import check, status
from rainlake.counting.treatment import Treatment
from rainlake.errors import UsageError, install_command
from rainlake.facade import Lake, Location
from rainlake.storage.store import open_store
from rainlake.version import __version__

if TYPE_CHECKING:
    from rainlake.config.schema import Config

app = Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"rainlake {__version__}")
        raise Exit


@app.callback()
def _rainlake(
    version: Annotated[
        bool, Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Exact rainflow counting and fatigue damage for fleets of sensors. Try `rainlake demo`."""


@app.command()
def demo(lake: LakeOption = DEFAULT_LAKE, form: FormatOption = "table") -> None:
    """Generate and count a synthetic fleet, print its inspection plan and write its report."""
    from rainlake.demo.fleet import CONFIG, make_fleet

    log.info(
        "Generating five days of data for six wind turbines, two of them without gauges, in %s.",
        lake,
    )
    make_fleet(open_store(lake))
    log.info("%s", Lake(lake, config=CONFIG).run())
    log.info("\nWhat to inspect, and by when:")
    columns = "asset, due_date, reason, channel, detail, estimated_damage, basis, status"
    sql(f"select {columns} from inspection_plan", lake, None, form)
    if find_spec("plotly") and find_spec("jinja2"):
        log.info("")
        report(f"{lake.rstrip('/')}/report.html", lake=lake)
    else:
        log.info("\nFor a report with charts, run: %s", install_command("report"))
    where = "" if lake == DEFAULT_LAKE else f" --lake {shlex.quote(lake)}"
    log.info("\nTry next:")
    for query in (
        "select asset, channel, estimated_damage, status from damage_per_channel limit 10",
        "select date, sum(damage) from damage_daily group by date order by date",
        "from range_exceedance(20) where asset = 'turbine-03' and channel = 'strain_tower'",
        "select name, description from descriptions where column_name is null",
    ):
        log.info('  rainlake sql%s "%s"', where, query)


@app.command()
@reads_files
def count(
    file: Annotated[
        Path, Argument(metavar="FILE", help="A file in any format that `rainlake ingest` reads.")
    ],
    channel: Annotated[
        list[str] | None, Option(metavar="NAME", help="Count only this channel. May be repeated.")
    ] = None,
    residue: Annotated[
        Treatment,
        Option(help="How to count the residue, which is the reversals that never close a cycle."),
    ] = "half",
    gate: Annotated[
        float,
        Option(
            metavar="RANGE", help="Leave out cycles with a smaller range, in the signal's unit."
        ),
    ] = 0.0,
    report: Annotated[
        str | None,
        Option(
            metavar="FILE", help="Write charts to this HTML file instead of printing the table."
        ),
    ] = None,
    config: Annotated[
        Path | None,
        Option(metavar="FILE", help="A TOML config with the S-N curves for the report."),
    ] = None,
    asset: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The asset name that the config's rules are matched against. Default: the file's "
            "name.",
        ),
    ] = None,
    form: FormatOption = "table",
    **reading: Any,
) -> None:
    """Count the rainflow cycles of one file and print them. No lake is needed."""
    from rainlake.cli.output import print_frame
    from rainlake.config.schema import Config
    from rainlake.ingest.count_file import count_file
    from rainlake.lake.config_file import load_config

    if (config or asset) and not report:
        raise UsageError("--config and --asset apply only to the charts. Add --report FILE.")
    rules = load_config(config) if config else Config()
    counting = file, channel or [], rules.ingest.overridden(reading), residue, gate
    if report:
        from rainlake.report.from_file import report_file

        report_file(*counting, config=rules, asset=asset or file.stem, output=report)
        log.info("The report is in %s.", report)
    else:
        print_frame(count_file(*counting), form)


@app.command()
@reads_files
def ingest(
    files: Annotated[
        list[str], Argument(metavar="FILE...", help="The files, folders or glob patterns to read.")
    ],
    asset: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The asset that the files belong to. Default: the name of the file or folder.",
        ),
    ] = None,
    asset_pattern: Annotated[
        str | None,
        Option(
            metavar="PATTERN",
            help='Take the asset\'s name from each path, with a pattern such as "{asset}_*.csv".',
        ),
    ] = None,
    state: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="Keep a text column as a state channel. May be repeated."),
    ] = None,
    start: Annotated[
        str | None,
        Option(metavar="TIME", help="The start time of a file without dates. Default: 2000-01-01."),
    ] = None,
    rate: Annotated[
        float | None,
        Option(metavar="HZ", help="The sample rate in Hz of a file without times. Default: 1."),
    ] = None,
    replace: Annotated[
        bool, Option("--replace", help="Replace the rows ingested from this file earlier.")
    ] = False,
    lake: LakeOption = DEFAULT_LAKE,
    config: ConfigOption = None,
    log_format: LogOption = "plain",
    **reading: Any,
) -> None:
    """Read files into the lake. Use `rainlake run` afterwards to count them."""
    options: dict[str, Any] = {"start": start, "rate": rate, "state": state, **reading}
    options["asset_pattern"] = asset_pattern
    _conclude(
        Lake(lake, config=config).ingest(*files, asset=asset, replace=replace, **options),
        log_format,
    )


@app.command()
def run(
    signals: Annotated[
        str | None,
        Option(
            metavar="PATH",
            help="Count this folder of Hive-partitioned Parquet files without copying it.",
        ),
    ] = None,
    workers: Annotated[
        int | None,
        Option(metavar="N", help="The number of parallel tasks. Default: one for each core."),
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Send the tasks to this Dask scheduler.")
    ] = None,
    prune: Annotated[
        bool, Option("--prune", help="Delete the results of signal files that no longer exist.")
    ] = False,
    asset: Annotated[
        str | None, Option(metavar="PATTERN", help="Prune only the assets that match this pattern.")
    ] = None,
    since: Annotated[str | None, Option(metavar="DATE", help="Prune from this day on.")] = None,
    until: Annotated[str | None, Option(metavar="DATE", help="Prune before this day.")] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show what --prune would delete, and change nothing.")
    ] = False,
    verify: Annotated[
        bool, Option("--verify", help="Check the content of every result file.")
    ] = False,
    lake: LakeOption = DEFAULT_LAKE,
    config: ConfigOption = None,
    log_format: LogOption = "plain",
) -> None:
    """Count the data that is new or has changed, and update the results."""
    from rainlake.run import job

    store = open_store(lake)
    in_place = None if signals is None else open_store(signals)
    pruning = job.pruning_of(prune, asset, since, until, dry_run)
    # The command owns its process, so it may fork.
    options = job.RunOptions(workers, scheduler, pruning, verify, may_fork=True, dry_run=dry_run)
    summary = job.run(store, _given_config(config), in_place, options)
    if dry_run:
        print("This was a dry run, and nothing was changed.")
    else:
        _conclude(summary, log_format)


@app.command()
def compact(
    workers: Annotated[
        int | None,
        Option(
            metavar="N",
            help="The number of days to compact in parallel. Default: one for each core.",
        ),
    ] = None,
    lake: LakeOption = DEFAULT_LAKE,
    log_format: LogOption = "plain",
) -> None:
    """Merge the signal files of completed days, and compress signals and cycles."""
    _conclude(Lake(lake).compact(workers=workers), log_format)


@app.command()
def sql(
    query: Annotated[
        str,
        Argument(
            metavar="QUERY", help='The SQL query in quotes, such as "from damage_per_channel".'
        ),
    ],
    lake: LakeOption = DEFAULT_LAKE,
    config: ConfigOption = None,
    form: FormatOption = "table",
) -> None:
    """Query the views with SQL. With --config, try other settings and store nothing."""
    from rainlake.cli.output import printer
    from rainlake.query.answer import answer

    with printer(form) as show:
        answer(open_store(lake), _given_config(config), query, None, show)


@app.command()
def curves(
    containing: Annotated[
        str,
        Argument(
            metavar="[TEXT]",
            help="List only the curves whose name contains this text, such as DNV or :71.",
        ),
    ] = "",
    form: FormatOption = "table",
) -> None:
    """List the catalogue of S-N curves. All curves use stress ranges in MPa."""
    from rainlake.cli.output import print_curves

    print_curves(containing, form)


for command in (inspect, report, status, check, remove, fit):
    app.command()(command)


def _given_config(file: Location | None) -> "Config | None":
    if file is None:
        return None
    from rainlake.lake.config_file import load_config

    return load_config(str(file))


def _conclude(summary: Any, log_format: str) -> None:
    print_summary(summary, log_format)
    raise Exit(1 if summary.problems else 0)
