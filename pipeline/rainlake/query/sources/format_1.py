"""A lake of format 1, unchanged. The roll-ups that it lacks come from a scan of its cycles."""

from rainlake.errors import DataError
from rainlake.lake import format_1, paths
from rainlake.lake.info import read_info
from rainlake.lake.ledger import config_digest, ledger_assets
from rainlake.lake.missing import missing_results
from rainlake.query.sources.common import (
    CYCLE_COLUMNS,
    DAY_CYCLES,
    FILE_ASSET,
    FILE_DAY,
    Sources,
    empty,
    missing_text,
    refusing,
    scanned,
)
from rainlake.query.sources.published import wait_for_journal
from rainlake.storage.common import Stamp
from rainlake.storage.store import Store
from rainlake.wording import some_of

_FIGURES = (
    *("damage", "loops", "max_stress", "max_strain", "crack_size", "critical_size"),
    *("passes_to_critical", "passes_from_detectable", "safety_factor"),
)
_NEW_COLUMNS = {
    "days": (
        "jump_squares jump_cubes double_jump_squares held_at_minimum held_at_maximum parts "
        "jump_ns jump_shift first_value last_value first_mean last_mean"
    ),
    "windows": "recorded_seconds part",
    "channels": (
        "unrecorded has_prior_damage valid_range inputs in_service_ns retired_ns tags periods "
        "excluded conditions reliability"
    ),
}
_DEFAULTS = (
    "'typical' as unrecorded, prior_damage > 0 as has_prior_damage, "
    "map {}::map(varchar, varchar) as tags"
)


class Format1(Sources):
    def __init__(self, lake: Store) -> None:
        super().__init__(lake)
        wait_for_journal(lake)
        self._before = self._state()
        self._assets = ledger_assets(self._before)
        self.config = read_info(lake).get("applied", config_digest(lake.read(paths.CONFIG) or b""))
        journals = self._before.keys() - {paths.JOURNAL}
        if swapping := [paths.asset_of(p) for p in journals if p.startswith(paths.JOURNALS)]:
            self.warnings.append(
                f"A run has not finished with {some_of(swapping)}, so results may be missing."
            )

    def is_still_current(self, *, failed: bool) -> bool:
        return self._state() == self._before

    def table(self, name: str) -> str | None:
        stored = self._stored(name)
        if stored and name in _NEW_COLUMNS:
            added = empty(name, _NEW_COLUMNS[name].split())
            stored = f"from ({stored}) union all by name from ({added})"
        if stored and name == "channels":
            return f"select * replace ({_DEFAULTS}) from ({stored})"
        return stored

    def _stored(self, name: str) -> str | None:
        if name == DAY_CYCLES:
            return self._day_cycles()
        if name == "windows":
            files = f"{paths.ROLLUPS}/windows/*/????-??-??.parquet"
            if not any(map(format_1.is_own_file, self.lake.list(f"{paths.ROLLUPS}/windows"))):
                return None
            columns = f"* exclude (filename), {FILE_ASSET} as asset, {FILE_DAY} as date"
            return f"select {columns} from {self.parquet([files], ', filename = true')}"
        if name == "stitched":
            files = self.parquet(
                [format_1.CYCLE_SCHEMA, f"{paths.CYCLES}/*/stitched.parquet"],
                ", filename = true, explicit_cardinality = 1_000_000",
            )
            return (
                f"select {CYCLE_COLUMNS}, count, {FILE_ASSET} as asset, "
                f"if(count < 1, 'half', 'closed') as treatment from {files} "
                f"union all from {self._files('treatments')}"
            )
        if name in ("damage", "bins"):
            return f"select * exclude (stitched) from {self._files(name)} where not stitched"
        if name in ("detail_damage", "window_stresses"):  # it has no details or conditions
            return f"from ({scanned(name)}) where false"
        if name == "models":
            figures = ", ".join(f"'{each}': {each}" for each in _FIGURES)
            columns = f"* exclude ({', '.join(_FIGURES)}), map {{{figures}}} as figures"
            return f"select {columns}, null::double[][] as worst from {self._files(name)}"
        return f"from {self._files(name)}" if name in format_1.TABLES else None

    def _day_cycles(self) -> str:
        names = [path for path in self.lake.list(paths.CYCLES) if "stitched" not in path[-17:]]
        files = self.cycle_files([format_1.CYCLE_SCHEMA, *sorted(names)])
        query = f"select {FILE_ASSET} as asset, {FILE_DAY} as date, {CYCLE_COLUMNS} from {files}"
        gone = [path for _, path in missing_results(self.lake) if path.startswith(paths.CYCLES)]
        return refusing(query, missing_text(gone[0])) if gone else query

    def _files(self, table: str) -> str:
        """A file that is gone must not read as no cycles, or as no damage."""
        folder = format_1.table(table, "_").rpartition("/")[0]
        expected = {format_1.table(table, asset) for asset in self._assets}
        if gone := expected - self.lake.list(folder).keys():
            raise DataError(missing_text(f"{self.lake.url}/{min(gone)}"))
        return self.parquet([f"{folder}/asset=*.parquet"])

    def _state(self) -> dict[str, Stamp]:
        """A swap adds a journal, changes a ledger and removes the journal, in that order."""
        return self.lake.list(paths.JOURNALS) | self.lake.list(paths.LEDGERS)
