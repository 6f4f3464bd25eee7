"""The command that shows how a file would be read."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from rainlake.cli.options import ConfigOption, FormatOption, reads_files


@reads_files
def inspect(
    file: Annotated[
        Path, Argument(metavar="FILE", help="A file in any format that `rainlake ingest` reads.")
    ],
    config: ConfigOption = None,
    form: FormatOption = "table",
    **reading: Any,
) -> None:
    """Show how a file would be read, and why. Nothing is stored."""
    from rainlake.cli.messages import log
    from rainlake.cli.output import print_frame
    from rainlake.facade import inspect as inspect_file

    found = inspect_file(file, config=config, **reading)
    if form == "json":
        print(json.dumps(vars(found) | {"channels": found.channels.to_dicts()}, indent=2))
        return
    say = print if form == "table" else lambda text: log.info("%s", text)
    say(f"Format: {found.format}")
    print_frame(found.channels, form)
    for note in found.notes:
        say(note)
