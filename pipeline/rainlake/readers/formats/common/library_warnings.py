"""Turns a library's warnings about a damaged file into errors, so that reading stops."""

import logging
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from rainlake.errors import DataError


@contextmanager
def warnings_as_errors(loggers: list[str], pattern: str) -> Iterator[None]:
    """Raise for the first warning of these loggers that matches. None of them is printed."""
    messages: list[str] = []

    def keep(record: logging.LogRecord) -> bool:
        messages.append(record.getMessage())
        return False

    with ExitStack() as stack:
        for logger in map(logging.getLogger, loggers):
            stack.callback(logger.removeFilter, keep)
            logger.addFilter(keep)
        yield
    for message in messages:
        if re.search(pattern, message):
            raise DataError(f"the file cannot be read reliably ({message}). Export it again.")
