"""Reads a channel's samples for a span of time, as they are stored or as they are counted."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from rainlake.clock import DAY, WINDOW, day_start
from rainlake.conditioning.series import Series, joined
from rainlake.config.schema import Config
from rainlake.errors import DataError, UsageError, unknown_asset, unknown_channel
from rainlake.lake import paths
from rainlake.lake.conditioned import conditioned
from rainlake.lake.info import signals_in_place
from rainlake.lake.intake import Intake
from rainlake.lake.ledger import Ledger, SignalFile, channels_of, ledger_assets
from rainlake.lake.ledger_file import read_ledger
from rainlake.lake.merge import Merge, Unsorted
from rainlake.lake.origins import Origins
from rainlake.lake.signals import Signals
from rainlake.storage.store import Store

MOST_SAMPLES = 10**7


class Samples:
    """Reads the samples of the days that runs have counted."""

    def __init__(self, lake: Store, config: Config) -> None:
        self._lake, self._config = lake, config
        self._signals = Signals(lake, signals_in_place(lake, None), config.signals)
        self._assets = ledger_assets(lake.list(paths.LEDGERS))
        self._asset = cache(self._read_asset)

    def read(self, asset: str, channel: str, start: int, stop: int, *, raw: bool) -> Series:
        """The channel's samples, without the missing ones."""
        if not self._assets:
            return joined([])
        ledger, _ = self._asset(asset)
        known = {*ledger.channels, *(name for names, _ in ledger.columns for name in names)}
        if channel not in known:
            raise unknown_channel(asset, channel, sorted(known))
        days = [day for day in ledger.days if start - DAY < day_start(day) < stop]
        ledger.load(self._lake, map(ledger.period_of, days))
        parts, size = [], 0
        for day in days:
            span = max(start, day_start(day)), min(stop, day_start(day) + DAY)
            parts += self._on_day(asset, channel, day, span, raw, MOST_SAMPLES - size)
            size = sum(each.size for each in parts)
        return joined(Series(times, values.astype(np.float64)) for times, values in parts)

    def _read_asset(self, asset: str) -> tuple[Ledger, Intake]:
        if not (ledger := read_ledger(self._lake, asset)):
            raise unknown_asset(asset, self._assets)
        return ledger, Intake.read(self._lake, asset)

    def _on_day(
        self, asset: str, channel: str, day: str, span: tuple[int, int], raw: bool, most: int
    ) -> list[Series]:
        unsorted: frozenset[str] = frozenset()
        while True:
            parts, size = [], 0
            try:
                for part in self._stream(asset, channel, day, span, raw, unsorted):
                    parts.append(part)
                    if (size := size + part.size) > most:
                        raise UsageError(
                            f"That time span holds over {MOST_SAMPLES:,} samples, which is the "
                            "limit of samples(). Choose a shorter one."
                        )
            except Unsorted as found:
                unsorted |= set(found.args)
            else:
                return parts

    def _stream(
        self,
        asset: str,
        channel: str,
        day: str,
        span: tuple[int, int],
        raw: bool,
        unsorted: frozenset[str],
    ) -> Iterator[Series]:
        ledger, intake = self._asset(asset)
        files = {path: ledger.files[path] for path in ledger.counted[day].files}
        recipe = self._config.recipe(asset, channels_of(files.values()), day).needed_for([channel])
        if raw and channel in recipe.derived:
            raise UsageError(f"{channel!r} is derived, so it has no raw samples. Leave out `raw`.")
        reach = span
        if margin := 0 if raw else recipe.margin:  # conditioning looks at whole windows
            reach = span[0] // WINDOW * WINDOW - margin, -(-span[1] // WINDOW) * WINDOW + margin
        names = [channel] if raw else recipe.stored
        near = {
            path: self._as_it_is_now(asset, path, file)
            for path, file in files.items()
            if file.last_time >= reach[0]
            and file.first_time < reach[1]
            and set(names) & set(file.channels)
        }
        merge = Merge(self._signals, near, names, reach, unsorted, intake.omissions(*reach))
        for batch in merge if raw else conditioned(merge, recipe, ledger.value_type):
            if channel in batch:
                yield batch[channel].between(*span).known()

    def _as_it_is_now(self, asset: str, path: str, file: SignalFile) -> SignalFile:
        if stamp := self._signals.stamp(path):
            return file._replace(stamp=stamp)
        why = f"{path} is archived, so its samples cannot be shown. Restore it."
        raise DataError(Origins(self._lake, asset).explained(why))
