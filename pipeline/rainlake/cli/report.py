"""The command that writes a lake's report."""

from typing import Annotated, Any

from typer import Option

from rainlake.cli.messages import log
from rainlake.cli.options import DEFAULT_LAKE, ConfigOption, LakeOption
from rainlake.facade import Lake


def _patterns(kind: str) -> Any:
    return Option(
        metavar="PATTERN", help=f"Include only the {kind} that match this pattern. May be repeated."
    )


def report(
    output: Annotated[str, Option(metavar="FILE", help="The HTML file to write.")] = "report.html",
    asset: Annotated[list[str] | None, _patterns("assets")] = None,
    channel: Annotated[list[str] | None, _patterns("channels")] = None,
    tag: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE", help="Include only the assets with this tag. May be repeated."),
    ] = None,
    since: Annotated[
        str | None, Option(metavar="DATE", help="The first UTC day to include.")
    ] = None,
    until: Annotated[
        str | None, Option(metavar="DATE", help="The first UTC day that is no longer included.")
    ] = None,
    lake: LakeOption = DEFAULT_LAKE,
    config: ConfigOption = None,
) -> None:
    """Write the fleet's report as one HTML file that works offline."""
    tags = {key: value for key, _, value in (each.partition("=") for each in tag or ())}
    Lake(lake, config=config).report(
        output, assets=asset or (), channels=channel or (), tags=tags, since=since, until=until
    )
    log.info("The report is in %s.", output)
