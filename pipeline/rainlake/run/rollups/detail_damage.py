"""Each day's damage of the details on a gauge."""

import numpy as np
import pyarrow as pa

from rainlake.config.channel import Channel
from rainlake.run.rollups.base import FLOAT, CycleBatch, Grouped


def _settings(channel: Channel) -> list[object]:
    return [each.damage_settings() for each in channel.details.values()]


def _has_details(channel: Channel) -> bool:
    return bool(channel.details)


class DetailDamage(Grouped):
    columns = {"detail": pa.int32(), "damage": FLOAT}  # a detail's place among those of its gauge
    key = "detail"
    settings = _settings
    is_needed = _has_details

    def add(self, cycles: CycleBatch) -> None:
        damage = cycles.details.damage(cycles.ranges, cycles.means)
        self.merge({"detail": np.arange(len(damage)), "damage": damage})


ROLLUP = DetailDamage
