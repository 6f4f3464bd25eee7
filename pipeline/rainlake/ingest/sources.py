"""Finds the files that a user names, and the asset of each."""

import glob
from collections.abc import Iterable, Iterator
from pathlib import Path

from rainlake.errors import UsageError
from rainlake.lake import paths
from rainlake.readers.detect import is_companion

_LONGEST_NAME = 200  # as a path segment, within the 255 bytes that file systems allow


def find_sources(arguments: Iterable[str], asset: str | None) -> dict[Path, str]:
    """Expand folders and globs. Without `asset`, each file's is its asset=NAME folder, else the
    folder that was named, else its own name."""
    found: dict[Path, str] = {}
    for argument in arguments:
        files = dict(_expand(argument))
        if not files:
            raise UsageError(f"There is no file at {argument}. Check the name.")
        for file, default in files.items():
            in_path = paths.partition_values(file.absolute().as_posix()).get("asset")
            found.setdefault(file, (in_path or default) if asset is None else asset)
    for name in set(found.values()):
        if not name or len(paths.asset_key(name)) > _LONGEST_NAME:
            raise UsageError(f"{name!r} is too short or long for an asset's name. Set --asset.")
    return {file: name for file, name in found.items() if not is_companion(file, found)}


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
