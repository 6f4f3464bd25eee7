"""The sum of range^m for the usual slopes m, for each ten minutes."""

from rainlake.lake.schemas import BARE_TIME
from rainlake.run.rollups.powers import Powers


class WindowPowers(Powers):
    columns = {"time": BARE_TIME, **Powers.columns}
    key = "time"


ROLLUP = WindowPowers
