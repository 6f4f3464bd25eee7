"""Takes an asset's name from the end of a file's path."""

import os
import re
from pathlib import Path

from rainlake.errors import UsageError

_ASSET = "{asset}"
_PARTS = {_ASSET: "(?P<asset>[^/]+?)", "**/": "(?:[^/]+/)*", "*": "[^/]*?", "?": "[^/]"}


class AssetPattern:
    def __init__(self, text: str) -> None:
        self.text = text
        pattern = re.sub(r"^(\./|\*\*/)+", "", text.replace(os.sep, "/"))
        pattern = re.sub(r"/(\*\*)?$", "/**/*", pattern)
        if fault := _fault(pattern):
            raise UsageError(
                f"--asset-pattern {text!r} {fault}. "
                'Write it like "{asset}_*.csv" or "logs/{asset}/**/*.csv".'
            )
        parts = re.split(r"(\{asset\}|\*\*/|\*|\?)", pattern)
        start = "" if pattern.startswith("/") else "(?:.*/)?"
        self._regex = re.compile(start + "".join(_PARTS.get(p) or re.escape(p) for p in parts))

    def asset_of(self, file: Path) -> str | None:
        match = self._regex.fullmatch(Path(os.path.abspath(file)).as_posix())
        return match["asset"] if match else None


def _fault(pattern: str) -> str | None:
    before, _, after = pattern.partition(_ASSET)
    if pattern.count(_ASSET) != 1:
        return "must contain {asset} exactly once"
    if re.search("[{}]", before + after):
        return "has braces other than {asset}. Use * for the parts that vary"
    if re.search(r"[^/]\*\*|\*\*(?!/)", pattern):
        return "has ** within a name, but ** stands for whole folders"
    if before.endswith("*") or after.startswith("*"):
        return "has * next to {asset}, so it is not clear where the name ends"
    if {"..", "~"} & set(pattern.split("/")):
        return "has .. or ~, but only the end of a path is matched. Leave that part out"
    if "**" in after and not re.search(r"[^*?/]", before.rpartition("**")[2] + after.split("/")[0]):
        return "matches any folder on the path. Name the folder that holds the assets"
    return None
