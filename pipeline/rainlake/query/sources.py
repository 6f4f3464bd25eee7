"""The views through which sql/ reads the lake's files."""

import re
from collections.abc import Iterable

from rainlake.lake import paths
from rainlake.query.library import Definition
from rainlake.storage.store import Store

_DAY_FILE = "*-*-*.parquet"
# The sources with a folder for each asset, and their files in it.
_IN_FOLDERS = {
    "day_cycles": f"{paths.CYCLES}/*/{_DAY_FILE}",
    "stitched_cycles": f"{paths.CYCLES}/*/stitched.parquet",
    "windows": f"{paths.ROLLUPS}/windows/*/{_DAY_FILE}",
}
SOURCES = (*_IN_FOLDERS, *paths.ROLLUP_TABLES, paths.RESIDUES, paths.RUNS)
# These lose their zone, UTC, since DuckDB 1 cannot open a catalogue with zoned nanoseconds.
_TIMES = {
    **dict.fromkeys(["day_cycles", "stitched_cycles", "treatments"], ("start_time", "end_time")),
    **dict.fromkeys(["windows", "residues"], ("time",)),
    "days": ("first_row", "last_row", "first_time", "last_time"),
}
_RUN_COLUMNS = {
    "started": "timestamptz",
    "seconds": "double",
    **dict.fromkeys(["status", "message", "version"], "varchar"),
    **dict.fromkeys(["partitions", "samples", "assets", "problems"], "bigint"),
}


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def values(rows: Iterable[Iterable[str | float | None]]) -> str:
    def cell(value: str | float | None) -> str:
        if value is None:
            return "null"
        return literal(value) if isinstance(value, str) else f"'{value}'::double"

    return "values " + ", ".join(f"({', '.join(map(cell, row))})" for row in rows)


def stored_source(name: str, url: str) -> Definition:
    root = re.sub(r"[*?\[]", r"[\g<0>]", url)
    if name == paths.RUNS:
        options = f"columns = {_RUN_COLUMNS}, ignore_errors = true, hive_partitioning = false"
        return view(name, f"from read_ndjson({literal(f'{root}/{name}/*.jsonl')}, {options})")
    columns = "*"
    if times := _TIMES.get(name):
        columns += (
            f" replace ({', '.join(f'make_timestamp_ns(epoch_ns({t})) as {t}' for t in times)})"
        )
    if name not in _IN_FOLDERS:
        files = literal(f"{root}/{paths.table(name, '_').replace('=_', '=*')}")
        return view(name, f"select {columns} from read_parquet({files}, hive_partitioning = false)")
    # DuckDB takes the types from the first file. That one holds no rows and says float64.
    first = [paths.CYCLE_SCHEMA] if name.endswith("cycles") else []
    files = ", ".join(literal(f"{root}/{path}") for path in (*first, _IN_FOLDERS[name]))
    options = "hive_partitioning = true, hive_types = {'asset': 'varchar'}, filename = true"
    # Taken from the file's name, and in this view, a filter on the date skips whole files.
    date = "try_cast(left(right(filename, 18), 10) as date) as date"
    return view(name, f"select {columns}, {date} from read_parquet([{files}], {options})")


def missing_file(name: str, lake: Store) -> str | None:
    """A file of a source that every counted asset has, and one does not."""
    assets = [paths.asset_of(path) for path in lake.list(paths.LEDGERS)]
    if not assets or name in (paths.RUNS, "windows"):
        return None
    if name in _IN_FOLDERS:
        return None if lake.stamp(paths.CYCLE_SCHEMA) else paths.CYCLE_SCHEMA
    expected = {paths.table(name, asset) for asset in assets}
    return min(expected - lake.list(min(expected).rpartition("/")[0]).keys(), default=None)


def empty_source(name: str) -> Definition:
    """What stands in for a source while the lake has no such files."""
    columns = [f'null::{kind} as "{column}"' for column, kind in _column_types(name).items()]
    return view(name, f"select {', '.join(columns)} where false")


def _column_types(name: str) -> dict[str, str]:
    if name == paths.RUNS:
        return _RUN_COLUMNS
    import pyarrow as pa

    from rainlake.lake import schemas

    def sql_type(kind: pa.DataType) -> str:
        if pa.types.is_list(kind):
            return f"{sql_type(kind.value_type)}[]"
        if pa.types.is_struct(kind):
            return f"struct({', '.join(f'{f.name} {sql_type(f.type)}' for f in kind)})"
        special = {schemas.TIME: "timestamp_ns", schemas.NAME: "text", pa.date32(): "date"}
        return special.get(kind, str(kind))

    schema = schemas.TABLES.get(name) or schemas.cycles("float64")
    from_path = {"asset": "text", "date": "date"} if name in _IN_FOLDERS else {}
    return {field.name: sql_type(field.type) for field in schema} | from_path


def view(name: str, query: str) -> Definition:
    return Definition(
        "view", f"internal.{name}", f"create or replace view internal.{name} as {query}"
    )
