"""lake.json: the format version, and where signals are counted in place."""

import json
import os
from typing import Any

from rainlake.errors import DataError, UsageError
from rainlake.lake import paths
from rainlake.storage.store import Store, open_store, write

FORMAT_VERSION = 2


def read_info(store: Store) -> dict[str, Any]:
    """Empty where there is no lake yet. Refuses a lake that this version would misread."""
    if "asset" in paths.partition_values(f"{store.url}/"):
        raise UsageError(f"A lake cannot be inside an asset= folder, but {store.url} is.")
    try:
        data = store.read(paths.INFO)
    except NotADirectoryError:
        raise UsageError(
            f"{store.url} is a file, but a lake must be a folder. Check --lake."
        ) from None
    if data is None:
        return {}
    try:
        info = json.loads(data)
        newer = info["format_version"] > FORMAT_VERSION
    except (ValueError, LookupError, TypeError):
        raise DataError(f"{store.url}/{paths.INFO} is damaged. Restore or delete it.") from None
    if newer:
        raise UsageError(
            f"{store.url} has format version {info['format_version']}, newer than the "
            f"version {FORMAT_VERSION} that this Rainlake reads. Upgrade Rainlake."
        )
    return info


def update_info(lake: Store, *, signals: Store | None = None, **entries: Any) -> None:
    """Mark the folder as a lake, and remember what is given."""
    before = read_info(lake)
    info = {"format_version": FORMAT_VERSION} | before | entries
    if signals:
        local = "://" not in lake.url + signals.url
        info["signals"] = os.path.relpath(signals.url, lake.url) if local else signals.url
    if info != before:
        write(lake, paths.INFO, json.dumps(info, indent=2).encode())


def remembered_signals(lake: Store) -> Store | None:
    """The signals that the last run counted in place."""
    if not (url := read_info(lake).get("signals")):
        return None
    return open_store(url if "://" in lake.url + url else os.path.join(lake.url, url))


def signals_in_place(lake: Store, given: Store | None) -> Store | None:
    """The signals outside the lake: those given, or else those that it remembers."""
    given = given or remembered_signals(lake)
    if given is None or given.url == f"{lake.url}/{paths.SIGNALS}":
        return None
    if f"{lake.url}/".startswith(f"{given.url}/"):
        raise UsageError(
            f"The lake must be outside the folder of signals {given.url}. Choose another --lake."
        )
    if "://" not in given.url and not os.path.isdir(given.url):
        raise UsageError(f"There is no folder of signals {given.url}. Give it with --signals.")
    return given
