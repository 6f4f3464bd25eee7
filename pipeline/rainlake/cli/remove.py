"""The command that removes data from a lake."""

from typing import Annotated

from typer import Exit, Option, confirm

from rainlake.cli.options import DEFAULT_LAKE, LakeOption
from rainlake.storage.store import open_store


def remove(
    asset: Annotated[
        str | None,
        Option(metavar="NAME", help="Remove this asset, or the assets that match this pattern."),
    ] = None,
    source: Annotated[
        str | None, Option(metavar="FILE", help="Remove all rows that came from this file.")
    ] = None,
    since: Annotated[
        str | None, Option(metavar="TIME", help="Remove the rows from this time on.")
    ] = None,
    until: Annotated[
        str | None, Option(metavar="TIME", help="Remove the rows before this time.")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show what would be removed, and change nothing.")
    ] = False,
    yes: Annotated[bool, Option("--yes", help="Do not ask.")] = False,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Remove a source file, an asset or a time span from the lake, together with its results."""
    from rainlake.run.remove import job

    def ask(lines: list[str]) -> bool:
        print("This would remove:" if dry_run else "This removes:", *lines, sep="\n  ")
        return not dry_run and (
            yes or confirm("This cannot be undone. Continue?", abort=True, err=True)
        )

    summary = job.remove(open_store(lake), asset, source, (since, until), ask)
    print(summary)
    raise Exit(1 if summary.problems else 0)
