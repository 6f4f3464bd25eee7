"""The `rainlake` command."""

import gc
import logging
import signal
import sys

from rainlake.cli.process import tune


def main() -> None:
    tune(sys.argv[1] if len(sys.argv) > 1 else "")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    try:
        dispatch()
    finally:
        gc.freeze()  # spares a last collection at exit


def _stop(number: int, frame: object) -> None:
    signal.signal(number, signal.SIG_DFL)  # a second one ends the process at once
    logging.getLogger("rainlake").warning("Stopping. The work that was finished is kept.")
    sys.exit(128 + number)


def dispatch() -> None:
    """Run the command in `sys.argv`, and exit with its status."""
    from rainlake.cli.commands import app
    from rainlake.cli.messages import log, log_compile_time, start_logging
    from rainlake.errors import RainlakeError, UsageError

    start_logging("plain")
    try:
        app(prog_name="rainlake")
    except RainlakeError as error:
        log.error("%s", error)
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        log.error("%s%s. The work that was finished is kept.", place, error.strerror or error)
        sys.exit(1)
    finally:
        log_compile_time()
