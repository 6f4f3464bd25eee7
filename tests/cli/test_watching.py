import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from fleet import WELD, Fleet, clock, noise, sample
from rainlake.query.library import definitions

TIMES, X = clock(24 * 10), np.tile([0.0, 100], 120)


def table(result):
    return json.loads(result.out)


def test_status_shows_pending_and_failed_partitions(fleet, cli):
    for asset in "abc":
        fleet.put_days(TIMES[:48], asset=asset, x=X[:48])
    fleet.run()
    fleet.put_days(TIMES[48:], asset="b", x=X[48:])
    fleet.put_days(TIMES[48:72], asset="c", x=X[48:72])[0].write_text("half a file")
    before = fleet.stamps()
    result = cli("status", "--lake", fleet.path, "--format", "json")
    found = [[row[k] for k in ("status", "counted", "pending", "failed")] for row in table(result)]
    assert found == [["ok", 2, 0, 0], ["pending", 2, 8, 0], ["failed", 2, 0, 1]]
    first = table(result)[0]
    assert first["last_time"].startswith("2026-01-02 23:00:00")
    assert first["signal_bytes"] == sum(f.stat().st_size for f in fleet.stamps("signals/asset=a"))
    assert "date=2026-01-03/0.parquet" in result.err
    assert fleet.stamps() == before


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("watched"))
    late = np.arange(240) >= 216
    fleet.put_days(TIMES, asset="calm", x=X)
    fleet.put_days(TIMES, asset="holed", x=np.where(np.arange(240) >= 228, np.nan, X))
    fleet.put_days(TIMES, asset='"stormy"', x=X * (1 + late))
    fleet.run(WELD)
    return fleet


@pytest.mark.parametrize(
    ("limit", "asset", "value"),
    [
        ("max_damage = 1.5e-4", '"stormy"', 2.0e-4),
        ("min_remaining_years = 200", '"stormy"', 137),
        ("max_rate_vs_past = 3", '"stormy"', 7.7),
        ("max_rate_vs_fleet = 3", '"stormy"', 7.7),
        ("min_coverage = 0.9", "holed", 0.5),
    ],
)
def test_check_lists_breaches(watched, cli, tmp_path, limit, asset, value):
    (tmp_path / "c.toml").write_text(f"{WELD}[channels.limits]\nrecent_days = 1\n{limit}")
    result = cli("check", "--lake", watched.path, "--config", "c.toml", "--format", "json")
    assert result.status == 1
    assert [(r["asset"], r["value"]) for r in table(result)] == [
        (asset, pytest.approx(value, rel=0.02))
    ]


def test_check_passes_and_writes_for_prometheus(watched, cli, tmp_path):
    assert cli("check", "--lake", watched.path, "--prometheus", "m.prom").status == 0
    line = r'rainlake_check_breached{asset="\"stormy\"",channel="x",criterion="damage"} 0.0'
    assert line in (tmp_path / "m.prom").read_text().splitlines()
    assert cli("check", "--lake", "mistyped").status == 2


def test_stale_dead_and_unreadable_channels_are_breaches(fleet, cli):
    fleet.put_days(TIMES[:9], x=np.zeros(9))
    fleet.put_days(TIMES[:9], asset="b", x=X[:9])[0].write_text("nonsense")
    fleet.run(WELD + "[channels.limits]\nmax_age_hours = 24")
    rows = table(cli("check", "--lake", fleet.path, "--format", "json"))
    assert [(r["asset"], r["criterion"]) for r in rows] == [
        ("a", "age in hours"),
        ("a", "damage"),
        ("b", "problems"),
        (None, "last run"),
    ]


def test_json_logs(fleet, cli):
    fleet.put_days(TIMES[:30], x=X[:30])[0].write_text("nonsense")
    result = cli("run", "--lake", fleet.path, "--log-format", "json")
    assert "error" in [json.loads(line)["level"] for line in result.err.splitlines()]
    assert json.loads(result.out)["samples"] == 6
    assert fleet.rows("select status, partitions, problems from runs") == [("problems", 1, 1)]


STOCK_CLIENT = """
import sys, duckdb
sys.modules["rainlake"] = None
lake = duckdb.connect(sys.argv[1])
lake.execute("set enable_progress_bar = false")  # it would be printed among the answers
for query in sys.stdin:
    print(lake.execute(f"select count(*) from ({query})").fetchall()[0][0], flush=True)
"""


def test_a_stock_client_gets_every_view_and_blocks_no_run(fleet, tmp_path, catalogue):
    fleet.put_days(TIMES[:48], wind=noise(48))
    fleet.run(WELD)
    moved = Fleet(tmp_path / "moved")
    shutil.copytree(fleet.path, moved.path)
    shutil.rmtree(fleet.path)
    moved.run()
    command = [sys.executable, "-c", STOCK_CLIENT, moved.path / "rainlake.duckdb"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as client:

        def rows(query):
            print(query, file=client.stdin, flush=True)
            return int(client.stdout.readline())

        public = [each for each in definitions().values() if each.public and each.name != "samples"]
        for each in sample(public, 16):
            rows(each.example or f"from {each.name}")  # the client ends at an error
        assert rows("from damage_daily") == 2
        moved.put_days(TIMES[48:], wind=X[48:])
        assert not moved.run().problems
        assert rows("from damage_daily") == 10
