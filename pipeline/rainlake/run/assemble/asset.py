"""Makes an asset's next results from the published ones and the newly counted days."""

from collections.abc import Iterable
from dataclasses import replace

import pyarrow as pa

from rainlake.clock import day_number
from rainlake.lake.config_tables import channel_digest, config_rows
from rainlake.lake.ledger import digest
from rainlake.lake.paths import OPEN, Key
from rainlake.lake.schemas import TABLES
from rainlake.run.assemble.calendar import Calendar
from rainlake.run.assemble.cycles import place_cycles
from rainlake.run.assemble.models import Models, model_digests
from rainlake.run.assemble.results import Results
from rainlake.run.assemble.stitch import joining_settings, stitch
from rainlake.run.assemble.tables import Tables
from rainlake.run.assemble.totals import period_totals
from rainlake.run.build import build_digest
from rainlake.run.rollups.registry import outdated, settings_digests
from rainlake.run.tasks import AssetTask, Outcome

_CHANNEL_COLUMN = pa.schema([TABLES["days"].field("channel")])


def assemble_asset(task: AssetTask, results: Results | None = None) -> Outcome:
    ledger, asset = task.ledger, task.asset
    calendar, results = Calendar(task), results or Results(task, ledger)
    known = {name: task.config.channel(asset, name) for name in ledger.channels}

    results.begin()
    place_cycles(task, calendar, results)
    Tables(task, calendar, results, outdated(ledger.settings, settings_digests(known))).update()

    settings = {n: task.config.channel(asset, n) for n in _channels(task, calendar, results)}
    joining = {}
    for kind, own in joining_settings(task, settings).items():
        joining[kind.stitched] = now = {name: digest(each) for name, each in own.items()}
        has_changed = bool(outdated(ledger.settings, {kind.stitched: now}))
        stitch(task, calendar, results, kind, own, everything=has_changed)
    model_errors = Models(task, calendar, results, settings).update()

    problems = [
        {"asset": asset, "date": day and day_number(day), "message": message}
        for day, message, *_ in task.problems
    ]
    results.write(Key("problems", OPEN), [pa.Table.from_pylist(problems, TABLES["problems"])])
    for table, rows in config_rows(task.config, [(asset, name) for name in settings]).items():
        results.write(Key(table, OPEN), [pa.Table.from_pylist(rows, TABLES[table])])
    digests = {name: channel_digest(task.config, asset, name) for name in settings}
    totals = ledger.totals if digests == ledger.channels else {}
    after = replace(
        calendar.after,
        value_type=task.value_type,
        build=build_digest(),
        results=results.kept,
        channels=digests,
        totals=period_totals(results, calendar.periods, settings, totals),
        settings=settings_digests(settings) | joining | model_digests(settings),
        problems=task.problems,
        model_errors=model_errors,
    )
    return Outcome(after, results.staged)


def _channels(task: AssetTask, calendar: Calendar, results: Results) -> list[str]:
    """The channels that have data. Other periods are read only if a channel may have gone."""

    def channels_in(state: Results, periods: Iterable[str]) -> set[str]:
        batches = (b for each in periods for b in state.read(Key("days", each), _CHANNEL_COLUMN))
        return {name for batch in batches for name in batch["channel"].unique().to_pylist()}

    now = channels_in(results, calendar.changed_periods)
    lost = any(key.table == "days" for key in task.lost)
    if lost or not channels_in(results.before, calendar.changed_periods) <= now:
        return sorted(channels_in(results, calendar.periods))
    return sorted(now | task.ledger.channels.keys())
