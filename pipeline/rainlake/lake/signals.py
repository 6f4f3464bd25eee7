"""Finds the signal files: the lake's own, and a user's that are counted in place."""

import logging
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

from rainlake.config.schema import SignalLayout
from rainlake.lake import paths
from rainlake.storage.store import Stamp, Store

log = logging.getLogger("rainlake")

_IN_PLACE = "./"
_PARQUET = re.compile(
    r"\.(parquet|pq|parq)(\.(gzip|gz|snappy|zstd|zst|lz4|brotli|br))?$", re.IGNORECASE
)
_NULL = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True)
class Signals:
    """Paths start with "signals/" for the lake's own files, and with "./" for those in place."""

    lake: Store
    in_place: Store | None
    layout: SignalLayout

    def locate(self, path: str) -> tuple[Store, str]:
        if self.in_place and path.startswith(_IN_PLACE):
            return self.in_place, path.removeprefix(_IN_PLACE)
        return self.lake, path

    def stamp(self, path: str) -> Stamp | None:
        store, inner = self.locate(path)
        return store.stamp(inner)

    def list(self) -> dict[str | None, dict[str, Stamp]]:
        """The files of each asset, and under None those whose folders name no asset."""
        files = self.lake.list(paths.SIGNALS)
        if self.in_place:
            if not (outside := self.in_place.list()):
                log.warning("There are no files in %s. Is --signals right?", self.in_place.url)
            files |= {_IN_PLACE + path: stamp for path, stamp in outside.items()}
        assets: dict[str | None, dict[str, Stamp]] = defaultdict(dict)
        others = []
        asset_in = cache(self._asset_in)
        for path, stamp in files.items():
            folder, _, name = path.rpartition("/")
            asset = asset_in(folder)
            # Hive gives its files no suffix.
            if _PARQUET.search(name) or (asset and "." not in name):
                assets[asset][path] = stamp
            elif asset:
                others.append(path)
        if others:
            message = "%d files are not .parquet and were passed over, such as %s."
            log.warning(message, len(others), min(others))
        return assets

    def _asset_in(self, folder: str) -> str | None:
        # Hive writes this for rows without a value. Rainlake escapes an asset of that name.
        named = (each for each in folder.split("/") if not each.endswith(f"={_NULL}"))
        folders = paths.partition_values("/".join([*named, ""]))
        return folders.get(self.layout.asset_partition) or folders.get("asset") or None
