"""Cycles, damage and the largest range of each ten minutes."""

from rainlake.lake.schemas import BARE_TIME
from rainlake.run.rollups.base import FLOAT
from rainlake.run.rollups.damage import Damage


class WindowDamage(Damage):
    columns = {"time": BARE_TIME, "cycles": FLOAT, "damage": FLOAT, "max_range": FLOAT}
    key = "time"


ROLLUP = WindowDamage
