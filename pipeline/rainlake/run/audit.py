"""The line that a run adds to the lake's history."""

from collections.abc import Iterable, Iterator, Mapping

from rainlake.lake import history
from rainlake.lake.history import Row
from rainlake.lake.journal import Move
from rainlake.lake.ledger import Ledger
from rainlake.lake.origins import is_ingested
from rainlake.lake.signals import Signals
from rainlake.run.plan.survey import Stock
from rainlake.run.tasks import Outcome


def history_entry(
    signals: Signals, stock: Stock, outcomes: Iterable[Outcome], started: int, config: str
) -> list[Move]:
    """Nothing if the run has changed no figure. Ingested files are known from their receipts."""
    damage: list[Row] = []
    sources: list[Row] = []
    for ledger in (outcome.ledger for outcome in outcomes):
        old = stock.ledgers.get(ledger.asset) or Ledger(ledger.asset)
        damage += history.changed_figures(ledger.asset, *map(history.figures, (old, ledger)))
        sources += _changed_files(signals, old, ledger)
    if not (damage or sources):
        return []
    return [history.stage_entry(signals.lake, started, config, damage, sources)]


def _changed_files(signals: Signals, old: Ledger, new: Ledger) -> Iterator[Row]:
    """A file that no longer counts has no span. All files of format 1 are new to the history."""
    before, after = _counted(old) if old.build else {}, _counted(new)
    for path in sorted(before.keys() | after.keys()):
        if before.get(path) != after.get(path) and not is_ingested(path):
            row: Row = {"asset": new.asset, "path": signals.as_given(path)}
            if file := new.files.get(path) if path in after else None:
                row |= {"first_ns": file.first_time, "last_ns": file.last_time}
            yield row


def _counted(ledger: Ledger) -> Mapping[str, str]:
    return {path: stamp for day in ledger.counted.values() for path, stamp in day.files.items()}
