"""What all kinds of source share: their names, and the SQL that reads a list of files."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable

from rainlake.lake import paths
from rainlake.lake.missing import missing_results
from rainlake.query.library import rollup_names
from rainlake.query.sql_text import literal, values, without_rows
from rainlake.storage.store import Store

TABLES = (
    *paths.SAMPLE_TABLES,
    "stitched",
    "direction_stitched",
    "channels",
    "details",
    "directions",
    "models",
    "problems",
)
DAY_CYCLES, MISSING = "day_cycles", "missing"

CYCLE_COLUMNS = "channel, start_time, end_time, from_value, to_value"
FILE_ASSET = r"url_decode(regexp_extract(filename, 'asset=([^/\\]*)[/\\][^/\\]*$', 1))"
FILE_DAY = "try_cast(left(right(filename, 18), 10) as date)"
"""A filter on these two lets DuckDB skip whole files."""

# These lose their zone, UTC, since DuckDB 1 cannot open a catalogue with zoned nanoseconds.
_TIMES = {
    **dict.fromkeys([DAY_CYCLES, "stitched", "direction_stitched"], ("start_time", "end_time")),
    **dict.fromkeys(["windows", "residues", "direction_residues"], ("time",)),
    "direction_days": ("first_time", "last_time"),
    "days": ("first_row", "last_row", "first_time", "last_time"),
}
_RUN_COLUMNS = {
    "started": "timestamptz",
    "seconds": "double",
    **dict.fromkeys(["status", "message", "version", "config"], "varchar"),
    **dict.fromkeys(["partitions", "samples", "assets", "problems"], "bigint"),
}
_TEXT_FILES = {
    "receipt_files": [f"{paths.RECEIPTS}/*/sources-*.json", f"{paths.RECEIPTS}/*.json"],
    "intake_files": [f"{paths.INTAKE}/*.json"],
    "history_files": [f"{paths.HISTORY}/runs/*.jsonl"],
    "config_files": [f"{paths.HISTORY}/configs/*.toml"],
}
"""Sources with the name and content of each file. sql/ parses them."""


def source_names() -> tuple[str, ...]:
    return (*TABLES, *rollup_names(), DAY_CYCLES, MISSING, paths.RUNS, *_TEXT_FILES)


class Sources(ABC):
    """One state of a lake."""

    def __init__(self, lake: Store) -> None:
        self.lake = lake
        self.config: str | None = None
        """The digest of the config that the results follow."""
        self.warnings: list[str] = []

    @abstractmethod
    def table(self, name: str) -> str | None:
        """The query for a table, a roll-up or DAY_CYCLES. None if the lake has no such thing."""

    def is_still_current(self, *, failed: bool) -> bool:
        """Whether no run has changed the files of the query that has just ended or failed."""
        return True

    def query(self, name: str) -> str:
        if name == paths.RUNS:
            return self.runs()
        if name in _TEXT_FILES:
            files = map(self.pattern, _TEXT_FILES[name])
            return " union all ".join(
                f"select filename, content from read_text({f})" for f in files
            )
        if name == MISSING:
            return self.missing()
        if (stored := self.table(name)) is None:
            return scanned(name) if name in rollup_names() else empty(name)
        bare = (f"make_timestamp_ns(epoch_ns({t})) as {t}" for t in _TIMES.get(name, ()))
        return f"select * replace ({', '.join(bare)}) from ({stored})" if name in _TIMES else stored

    def runs(self) -> str:
        """A run that could not write its log leaves an empty file, named after its start."""
        if not any(path.endswith(".jsonl") for path in self.lake.list(paths.RUNS)):
            return without_rows(_RUN_COLUMNS)
        options = f"columns = {_RUN_COLUMNS}, ignore_errors = true, hive_partitioning = false"
        logged = f"read_ndjson({self.pattern(f'{paths.RUNS}/*.jsonl')}, {options})"
        return rf"""
            with unlogged as (
                select
                    make_timestamptz(regexp_extract(file, '(\d+)\.failed$', 1)::bigint) as started,
                    'failed' as status, 'Its log could not be written' as message
                from glob({self.pattern(f"{paths.RUNS}/*.failed")})
            )
            from {logged} anti join unlogged using (started)
            union all by name from unlogged
        """

    def missing(self) -> str:
        rows = [(asset, missing_text(path)) for asset, path in missing_results(self.lake)]
        if not rows:
            return without_rows({"asset": "text", "message": "text"})
        return f"from ({values(rows)}) as missing(asset, message)"

    def pattern(self, glob: str) -> str:
        return literal(f"{_escaped(self.lake.url)}/{glob}")

    def parquet(self, globs: Iterable[str], options: str = "") -> str:
        """Folders above the lake may look like Hive partitions, so none is taken for one."""
        files = ", ".join(map(self.pattern, globs))
        return f"read_parquet([{files}], hive_partitioning = false{options})"

    def cycle_files(self, globs: Iterable[str]) -> str:
        """The first file holds no rows and gives the types. Taken for a typical file, it would
        make DuckDB build its hash tables from the cycles."""
        return self.parquet(globs, ", filename = true, explicit_cardinality = 10_000_000_000")


def scanned(rollup: str) -> str:
    """A roll-up's rows from the cycles, for a what-if or for a lake that lacks it."""
    return f"from internal.{rollup}_of('internal.within_days')"


def refusing(cycles: str, why: str) -> str:
    """A query that fails if it really has to read cycles, and not before."""
    return f"from ({cycles}) where channel is null or error({literal(why)})"


def missing_text(path: str) -> str:
    return f"{path} is missing or damaged. `rainlake run` rebuilds it."


def empty(name: str, only: Collection[str] = ()) -> str:
    """What stands in for a source while the lake has no such files."""
    import pyarrow as pa

    from rainlake.lake import schemas

    def sql_type(kind: pa.DataType) -> str:
        if pa.types.is_list(kind):
            return f"{sql_type(kind.value_type)}[]"
        if pa.types.is_map(kind):
            return f"map({sql_type(kind.key_type)}, {sql_type(kind.item_type)})"
        if pa.types.is_struct(kind):
            fields = ", ".join(f'"{each.name}" {sql_type(each.type)}' for each in kind)
            return f"struct({fields})"
        special = {schemas.TIME: "timestamp_ns", schemas.NAME: "text", pa.date32(): "date"}
        special |= {pa.int8(): "tinyint", pa.int16(): "smallint"}  # DuckDB's int8 has eight bytes
        return special.get(kind, str(kind))

    if name == DAY_CYCLES:
        cycles = schemas.cycles("float64", asset=schemas.NAME, date=pa.date32())
        return without_rows({f.name: sql_type(f.type) for f in cycles if f.name != "count"})
    return without_rows(
        {f.name: sql_type(f.type) for f in schemas.TABLES[name] if f.name in only or not only}
    )


def _escaped(path: str) -> str:
    return re.sub(r"[*?\[]", r"[\g<0>]", path)
