"""Finds the sources that suit a lake's format."""

from rainlake.errors import DataError
from rainlake.lake import format_1, paths
from rainlake.lake.info import read_info
from rainlake.lake.manifest import Manifest
from rainlake.query.sources.common import Sources, missing_text
from rainlake.query.sources.format_1 import Format1
from rainlake.query.sources.published import Published
from rainlake.storage.store import Store

NO_RESULTS = "This lake holds no results yet. Check --lake, or use `rainlake run`."


class NoSources(Sources):
    """Every view is there, and empty."""

    def __init__(self, lake: Store) -> None:
        super().__init__(lake)
        self.warnings.append(NO_RESULTS)

    def table(self, name: str) -> None:
        return None


def open_sources(lake: Store) -> Sources:
    read_info(lake)
    has_ledgers = False
    if not (manifest := Manifest.read(lake)):
        if any(map(format_1.is_own_file, lake.list(paths.ROLLUPS))):
            return Format1(lake)
        has_ledgers = bool(lake.list(paths.LEDGERS))
        manifest = Manifest.read(lake)  # a run writes it before the ledgers
    if manifest and any(each.asset is not None for each in manifest.entries):
        return Published(lake, manifest)
    if has_ledgers:
        raise DataError(missing_text(f"{lake.url}/{paths.MANIFEST}"))
    return NoSources(lake)
