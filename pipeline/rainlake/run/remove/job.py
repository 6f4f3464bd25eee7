"""Removes data: ingest's records first, then the lake's own files, and by a run the results."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from rainlake.config.patterns import matches
from rainlake.cores import cores
from rainlake.errors import UsageError, unknown_asset
from rainlake.lake import paths
from rainlake.lake.compacted import take_out
from rainlake.lake.info import FORMAT_VERSION, read_info, signals_in_place
from rainlake.lake.intake import Removal
from rainlake.lake.kept_config import kept_config
from rainlake.lake.origins import is_ingested
from rainlake.lake.signals import Signals
from rainlake.moments import Moment, time_span
from rainlake.run.job import RunOptions, changing, run
from rainlake.run.plan.survey import survey, take_stock
from rainlake.run.remove.selection import Selection, select
from rainlake.storage.store import Store
from rainlake.wording import plural

_WAIT_SECONDS = 600


@dataclass
class RemoveSummary:
    """The result of `Lake.remove`.

    Attributes:
        removed: One sentence for each asset, which says what was removed or, in a dry run, what
            would be removed.
        days: The number of days that are affected.
        is_done: True if the data was removed, and False after a dry run.
        problems: One message for each problem that occurred while the results were updated.

    Example:

        >>> lake.remove(asset="mast", dry_run=True).is_done
        False
    """

    removed: list[str] = field(default_factory=list)
    days: int = 0
    is_done: bool = False
    problems: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        if not self.is_done:
            return "Nothing was removed."
        return (
            f"Removed data of {plural(len(self.removed), 'asset')} on {plural(self.days, 'day')}."
        )


def remove(
    lake: Store,
    asset: str | None,
    source: str | None,
    span: tuple[Moment | None, Moment | None],
    confirm: Callable[[list[str]], bool],
) -> RemoveSummary:
    """`confirm` is told what will go, and says whether to go on."""
    start, stop = time_span(*span)
    if asset is None and source is None and span == (None, None):
        raise UsageError("Say what to remove: --asset, --source, --since or --until.")
    if source is not None and span != (None, None):
        raise UsageError(
            "--source removes a whole file, so it cannot be combined with --since or --until."
        )
    if not (info := read_info(lake)):
        raise UsageError(f"There is no lake in {lake.url}. Check --lake.")

    def choose() -> tuple[Signals, list[Selection]]:
        config = kept_config(lake)
        signals = Signals(lake, signals_in_place(lake, None), config.signals)
        plans = survey(signals, config, take_stock(lake), workers=cores(), everything=True).plans
        names = [plan.ledger.asset for plan in plans]
        chosen = [n for n in names if n == asset] or [n for n in names if matches(asset or "*", n)]
        if asset is not None and not chosen:
            raise unknown_asset(asset, names)
        found = (select(signals, p, source, start, stop) for p in plans if p.ledger.asset in chosen)
        return signals, [each for each in found if each]

    _, shown = choose()
    if source is not None and not shown:
        raise UsageError(f"Nothing in the lake came from {source}. `from sources` lists the files.")
    summary = RemoveSummary(list(map(str, shown)), sum(len(each.days) for each in shown))
    if not (shown and confirm(summary.removed)):
        return summary
    with lake.lock("ingest", _WAIT_SECONDS), lake.lock("run", _WAIT_SECONDS):
        if info["format_version"] < FORMAT_VERSION:  # an older Rainlake would not see the record
            with changing(lake, RunOptions()):
                pass
        signals, selections = choose()
        if list(map(str, selections)) != summary.removed:
            raise UsageError(
                "The lake has changed since the list of data to remove was shown. Nothing was "
                "removed."
            )
        for each in selections:
            _apply(signals, each)
    summary.problems = run(lake, None, None, RunOptions(wait=_WAIT_SECONDS)).problems
    return replace(summary, is_done=True)


def _apply(signals: Signals, chosen: Selection) -> None:
    lake, asset, intake, now = signals.lake, chosen.ledger.asset, chosen.intake, time.time_ns()
    counted = {path for day in chosen.ledger.counted.values() for path in day.files}
    sources = [each.path or each.name for each in chosen.sources]
    since, until = chosen.span or (None, None)
    # Another program may write a file of the same name again, and a span holds without this.
    intake.withdraw(path for path in chosen.files if is_ingested(path) or not chosen.span)
    intake.never_counted += sorted(
        chosen.files & {u.path for u in chosen.ledger.uncounted} - counted
    )
    intake.removals.append(Removal(now, since, until, sources, str(chosen), []))
    intake.refused = {
        path: why for path, why in intake.refused.items() if path not in chosen.refused
    }
    intake.save(lake, asset)
    for each in chosen.sources:
        chosen.receipts.remove(each)
        chosen.receipts.add(replace(each, is_withdrawn=True, is_removed=True, withdrawn_ns=now))
    chosen.receipts.save()
    take_out(lake, asset, {p for p in chosen.files if "date" in paths.partition_values(p)})
    for path in chosen.files & signals.own_files().keys():
        lake.delete(path)
