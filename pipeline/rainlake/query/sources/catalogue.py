"""The sources in rainlake.duckdb, which find the published state anew in every query.

A view cannot take a list of files from a query. So each one reads all slots of its table, and
keeps the rows of those that the manifest names for the moment when the transaction began.
"""

import os

from rainlake.lake import paths
from rainlake.lake.manifest import KEEP
from rainlake.query.library import Definition, view
from rainlake.query.sources.common import CYCLE_COLUMNS, DAY_CYCLES, FILE_ASSET, FILE_DAY, Sources
from rainlake.query.sql_text import literal

_ENTRY = {
    **dict.fromkeys(["asset", "table", "path"], "varchar"),
    **dict.fromkeys(["files", "since", "until"], "bigint"),
    "day": "date",
}
# DuckDB would guess a table's size from one slot, which may be empty.
_ROWS = {"channels": 10**3, "problems": 10**2, "models": 10**4, "days": 10**5, "stitched": 10**6}
# One pattern for the day files and for the empty file in schema/, as a pattern must match a file.
_DAY_FILES = "[cs][yc][ch][le][em][sa]/*/????-??-??.parquet"


def _tail(path: str) -> str:
    """A file's folder and name, however the system writes paths."""
    return rf"regexp_extract(replace({path}, '\', '/'), '[^/]*/[^/]*$')"


class Catalogue(Sources):
    def manifest_view(self) -> Definition:
        """A client whose clock is far behind takes the latest state, as older ones are gone."""
        manifest = self.pattern(paths.MANIFEST)
        options = f"format = 'array', columns = {_ENTRY}, hive_partitioning = false"
        return view(
            "published",
            f"""
            with entries as (from read_json({manifest}, {options})),
            latest as (select max(greatest(since, until)) as latest from entries),
            moment as (
                select if(epoch_us(now()) < latest - {KEEP}, latest, epoch_us(now())) as moment
                from latest where {self._is_own_lake()}
            )
            select asset, "table", path, files, day from entries, moment
            where since <= moment and (until is null or moment < until)
            """,
        )

    def table(self, name: str) -> str | None:
        if name == DAY_CYCLES:
            return self._day_cycles()
        options = f", filename = true, explicit_cardinality = {_ROWS.get(name, 10**7)}"
        return f"""
            select * exclude (filename) from {self.parquet([self._slots(name)], options)}
            where {_tail("filename")} in (select file from ({self._chosen(name)}))
        """

    def runs(self) -> str:
        return f"from ({super().runs()}) where {self._is_own_lake()}"

    def missing(self) -> str:
        """SQL cannot tell a lost file from one that a run is moving. Reading it fails instead."""
        return "select null::text as asset, null::text as message where false"

    def _day_cycles(self) -> str:
        closed = self.cycle_files([paths.CYCLE_SCHEMA, _DAY_FILES])
        parts = self.cycle_files([paths.CYCLE_SCHEMA, self._slots(paths.OPEN_CYCLES)])
        why = "'Cycle files of ' || asset || ' are missing, or a run is replacing them'"
        return f"""
            with present as (
                select {FILE_ASSET} as asset, {FILE_DAY} as date
                from glob({self.pattern(_DAY_FILES)}) as listed(filename)
            ),
            days as (
                select asset, date from internal.published
                left join present using (asset)
                where "table" = '{paths.CYCLES}' and asset is not null
                qualify case
                    when count_if(date <= day) over (partition by asset) = files then date <= day
                    else error({why})
                end
            )
            from (select {FILE_ASSET} as asset, {FILE_DAY} as date, {CYCLE_COLUMNS} from {closed})
            semi join days using (asset, date)
            union all
            select {FILE_ASSET}, day, {CYCLE_COLUMNS} from {parts}
            join ({self._chosen(paths.OPEN_CYCLES)}) on file = {_tail("filename")}
        """

    def _chosen(self, table: str) -> str:
        why = "path || ' is missing. `rainlake run` rebuilds it'"
        return f"""
            select if(file is null, error({why}), {_tail("path")}) as file, day
            from internal.published
            left join glob({self.pattern(self._slots(table))}) on {_tail("file")} = {_tail("path")}
            where "table" = '{table}'
        """

    def _slots(self, table: str) -> str:
        return f"{paths.ROLLUPS}/{table}/*/*.*.parquet"

    def _is_own_lake(self) -> str:
        """The catalogue of a copied lake still names the files of the original."""
        url = self.lake.url
        homes = {url, url if "://" in url else os.path.realpath(url)}
        files = ", ".join(
            literal(f"{h}/{paths.CATALOGUE}".replace("\\", "/")) for h in sorted(homes)
        )
        why = (
            f"This file holds the views of {url}/{paths.CATALOGUE}. Open it by that path, or "
            "use `rainlake run` on the lake that was copied or moved."
        )
        opened = r"replace(replace(path, '\', '/'), '/./', '/')"
        return (
            f"if(exists(from duckdb_databases() where {opened} in ({files})), "
            f"true, error({literal(why)}))"
        )
