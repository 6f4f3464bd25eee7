"""Notes, warnings and errors, which go to stderr as plain lines or as JSON."""

import json
import logging
import sys
import warnings
from datetime import UTC, datetime
from typing import Any

log = logging.getLogger("rainlake")


class _Handler(logging.Handler):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self.as_json = as_json

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()
        if self.as_json:
            text = _json_line(record.levelname.lower(), text)
        elif record.levelno >= logging.ERROR:
            text = f"Error: {text}"
        print(text, file=sys.stderr)  # looked up each time: a progress bar swaps it


def start_logging(form: str) -> str:
    log.handlers = [_Handler(form == "json")]
    log.setLevel(logging.INFO)
    log.propagate = False
    warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)
    return form


def log_compile_time() -> None:
    compiler = sys.modules.get("rainlake.kernels.compiler")
    if compiler and compiler.seconds_compiling:
        log.info("Compiling took %.1f s this time.", sum(compiler.seconds_compiling))
        compiler.seconds_compiling.clear()


def print_summary(summary: Any, form: str) -> None:
    print(_json_line("info", str(summary), **vars(summary)) if form == "json" else summary)


def _json_line(level: str, message: str, **more: Any) -> str:
    now = datetime.now(UTC).isoformat(timespec="milliseconds")
    return json.dumps({"time": now, "level": level, "message": message, **more})
