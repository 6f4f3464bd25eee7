"""The S-N curves of design standards, from the data files in standards/."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple


class Entry(NamedTuple):
    standard: str
    edition: str
    source: str
    confirmed: str
    note: str
    keys: dict[str, Any]


@cache
def catalogue() -> dict[str, Entry]:
    entries = {}
    for file in sorted(Path(__file__).with_name("standards").glob("*.toml")):
        standard = tomllib.loads(file.read_text(encoding="utf-8"))
        origin = standard["standard"], standard["edition"], standard["source"]
        for family in standard["family"]:
            for detail, own in family["classes"].items():
                keys = {"stress": "range", **family.get("shared", {}), **own}
                confirmed = keys.pop("confirmed", family["confirmed"])
                note = keys.pop("note", family["note"])
                entries[family["name"].format(detail)] = Entry(*origin, confirmed, note, keys)
    return entries
