"""Where a lake of format version 1 keeps its files, and how its ledger and journal are read."""

import json
from typing import Any

from rainlake.lake import paths
from rainlake.lake.ledger import CountedDay, Ledger, Problem, Result, SignalFile
from rainlake.lake.paths import Key
from rainlake.storage.store import Store, write

RESIDUES = "residues"
CYCLE_SCHEMA = "schema/asset=none/cycles.parquet"
TABLES = "days", "channels", "spectra", "problems", RESIDUES
"""Those that have the same columns today."""
WHOLE = "whole"
"""The period of a table that holds an asset's whole history."""


def table(name: str, asset: str) -> str:
    folder = RESIDUES if name == RESIDUES else f"{paths.ROLLUPS}/{name}"
    return f"{folder}/{paths.asset_key(asset)}.parquet"


def is_own_file(path: str) -> bool:
    """Whether only format 1 has a result at this path."""
    folder, _, name = path.rpartition("/")
    in_folders = folder.startswith(f"{paths.ROLLUPS}/windows/") and name.count(".") == 1
    return in_folders or (name.startswith("asset=") and name.endswith(".parquet"))


def asset_of(path: str) -> str:
    return paths.asset_of(path.removesuffix(".parquet"))


def is_ledger(data: dict[str, Any]) -> bool:
    return "channel_lists" in data


def ledger_from_json(data: dict[str, Any]) -> Ledger:
    """With every period loaded. Its results keep their paths, and it has no `build`."""
    columns = [(tuple(names), tuple(units)) for names, units in data["channel_lists"]]
    ledger = Ledger(data["asset"], data["value_type"], data["layout"], days=sorted(data["days"]))
    ledger.open_day = max(ledger.days, default=None)
    ledger.channels = {name: digests[1] for name, digests in data["channels"].items()}
    ledger.problems = [Problem(*problem) for problem in data["problems"]]
    ledger.counted = {day: CountedDay(*counted) for day, counted in data["days"].items()}
    for path, (stamp, first, last, days, number, float32) in data["files"].items():
        ledger.files[path] = SignalFile(stamp, first, last, days, [], 0, float32, *columns[number])
        ledger.loaded.update(ledger.periods_of(ledger.files[path]))
    ledger.loaded.update(map(ledger.period_of, ledger.days))
    for path, result in data["results"].items():
        *folders, name = path.removesuffix(".parquet").split("/")
        key = Key(folders[-1], WHOLE) if name.startswith("asset=") else Key(folders[-2], name)
        ledger.results[key] = Result(path, *result)
    return ledger


def recover(lake: Store) -> None:
    """Finish each asset's swap that a run of format 1 began."""
    for path in lake.list(paths.JOURNALS).keys() - {paths.JOURNAL}:
        journal = json.loads(lake.read(path) or b"")
        ledger, moves = journal["ledger"], journal["moves"]
        asset = paths.asset_key(ledger["asset"])
        folders = f"{paths.CYCLES}/{asset}", f"{paths.ROLLUPS}/windows/{asset}"
        days = {f"{folder}/{day}.parquet" for folder in folders for day in ledger["days"]}
        stitched = f"{folders[0]}/stitched.parquet"
        if lake.stamp(moves[stitched][0]):  # it may hold a cycle that a recounted day holds too
            lake.delete(stitched)
        for file in {p for f in folders for p in lake.list(f)} - days - moves.keys():
            lake.delete(file)
        ledger["results"] = {p: result for p, result in ledger["results"].items() if p in days}
        for target in sorted(moves, key=lambda target: target not in days):
            source, checksum = moves[target]
            if lake.stamp(source):
                lake.move(source, target)
            size = (lake.stamp(target) or "0:").partition(":")[0]
            ledger["results"][target] = f"{size}:", checksum  # no stamp, so its content is checked
        write(lake, paths.ledger(ledger["asset"]), json.dumps(ledger).encode())
        lake.delete(path)
