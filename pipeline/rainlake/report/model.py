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
    """`summary` is a row like those of `damage_per_channel`. `queries` defines the tables."""

    summary: dict[str, Any]
    settings: Settings
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    period: Period = field(default_factory=Period)

    @property
    def unit(self) -> str:
        return self.summary["unit"] or "signal units"

    def has(self, table: str) -> bool:
        return table in self.tables and not self.tables[table].is_empty()


@dataclass
class Report:
    """The channels, worst first. `fleet` holds the tables that only a lake has."""

    source: str
    channels: list[Channel]
    fleet: dict[str, pl.DataFrame] = field(default_factory=dict)
    period: Period = field(default_factory=Period)
    remarks: list[str] = field(default_factory=list)
