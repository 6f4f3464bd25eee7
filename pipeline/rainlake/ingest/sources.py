"""Finds the files that a user names, and the asset of each."""

import glob
import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from rainlake.config.reading import ReadOptions
from rainlake.errors import UsageError
from rainlake.ingest.asset_pattern import AssetPattern
from rainlake.ingest.merged_assets import check_one_asset
from rainlake.lake import paths
from rainlake.lake.table_formats import DELTA, DELTA_LOG, table_above
from rainlake.readers.detect import is_companion
from rainlake.storage.store import Store

log = logging.getLogger("rainlake")

_LONGEST_NAME = 194  # once escaped for a path, within the 255 bytes that file systems allow
_TABLE_SUFFIXES = ".parquet", ".orc", ".avro"


def find_sources(
    arguments: Iterable[str], asset: str | None, pattern: str | None, options: ReadOptions
) -> dict[Path, str]:
    """Expand folders and globs. Without `asset` or `pattern`, each file's asset is its asset=NAME
    folder, else the folder that was named, else its own name."""
    if asset is not None and pattern is not None:
        raise UsageError("Give --asset or --asset-pattern, but not both.")
    found: dict[Path, str] = {}
    folders: dict[Path, list[Path]] = defaultdict(list)
    for argument in arguments:
        if not (files := dict(_expand(argument))):
            raise UsageError(f"There is no file at {argument}. Check the name.")
        for file, folder in files.items():
            in_path = paths.partition_values(file.absolute().as_posix()).get("asset")
            default = folder.resolve().name if folder else Path(file.name.removesuffix(".gz")).stem
            found.setdefault(file, (in_path or default) if asset is None else asset)
            if folder and not in_path and asset is None and pattern is None:
                folders[folder].append(file)
    found = {file: name for file, name in found.items() if not is_companion(file, found)}
    if pattern is not None:
        found = dict(zip(found, map(AssetPattern(pattern).asset_of, found), strict=True))
    _refuse_tables(found)
    for name in set(found.values()):
        if not name or len(paths.asset_key(name).removeprefix("asset=")) > _LONGEST_NAME:
            raise UsageError(
                f"{name!r} is too short or long for an asset's name. The limit is {_LONGEST_NAME} "
                "characters, of which a space takes 3 and a letter such as ü takes 6. Set --asset."
            )
    for folder, inside in folders.items():
        check_one_asset(folder, [file for file in inside if file in found], options, log.warning)
    return found


def check_targets(lake: Store, assets: Iterable[str]) -> None:
    """No log would name the files that an ingest writes into a table, so they would never count."""
    folders = {f"{paths.SIGNALS}/{paths.asset_key(asset)}" for asset in assets}
    for folder in (paths.SIGNALS, *sorted(folders)):
        if lake.has_folder(f"{folder}/{DELTA_LOG}"):
            raise UsageError(
                f"{lake.url}/{folder} is a Delta table, to which ingest cannot add. Append the "
                "rows with a Delta writer, or move the table out and give it with --signals."
            )


def _refuse_tables(files: Iterable[Path]) -> None:
    """Also if the files were named one by one, as a shell does with a glob."""
    one_a_folder = {file.parent: file for file in files if file.suffix in _TABLE_SUFFIXES}
    for file in one_a_folder.values():
        if not (table := table_above(str(file))):
            continue
        if table.format != DELTA:
            raise table.refusal()
        raise UsageError(
            f"{file} belongs to the Delta table {table.url}, whose files may hold deleted rows. "
            "Count the table with `rainlake run --signals`, or export its current rows."
        )


def _expand(argument: str) -> Iterator[tuple[Path, Path | None]]:
    """Each file, with the folder that was named for it."""
    given = Path(argument).expanduser()
    matches = (
        [given] if given.exists() else sorted(map(Path, glob.glob(str(given), recursive=True)))
    )
    for match in matches:
        if not match.is_dir():
            yield match, None
            continue
        lakes = {info.parent for info in match.rglob(paths.INFO)}
        for file in sorted(match.rglob("*")):
            hidden = any(part[0] in "._~" for part in file.relative_to(match).parts)
            if file.is_file() and not hidden and lakes.isdisjoint(file.parents):
                yield file, match
