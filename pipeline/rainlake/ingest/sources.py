"""Finds the files that a user names, and the asset of each."""

import glob
from collections.abc import Iterable, Iterator
from pathlib import Path

from rainlake.errors import UsageError
from rainlake.ingest.asset_pattern import AssetPattern
from rainlake.lake import paths
from rainlake.lake.table_formats import DELTA, DELTA_LOG, table_above
from rainlake.readers.detect import is_companion
from rainlake.storage.store import Store

_LONGEST_NAME = 194  # once escaped for a path, within the 255 bytes that file systems allow
_TABLE_SUFFIXES = ".parquet", ".orc", ".avro"


def find_sources(
    arguments: Iterable[str], asset: str | None, asset_pattern: str | None = None
) -> tuple[dict[Path, str], list[str]]:
    """Each file's asset, and a message for each file that the pattern does not match.

    Without `asset` or a pattern, the asset is the file's asset=NAME folder, else the folder that
    was named, else its own name.
    """
    if asset is not None and asset_pattern is not None:
        raise UsageError("--asset and --asset-pattern both name the asset. Give only one of them.")
    pattern = None if asset_pattern is None else AssetPattern(asset_pattern)
    found: dict[Path, str] = {}
    for argument in arguments:
        files = dict(_expand(argument))
        if not files:
            raise UsageError(f"There is no file at {argument}. Check the name.")
        for file, default in files.items():
            found.setdefault(file, (asset_folder(file) or default) if asset is None else asset)
    _refuse_tables(found)
    found = {file: name for file, name in found.items() if not is_companion(file, found)}
    found, unmatched = _by_pattern(found, pattern) if pattern else (found, [])
    for name in set(found.values()):
        if not name or len(paths.asset_key(name).removeprefix("asset=")) > _LONGEST_NAME:
            raise UsageError(
                f"{name!r} is too short or long for an asset's name. The limit is {_LONGEST_NAME} "
                "characters, of which a space takes 3 and a letter such as ü takes 6. Set --asset."
            )
    return found, unmatched


def asset_folder(file: Path) -> str | None:
    return paths.partition_values(file.absolute().as_posix()).get("asset")


def _by_pattern(files: Iterable[Path], pattern: AssetPattern) -> tuple[dict[Path, str], list[str]]:
    assets = {file: pattern.asset_of(file) for file in files}
    if assets and not any(assets.values()):
        raise UsageError(
            f"No file matches --asset-pattern {pattern.text!r}. The pattern must match the end of "
            f"a path such as {next(iter(assets))}, including the file's name."
        )
    unmatched = [
        f"{file}: the path does not match --asset-pattern {pattern.text!r}, so the file has no "
        "asset. Widen the pattern, or ingest the file with --asset."
        for file, name in assets.items()
        if not name
    ]
    return {file: name for file, name in assets.items() if name}, unmatched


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


def _expand(argument: str) -> Iterator[tuple[Path, str]]:
    given = Path(argument).expanduser()
    matches = (
        [given] if given.exists() else sorted(map(Path, glob.glob(str(given), recursive=True)))
    )
    for match in matches:
        if not match.is_dir():
            yield match, Path(match.name.removesuffix(".gz")).stem
            continue
        lakes = {info.parent for info in match.rglob(paths.INFO)}
        for file in sorted(match.rglob("*")):
            hidden = any(part[0] in "._~" for part in file.relative_to(match).parts)
            if file.is_file() and not hidden and lakes.isdisjoint(file.parents):
                yield file, match.resolve().name
