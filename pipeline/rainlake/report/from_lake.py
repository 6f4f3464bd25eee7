"""Reads a report's numbers from the views of a lake."""

import logging
from collections.abc import Callable, Mapping, Sequence
from datetime import date

import numpy as np
import polars as pl

from rainlake.config.schema import Config
from rainlake.errors import UsageError, nearest
from rainlake.lake.kept_config import kept_config
from rainlake.query.answer import read_settled
from rainlake.query.session import Session
from rainlake.query.sql_text import literal
from rainlake.report import queries
from rainlake.report.loops import outlines, worst_loops
from rainlake.report.model import Channel, Report
from rainlake.report.scope import Period, matching, tagged
from rainlake.report.traces import add_traces
from rainlake.storage.store import Store

Names = tuple[list[str], list[str]]
Choice = Callable[[pl.DataFrame], Names]

log = logging.getLogger("rainlake")

_KNOWN = (
    "select asset, channel from internal.channels union select asset, null from internal.problems"
)


def fleet_report(
    lake: Store,
    what_if: Config | None,
    assets: Sequence[str],
    channels: Sequence[str],
    tags: Mapping[str, str],
    period: Period,
) -> Report:
    """Of the assets and channels that match these patterns and tags."""

    def choose(known: pl.DataFrame) -> Names:
        chosen = matching(assets, known["asset"], "asset")
        config = what_if or kept_config(lake)
        chosen = tagged(tags, {name: config.asset(name).tags for name in chosen})
        theirs = known.filter(pl.col("asset").is_in(chosen))["channel"].drop_nulls()
        return chosen, matching(channels, theirs, "channel")

    report = _read(lake, what_if, choose, period, queries.FLEET_TABLES)
    for kind, patterns in {"assets": assets, "channels": channels}.items():
        if patterns:
            report.remarks.append(f"Only {kind} that match {', '.join(patterns)}.")
    if tags:
        report.remarks.append(f"Only assets with {', '.join(map('='.join, tags.items()))}.")
    if what_if:
        report.remarks.append(f"A what-if under {what_if.name}, in place of the lake's config.")
    return report


def one_channel(
    lake: Store, what_if: Config | None, asset: str, channel: str, period: Period
) -> Channel:
    def choose(known: pl.DataFrame) -> Names:
        if asset not in (assets := known["asset"].unique().sort()):
            raise UsageError(f"The lake has no asset {asset!r}. {nearest(asset, assets)}")
        if channel not in (names := known.filter(asset=asset)["channel"].drop_nulls()):
            raise UsageError(f"{asset} has no channel {channel!r}. {nearest(channel, names)}")
        return [asset], [channel]

    return _read(lake, what_if, choose, period, {}).channels[0]


def _read(
    lake: Store, what_if: Config | None, choose: Choice, period: Period, fleet: dict[str, str]
) -> Report:
    def read(session: Session) -> tuple[list[Channel], dict[str, pl.DataFrame]]:
        reader, names = _Reader(session, period), choose(session.execute(_KNOWN).pl())
        channels = reader.channels(names, what_if or kept_config(lake))
        add_traces(lake, channels)
        return channels, {name: reader.ask(query, names) for name, query in fleet.items()}

    (channels, tables), warnings = read_settled(lake, what_if, read)
    for warning in warnings:
        log.warning("%s", warning)
    return Report(lake.url.rpartition("/")[2], channels, tables, period, warnings)


class _Reader:
    def __init__(self, session: Session, period: Period) -> None:
        self._session, self._period = session, period

    def channels(self, names: Names, config: Config) -> list[Channel]:
        summary = self.ask(queries.PERIOD_SUMMARY if self._period else queries.SUMMARY, names)
        found = {}
        for row in summary.iter_rows(named=True):
            key = row["asset"], row["channel"]
            row["tags"] = config.asset(row["asset"]).tags
            found[key] = Channel(row, config.channel(*key), period=self._period)
        for name, query in queries.CHANNEL_TABLES.items():
            parts = self.ask(query, names).partition_by("asset", "channel", as_dict=True)
            for key in parts.keys() & found.keys():
                found[key].tables[name] = parts[key]
        for channel in found.values():
            if channel.has("strain_life") and channel.tables["strain_life"]["damage"].count():
                channel.tables["loops"] = self._loops(channel)
        return list(found.values())

    def ask(self, query: str, names: Names) -> pl.DataFrame:
        """Names go in as literals, with which DuckDB skips the files of other assets."""
        assets, channels = (", ".join(map(literal, each)) or "null" for each in names)
        since, until = self._period.since, self._period.until
        text = query.format(
            assets=f"asset in ({assets})",
            chosen=f"asset in ({assets}) and channel in ({channels})",
            days=f"date >= '{since or date.min}' and date < '{until or date.max}'",
            since=f"{literal(str(since)) if since else 'null'}::timestamptz",
            until=f"{literal(str(until)) if until else 'null'}::timestamptz",
        )
        return self._session.execute(text).pl()

    def _loops(self, channel: Channel) -> pl.DataFrame:
        days = list(channel.tables["worst_loops"]["worst"]) if channel.has("worst_loops") else []
        if all(loops is not None for loops in days):
            found = [loop for loops in days for loop in loops.to_list()]
            return outlines(np.array(found), channel.settings)
        # A lake of format 1 keeps no loops, so the channel's whole history is followed again.
        names = [channel.summary["asset"]], [channel.summary["channel"]]
        turns = self.ask(queries.REVERSALS, names)
        earlier = len(turns) - int(turns["in_period"].sum())
        return worst_loops(turns["value"].to_numpy(), channel.settings, earlier)
