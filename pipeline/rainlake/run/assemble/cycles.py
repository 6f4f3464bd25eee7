"""Puts the cycle files of newly counted days in place, and joins the parts of a closed day."""

from rainlake.lake import schemas
from rainlake.lake.paths import CHECKPOINT, CYCLES, OPEN_CYCLES, Key
from rainlake.run.assemble.calendar import Calendar
from rainlake.run.assemble.results import Results
from rainlake.run.tasks import AssetTask


def place_cycles(task: AssetTask, calendar: Calendar, results: Results) -> None:
    for key in results.keys(CYCLES, CHECKPOINT):
        if key.day in task.drop or (key.day in task.counted and _is_recounted(key, task)):
            results.drop(key)
    for spans in task.counted.values():
        for name, shares in spans.items():
            for number, part in enumerate(shares):
                results.put(Key(CYCLES, f"{name}-{number}" if number else name), part.cycles)
        if len(spans) == 2:
            (_, first), (second, _) = spans.items()
            results.put(Key(CHECKPOINT, second), results.bundle_of(first))

    open_day = calendar.after.open_day
    in_parts = {key.day for key in results.keys(CYCLES) if key.day and not key.is_day_file}
    for day in in_parts - {open_day}:
        rewrite(results, results.cycle_files(day), Key(CYCLES, day), task.value_type)
    for key in results.keys(CHECKPOINT):
        if key.day != open_day:
            results.drop(key)

    if task.value_type != task.ledger.value_type:
        # All cycle files of a lake have one value type, or other readers could not join them.
        for key in [key for key in results.kept if key.table == CYCLES]:
            rewrite(results, [key], key, task.value_type, compact=results.kept[key].compact)
    publish_parts(results)


def rewrite(
    results: Results, sources: list[Key], target: Key, value_type: str, *, compact: bool = False
) -> None:
    """Replace some cycle files by one with the same rows."""
    schema = schemas.cycles(value_type)
    with results.writing(target, schema, compact=compact) as writer:
        for batch in (batch for key in sources for batch in results.read(key, schema)):
            writer.write(batch)
    for key in set(sources) - {target}:
        results.drop(key)


def publish_parts(results: Results) -> None:
    """Queries read the open day's parts from copies in slots, which no run changes under them."""
    parts = {key.period for key in results.keys(CYCLES) if key.day and not key.is_day_file}
    for key in results.keys(OPEN_CYCLES):
        if key.period not in parts:
            results.drop(key)
    for part in parts:
        if staged := results.staged.get(Key(CYCLES, part)):
            results.put(Key(OPEN_CYCLES, part), staged)


def _is_recounted(key: Key, task: AssetTask) -> bool:
    """A count replaces the cycles from its start on, and the checkpoints after its start."""
    start = min(task.counted[key.period[:10]])
    if key.table == CHECKPOINT:
        return key.period > start
    return key.is_day_file or key.period >= start
