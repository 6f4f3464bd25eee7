"""Which periods affect a channel: its own, and those of the channels that it comes from."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache

from rainlake.clock import EARLIEST, LATEST
from rainlake.config.patterns import matches
from rainlake.config.periods import Period, check_agreement, corrections


class Lineage:
    """`inputs_of` gives the inputs of an asset's derived channel, and nothing for any other."""

    def __init__(
        self, periods: Sequence[Period], inputs_of: Callable[[str, str], Iterable[str]]
    ) -> None:
        self._periods, self._inputs_of = periods, inputs_of
        self.own = cache(self._own)

    def behind(self, asset: str, channel: str, seen: frozenset[str] = frozenset()) -> list[Period]:
        """All periods that shape the samples which are counted under this name."""
        if not self._periods or channel in seen:
            return []
        found = list(self.own(asset, channel))
        for rename, source in self._renames_to(asset, channel):
            found += (p for p in self.own(asset, source) if p.overlaps(rename.since, rename.until))
        for name in self._inputs_of(asset, channel):
            found += self.behind(asset, name, seen | {channel})
        return sorted(dict.fromkeys(found), key=lambda each: each.since)

    def splits(self, asset: str, channel: str) -> list[int]:
        return sorted({each.since for each in self.behind(asset, channel) if each.split})

    def excluded(self, asset: str, channel: str) -> list[tuple[int, int]]:
        """The spans of time, without overlaps. One that a renamed channel fills is left out."""
        renames = [each for each, _ in self._renames_to(asset, channel)]
        periods = (
            each
            for each in self.behind(asset, channel)
            if each.exclude and not any(each.since <= r.since < each.until for r in renames)
        )
        return [each[:2] for each in corrections(periods, EARLIEST, LATEST)]

    def _own(self, asset: str, channel: str) -> list[Period]:
        """Those that match the name, and those that begin after a rename and match the new name."""
        found = self._matching(asset, channel)
        for _, rename in [each for each in found if each[1].rename]:
            found += (
                (number, each.model_copy(update={"until": min(each.until, rename.until)}))
                for number, each in self._matching(asset, str(rename.rename))
                if rename.since < each.since < rename.until and not each.rename
            )
        check_agreement(found, f"{asset}/{channel}")
        return [each for _, each in found]

    def _matching(self, asset: str, channel: str) -> list[tuple[int, Period]]:
        numbered = enumerate(self._periods, start=1)
        return [(n, each) for n, each in numbered if matches(each.match, f"{asset}/{channel}")]

    def _renames_to(self, asset: str, channel: str) -> list[tuple[Period, str]]:
        """Each with the part of its pattern that stands for the channel."""
        found = ((p, p.match.split("/", 1)[-1]) for p in self._periods if p.rename == channel)
        return [(each, name) for each, name in found if matches(each.match, f"{asset}/{name}")]
