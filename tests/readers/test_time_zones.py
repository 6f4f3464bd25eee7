"""Zones work where the system has no zone database, as on Windows and in slim containers."""

import os
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from fleet import clock

PROGRAM = """
import zoneinfo
import pyarrow.compute
from rainlake import Lake

assert zoneinfo.TZPATH == ()
del pyarrow.compute.assume_timezone  # it reads the system's database whatever the path says
lake = Lake("lake")
for name in ("text.csv", "typed.parquet"):
    assert not lake.ingest(name, timezone="Europe/Oslo").problems
assert not lake.ingest("bare.csv", timezone="Europe/Oslo", start="2026-07-01T12:00", rate=1).problems
print(lake.status().row(0, named=True)["last_time"].isoformat())
"""


def test_ingest_and_status_without_a_system_zone_database(fleet, tmp_path):
    fleet.put("0", clock(2), x=[1.0, 2.0])
    fleet.run()
    times = np.datetime64("2026-07-01T12:00:00") + np.arange(2)
    (tmp_path / "text.csv").write_text(f"time,x\n{times[0]},1.5\n{times[1]},2.5\n")
    (tmp_path / "bare.csv").write_text("x\n1.5\n2.5\n")
    pq.write_table(pa.table({"time": times, "x": [1.5, 2.5]}), tmp_path / "typed.parquet")
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        cwd=tmp_path,
        env=os.environ | {"PYTHONTZPATH": ""},
        capture_output=True,
        text=True,
    )
    assert done.stdout.strip() == "2026-01-01T01:00:00+00:00", done.stderr
    for asset in ("bare", "text", "typed"):
        stored = pq.read_table(fleet.path / f"signals/asset={asset}")["time"].to_numpy()
        np.testing.assert_array_equal(stored, times - np.timedelta64(2, "h"))
