"""What a report holds, wherever it came from."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from rainlake.config.channel import Channel as Settings
from rainlake.report.scope import Period

RANGE_BINS, MEAN_BINS = 50, 40  # at most, since widths are rounded up
EVENTS = 10


@dataclass
class Channel:
    """`summary` is a row like those of `damage_per_channel`. sql/report/ defines the tables."""

    summary: dict[str, Any]
    settings: Settings
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    period: Period = field(default_factory=Period)
    details: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By name, a row like those of `damage_per_detail`."""
    is_counted: bool = True
    """False for a group of directions, or a place without a gauge. These have no cycles."""

    @property
    def unit(self) -> str:
        return self.summary["unit"] or "signal units"

    def has(self, table: str) -> bool:
        return table in self.tables and not self.tables[table].is_empty()


@dataclass
class Report:
    """`pages` has the channels, worst first, and then the other places.

    `fleet` holds the tables that only a lake has.
    """

    source: str
    pages: list[Channel]
    fleet: dict[str, pl.DataFrame] = field(default_factory=dict)
    period: Period = field(default_factory=Period)
    remarks: list[str] = field(default_factory=list)
    is_of_some_channels: bool = False

    @property
    def channels(self) -> list[Channel]:
        return [each for each in self.pages if each.is_counted]
