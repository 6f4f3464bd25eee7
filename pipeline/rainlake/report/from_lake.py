"""Reads a report's numbers from the views of a lake."""

import logging
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import polars as pl

from rainlake.config.schema import Config
from rainlake.errors import unknown_asset, unknown_channel
from rainlake.lake.kept_config import kept_config
from rainlake.query.answer import read_settled
from rainlake.query.session import Session
from rainlake.report.loops import outlines, worst_loops
from rainlake.report.model import Channel, Report
from rainlake.report.places import Key, add_directions, add_places
from rainlake.report.queries import Names, Queries
from rainlake.report.scope import Period, matching, tagged
from rainlake.report.traces import add_traces
from rainlake.storage.store import Store

Choice = Callable[[pl.DataFrame], Names]

log = logging.getLogger("rainlake")

_CHANNEL_QUERIES = (
    *("cells", "ranges", "spectrum", "levels", "events", "daily"),
    *("worst_loops", "crack", "health", "psd"),
)
_CHANNEL_VIEWS = {
    "periods": "periods",
    "steps": "channel_steps",
    "details": "damage_per_detail",
    "crack_outlook": "crack_growth_per_channel",
    "strain_life": "strain_life_per_channel",
}
_FLEET_QUERIES = ("plan", "limits", "problems", "map")


def fleet_report(
    lake: Store,
    what_if: Config | None,
    assets: Sequence[str],
    channels: Sequence[str],
    tags: Mapping[str, str],
    period: Period,
) -> Report:
    """The report of the assets and channels that match these patterns and tags."""

    def choose(known: pl.DataFrame) -> Names:
        chosen = matching(assets, known["asset"], "asset")
        config = what_if or kept_config(lake)
        chosen = tagged(tags, {name: config.asset(name).tags for name in chosen})
        theirs = known.filter(pl.col("asset").is_in(chosen))["channel"].drop_nulls()
        return chosen, matching(channels, theirs, "channel")

    report = _read(lake, what_if, choose, period, is_fleet=True)
    report.is_of_some_channels = bool(channels)
    for kind, patterns in {"assets": assets, "channels": channels}.items():
        if patterns:
            report.remarks.append(f"Only {kind} that match {', '.join(patterns)}.")
    if tags:
        report.remarks.append(f"Only assets with {', '.join(map('='.join, tags.items()))}.")
    if what_if:
        report.remarks.append(
            f"This is a what-if report. It uses {what_if.name} instead of the lake's config."
        )
    return report


def one_channel(
    lake: Store, what_if: Config | None, asset: str, channel: str, period: Period
) -> Channel:
    def choose(known: pl.DataFrame) -> Names:
        if asset not in (assets := known["asset"].unique().sort()):
            raise unknown_asset(asset, assets)
        if channel not in (names := known.filter(asset=asset)["channel"].drop_nulls()):
            raise unknown_channel(asset, channel, names)
        return [asset], [channel]

    return _read(lake, what_if, choose, period, is_fleet=False).pages[0]


def _read(
    lake: Store, what_if: Config | None, choose: Choice, period: Period, *, is_fleet: bool
) -> Report:
    def read(session: Session) -> tuple[list[Channel], dict[str, pl.DataFrame]]:
        reader = _Reader(Queries(session, period), what_if or kept_config(lake), period, choose)
        pages = reader.pages()
        add_traces(lake, pages)
        return pages, reader.fleet() if is_fleet else {}

    (pages, tables), warnings = read_settled(lake, what_if, read)
    for warning in warnings:
        log.warning("%s", warning)
    return Report(lake.url.rpartition("/")[2], pages, tables, period, warnings)


class _Reader:
    def __init__(self, queries: Queries, config: Config, period: Period, choose: Choice) -> None:
        self._ask, self._config, self._period = queries.ask, config, period
        self._uses = self._ask("features").row(0, named=True)
        known, self._places = self._ask("known"), None
        if self._uses["directions"] or self._uses["conditions"]:
            self._places = self._ask("places")
            known = pl.concat([known, self._places["asset", "channel"]])
        self._names = choose(known)

    def pages(self) -> list[Channel]:
        names, config, pages = self._names, self._config, dict[Key, Channel]()
        summary = self._ask("period_summary" if self._period else "summary", names)
        for row in summary.iter_rows(named=True):
            key = row["asset"], row["channel"]
            row["tags"] = config.asset(row["asset"]).tags
            pages[key] = Channel(row, config.channel(*key), period=self._period)
        self._ask("widths", names)
        for name in _CHANNEL_QUERIES:
            _add_to_pages(pages, name, self._ask(name, names))
        for name, view in _CHANNEL_VIEWS.items():
            _add_to_pages(pages, name, self._ask("whole_view", names, view))
        for page in pages.values():
            if page.has("details"):
                page.details = {row["detail"]: row for row in page.tables["details"].to_dicts()}
            if page.has("strain_life") and page.tables["strain_life"]["damage"].count():
                page.tables["loops"] = self._loops(page)
        self._add_decisions(pages)
        return list(pages.values())

    def fleet(self) -> dict[str, pl.DataFrame]:
        names = (*_FLEET_QUERIES, "transfer") if self._uses["conditions"] else _FLEET_QUERIES
        return {name: self._ask(name, self._names) for name in names}

    def _add_decisions(self, pages: dict[Key, Channel]) -> None:
        assets, channels = self._names
        if self._places is not None:
            chosen = pl.col("asset").is_in(assets), pl.col("channel").is_in(channels)
            add_places(pages, self._places.filter(*chosen), self._config, self._period)
        if self._uses["directions"]:
            add_directions(pages, self._ask("directions", self._names), self._config)
        for name in ("conditions", "reliability"):
            if self._uses[name]:
                _add_to_pages(pages, name, self._ask(name, self._names))

    def _loops(self, channel: Channel) -> pl.DataFrame:
        days = list(channel.tables["worst_loops"]["worst"]) if channel.has("worst_loops") else []
        if all(loops is not None for loops in days):
            found = [loop for loops in days for loop in loops.to_list()]
            return outlines(np.array(found), channel.settings)
        # A lake of format 1 keeps no loops, so the channel's whole history is processed again.
        turns = self._ask("reversals", ([channel.summary["asset"]], [channel.summary["channel"]]))
        earlier = len(turns) - int(turns["in_period"].sum())
        return worst_loops(turns["value"].to_numpy(), channel.settings, earlier)


def _add_to_pages(pages: dict[Key, Channel], name: str, table: pl.DataFrame) -> None:
    for rows in table.partition_by("asset", "channel"):
        if page := pages.get((rows["asset"][0], rows["channel"][0])):
            page.tables[name] = rows
