"""Brings the assets of a format 1 lake to the present format, without their signals.

The tables that only samples can give are split by period. Everything else then counts as outdated,
and the usual assembly makes it from the cycles. The old files stay until that is published.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from rainlake.clock import day_number
from rainlake.lake import format_1
from rainlake.lake.paths import CYCLES, SAMPLE_TABLES, Key
from rainlake.lake.tables import batch_of, numbers
from rainlake.run.assemble.asset import assemble_asset
from rainlake.run.assemble.calendar import Calendar
from rainlake.run.assemble.results import Results
from rainlake.run.rollups.registry import schema_of
from rainlake.run.tasks import AssetTask, Outcome


def migrate_asset(task: AssetTask) -> Outcome:
    old = Results(task, task.ledger)
    cycles = {key: result for key, result in old.kept.items() if key.table == CYCLES}
    task = replace(task, ledger=replace(task.ledger, results=cycles), lost=set())
    results = Results(task, task.ledger)
    for period, days in Calendar(task).days.items():
        # The old damage serves for a day whose cycle file is lost.
        for table in (*SAMPLE_TABLES, "damage"):
            rows = _windows(old, days) if table == "windows" else _rows_on(old, table, days)
            results.write(Key(table, period), rows)
    return assemble_asset(task, results)


def _rows_on(old: Results, table: str, days: list[str]) -> Iterator[pa.RecordBatch]:
    schema, dates = schema_of(table), list(map(day_number, days))
    extra = schema.append(pa.field("stitched", pa.bool_())) if table == "damage" else schema
    parts = []
    for batch in old.read(Key(table, format_1.WHOLE), extra):
        chosen = np.isin(numbers(batch["date"]), dates)
        if table != "damage":
            yield batch.filter(chosen)
        else:
            parts.append(batch.filter(chosen & ~numbers(batch["stitched"])).select(schema.names))
    if parts:
        yield pa.concat_batches(parts).sort_by("date")


def _windows(old: Results, days: list[str]) -> Iterator[pa.RecordBatch]:
    """Format 1 has a file for each day, and the asset and the date in its path."""
    schema = schema_of("windows")
    added = pa.schema(map(schema.field, ["asset", "date"]))
    stored = pa.schema(field for field in schema if field.name not in added.names)
    for day in days:
        for batch in old.read(Key("windows", day), stored):
            keys = batch_of(added, len(batch), asset=old.asset, date=day_number(day))
            columns = {name: each[name] for each in (keys, batch) for name in each.schema.names}
            yield pa.record_batch([columns[name] for name in schema.names], schema=schema)
