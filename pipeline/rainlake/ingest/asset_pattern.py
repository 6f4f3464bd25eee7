"""Takes a file's asset from its path."""

import re
from pathlib import Path

from rainlake.errors import UsageError

_PARTS = {"{asset}": "(?P<asset>[^/]+?)", "**/": "(?:[^/]+/)*", "*": "[^/]*", "?": "[^/]"}


class AssetPattern:
    """Such as "{asset}_*.csv" or "logs/{asset}/**/*.csv". It matches the end of a path."""

    def __init__(self, text: str) -> None:
        self._text = text
        pattern = text.replace("\\", "/").removeprefix("./")
        if pattern.count("{asset}") != 1 or pattern.count("{") != 1:
            raise UsageError(
                f'--asset-pattern needs {{asset}} once, as in "{{asset}}_*.csv" or '
                f'"{{asset}}/*.csv", and no other braces. {text!r} does not fit that.'
            )
        if re.match(r"[^/]*\{asset\}[^/]*/\*\*", pattern):
            raise UsageError(
                f"In {text!r}, any folder above the file could be the asset. Begin the pattern "
                'with the folder that holds the assets, as in "logs/{asset}/**/*.csv".'
            )
        pieces = re.split(r"(\{asset\}|\*\*/|\*+|\?)", pattern + "**/*" * pattern.endswith("/"))
        parts = (_PARTS.get("*" if set(p) == {"*"} else p) or re.escape(p) for p in pieces)
        self._regex = re.compile(f"(?:^|/){''.join(parts)}$")

    def asset_of(self, path: Path) -> str:
        if found := self._regex.search(path.absolute().as_posix()):
            return found["asset"]
        raise UsageError(
            f"{path} does not match --asset-pattern {self._text!r}, so its asset is unknown. "
            "Widen the pattern, or name only the files that match it."
        )
