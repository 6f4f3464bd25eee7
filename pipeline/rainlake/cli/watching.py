"""The commands that watch a lake."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from rainlake.cli.messages import log
from rainlake.cli.options import DEFAULT_LAKE, ConfigOption, FormatOption, LakeOption, LogOption
from rainlake.errors import RainlakeError, UsageError
from rainlake.facade import Lake
from rainlake.lake import paths
from rainlake.wording import some_of

if TYPE_CHECKING:
    import polars as pl

_RUN_HOURS = 25
"""Files that wait for a run are normal, unless no run has come for this long."""


def status(
    lake: LakeOption = DEFAULT_LAKE, config: ConfigOption = None, form: FormatOption = "table"
) -> None:
    """Show each asset's last data, its counted, pending and failed days, and its size."""
    from rainlake.cli.output import print_frame

    opened = Lake(lake, config=config)
    print_frame(opened.status(), form)
    for started, outcome in Lake(lake).sql("select started, status from runs limit 1").rows():
        log.info("The last run started at %s UTC: %s.", f"{started:%Y-%m-%d %H:%M:%S}", outcome)


def check(
    prometheus: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Also write all checks to this file, in the Prometheus text format.",
        ),
    ] = None,
    lake: LakeOption = DEFAULT_LAKE,
    config: ConfigOption = None,
    form: FormatOption = "table",
    log_format: LogOption = "plain",
) -> None:
    """List the limits that are breached, and exit with status 1 if there are any."""
    from rainlake.cli.output import print_frame
    from rainlake.cli.prometheus import metrics
    from rainlake.storage.store import open_store, write

    opened = Lake(lake, config=config)
    if not open_store(lake).list(paths.LEDGERS):
        raise UsageError(f"There is nothing to check in {lake}. Is that the right --lake?")
    checks = opened.sql("from limit_checks")
    if checks.is_empty():
        log.warning("Nothing is checked, because no channel has a curve or a limit in the config.")
    checks = checks.vstack(_uncounted(Lake(lake), checks.schema))
    if prometheus:
        write(open_store(prometheus.parent), prometheus.name, metrics(checks.rows()).encode())
    breaches = checks.filter("breached").drop("breached")
    if len(breaches) or form != "table":
        print_frame(breaches, form)
    log.info("%d of %d limits are breached.", len(breaches), len(checks))
    raise Exit(1 if len(breaches) else 0)


def _uncounted(lake: Lake, schema: "pl.Schema") -> "pl.DataFrame":
    """A breach for each asset whose files wait for a run that does not come.

    Only a listing of the signals can tell this, so it is not in the view.
    """
    import polars as pl

    try:
        waiting = lake.status().filter(pl.col("pending") > 0)["asset"].to_list()
    except RainlakeError as error:  # the signals may be out of reach from here
        log.warning("The check for files that are not yet counted failed. %s", error)
        waiting = []
    rows = []
    if waiting:
        log.warning("New data of %s is not counted yet. Use `rainlake run`.", some_of(waiting))
        hours = lake.sql("select epoch(now() - max(started)) / 3600 from runs").item() or 0
        why = (
            "There are signal files that are not yet counted, and there has been no run for a "
            "day. Check the schedule."
        )
        late = waiting if hours > _RUN_HOURS else []
        rows = [
            (each, None, "hours since the last run", hours, _RUN_HOURS, True, why, None)
            for each in late
        ]
    return pl.DataFrame(rows, schema, orient="row")
