"""Finds the signal files: the lake's own, and a user's that are counted in place."""

import logging
import re
from collections import defaultdict
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from rainlake.config.schema import SignalLayout
from rainlake.errors import RainlakeError, UsageError
from rainlake.lake import paths
from rainlake.lake.info import remembered_signals
from rainlake.lake.signal_folder import Contents, SignalFolder, check_as_logged
from rainlake.storage.store import Stamp, Store

if TYPE_CHECKING:
    import pyarrow as pa

log = logging.getLogger("rainlake")

_IN_PLACE = "./"
_PARQUET = re.compile(
    r"\.(parquet|pq|parq)(\.(gzip|gz|snappy|zstd|zst|lz4|brotli|br))?$", re.IGNORECASE
)


class Signals:
    """Paths start with "signals/" for the lake's own files, and with "./" for those in place."""

    def __init__(self, lake: Store, in_place: Store | None, layout: SignalLayout) -> None:
        self.lake, self.in_place, self.layout = lake, in_place, layout
        self._own = SignalFolder(lake, paths.SIGNALS)
        self._listed: dict[str, Contents] = {}
        """By what the paths have before them."""

    def __getstate__(self) -> dict[str, Any]:
        """Every task carries its signals to a worker, which has no use for the listing."""
        return vars(self) | {"_listed": {}}

    @cached_property
    def _outside(self) -> SignalFolder | None:
        return SignalFolder.in_place(self.in_place) if self.in_place else None

    def locate(self, path: str) -> tuple[Store, str]:
        if self._outside and path.startswith(_IN_PLACE):
            return self._outside.store, path.removeprefix(_IN_PLACE)
        return self.lake, path

    def stamp(self, path: str) -> Stamp | None:
        store, inner = self.locate(path)
        return store.stamp(inner)

    def open(self, path: str, stamp: Stamp) -> "pa.NativeFile":
        check_as_logged(stamp)
        store, inner = self.locate(path)
        return store.open(inner, stamp)

    def as_given(self, path: str) -> str:
        """A file's path as a user knows it."""
        store, inner = self.locate(path)
        return inner if store is self.lake else f"{store.url}/{inner}"

    def is_in_table(self, path: str) -> bool:
        """Whether a file lay in a Delta table at the last `list`."""
        return path.startswith(tuple(self.tables))

    def own_files(self) -> dict[str, Stamp]:
        """The files that Rainlake may rewrite: those under signals/ that belong to no table."""
        return self._own.plain_files()

    def is_withdrawn(self, path: str) -> bool:
        """Whether a file lies in a Delta table whose log did not name it at the last `list`.

        Its rows were deleted or rewritten, so its results must go. An archived file's stay.
        """
        if not self._listed:
            self.list()
        start = _IN_PLACE if path.startswith(_IN_PLACE) else ""
        return start in self._listed and self._listed[start].is_withdrawn(path.removeprefix(start))

    @property
    def tables(self) -> list[str]:
        """The Delta tables that the last `list` found."""
        return sorted(
            start + name for start, found in self._listed.items() for name in found.tables
        )

    def list(self) -> dict[str | None, dict[str, Stamp]]:
        """The files of each asset, and under None those whose folders name no asset."""
        listed = {"": self._own.list(self.layout)}
        if self._outside:
            listed[_IN_PLACE] = found = self._outside.list(self.layout)
            if not (found.plain or found.current):
                log.warning("There are no files in %s. Is --signals right?", self._outside.url)
            if found.tables:
                self._check_same_signals(self._outside, found)
        self._listed = listed

        assets: dict[str | None, dict[str, Stamp]] = defaultdict(dict)
        others = []
        asset_in = cache(self._asset_in)
        for start, found in listed.items():
            for path, stamp in (found.plain | found.current).items():
                folder, _, name = path.rpartition("/")
                asset = asset_in(folder)
                # Hive gives its files no suffix.
                if _PARQUET.search(name) or (asset and "." not in name) or path in found.current:
                    assets[asset][start + path] = stamp
                elif asset:
                    others.append(start + path)
        if others:
            message = "%d files are not .parquet and were skipped, such as %s."
            log.warning(message, len(others), min(others))
        return assets

    def _asset_in(self, folder: str) -> str | None:
        # Rainlake escapes an asset that has the name of a null.
        named = (f for f in folder.split("/") if not f.endswith(f"={paths.NULL_PARTITION}"))
        folders = paths.partition_values("/".join([*named, ""]))
        return folders.get(self.layout.asset_partition) or folders.get("asset") or None

    def _check_same_signals(self, now: SignalFolder, found: Contents) -> None:
        """A table withdraws all that it does not name, so a wrong --signals would drop history."""
        try:
            remembered = remembered_signals(self.lake)
            if not remembered or remembered.url == now.url:
                return
            before = SignalFolder.in_place(remembered).store
            if before.url == now.store.url:
                return
            files = before.list()
        except (OSError, RainlakeError):  # the earlier place may be out of reach for good
            files = {}
        if found.current.keys().isdisjoint(files) and any(map(found.is_withdrawn, files)):
            raise UsageError(
                f"This lake has counted {before.url}, and the Delta table in {now.url} would "
                "replace those results. Give another --lake. If the table does replace the "
                "earlier signals, rename their folder and run again."
            )
        log.warning(
            "The signals have moved to %s. Results of files that its Delta log does not name "
            "are dropped.",
            now.url,
        )
