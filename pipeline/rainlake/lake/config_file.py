"""Loads a user's config file. The rows of its spreadsheets become part of its text.

So the copy that a lake keeps is whole, and says what a past run used.
"""

import json
import logging
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from rainlake.config.schema import ROWS_FOLLOW, Config, decode_text, parse_config
from rainlake.errors import DataError, UsageError

log = logging.getLogger("rainlake")


def load_config(path: str | Path) -> Config:
    try:
        text = decode_text(Path(path).read_bytes(), str(path))
    except OSError as error:
        raise UsageError(f"Cannot read the config {path}: {error.strerror}.") from None
    own, has_rows, _ = text.partition(ROWS_FOLLOW)
    sheets = [(Path(path).parent / str(each["file"]), each) for each in _entries_with_files(own)]
    # A copy of a lake's config has the rows already, and may lie far from the spreadsheets.
    if sheets and (not has_rows or all(file.exists() for file, _ in sheets)):
        text = own + ROWS_FOLLOW + "".join(row for each in sheets for row in _rows(*each))
    return parse_config(text, str(path))


def _entries_with_files(text: str) -> list[dict[str, Any]]:
    with suppress(tomllib.TOMLDecodeError, RecursionError, TypeError):  # Config explains these
        return [
            each
            for each in tomllib.loads(text).get("details", ())
            if isinstance(each, dict) and "file" in each
        ]
    return []


def _rows(file: Path, entry: dict[str, Any]) -> Iterator[str]:
    """The entry's other keys hold for every row that leaves them empty."""
    from rainlake.readers.lists.detail_sheet import read_details

    defaults = {key: value for key, value in entry.items() if key not in ("file", "sheet")}
    try:
        rows = read_details(file, entry.get("sheet"), partial(log.warning, "%s: %s", file))
    except DataError as error:
        raise UsageError(str(error)) from None
    for line, keys in rows:
        pairs = (defaults | keys | {"origin": f"{entry['file']}, line {line}"}).items()
        yield "\n[[details]]\n" + "".join(f"{_toml(key)} = {_toml(v)}\n" for key, v in pairs)


def _toml(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", " ")
