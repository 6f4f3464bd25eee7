"""Every client sees a state that a run published, or an error. None sees a part of one."""

import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from itertools import pairwise

import duckdb
import pytest

from faults import while_running
from fleet import HOUR, THOROUGH, WELD, Fleet, clock, expected_cycles, noise
from rainlake import RainlakeError
from rainlake.lake import journal
from rainlake.lake.manifest import KEEP
from rainlake.storage.common import Draft

TIMES, X = clock(96), noise(96)
DAMAGE_TOTALS = """
    select sum(damage.cycles), sum(samples), sum(part.cycles)
    from damage_per_channel as damage
    join channel_stats using (asset, channel)
    join damage_between('2026-01-01', '2026-01-09') as part using (asset, channel)
"""
# A stock client takes seconds to plan the damage views, so most tests read simpler roll-ups.
COUNT_TOTALS = """
    select (select sum(count) from range_mean_histogram), (select sum(samples) from internal.days),
        (select sum(count) from from_to_matrix)
"""
TOTALS = DAMAGE_TOTALS if THOROUGH else COUNT_TOTALS


def stock_client(fleet):
    return duckdb.connect(fleet.path / "rainlake.duckdb", read_only=True)


def grow(fleet, size, by=6):
    for asset in "ab":
        fleet.put(f"{size}", TIMES[size - by : size], asset=asset, x=X[size - by : size])
    assert not fleet.run(WELD).problems


@pytest.mark.slow
def test_a_stock_client_and_rainlake_during_runs(fleet, catalogue):
    sizes = range(6, 61, 6) if THOROUGH else (6, 18, 30)  # the last one closes the day
    cycles = {n: sum(row[-1] for row in expected_cycles(TIMES[:n], X[:n])) for n in sizes}
    totals = {n: [(2 * cycles[n], 2 * n, 2 * cycles[n])] for n in sizes}
    grow(fleet, 6)
    with stock_client(fleet) as client:
        for old, new in pairwise(sizes):
            for _ in while_running(partial(grow, fleet, new, new - old)):
                assert client.execute(TOTALS).fetchall() in (totals[old], totals[new])
                assert fleet.lake.sql(TOTALS).rows() in (totals[old], totals[new])
        assert client.execute(TOTALS).fetchall() == totals[new]
        assert client.execute("select sum(count) from cycles").fetchall() == [(2 * cycles[new],)]


@pytest.mark.slow
def test_a_transaction_keeps_its_state_while_runs_publish(fleet, catalogue):
    grow(fleet, 6)
    with stock_client(fleet) as client:
        client.execute("begin")
        queries = TOTALS, "from cycles order by all"
        before = [client.execute(query).fetchall() for query in queries]
        for size in (12, 18, 24, 30):  # the last one closes the day
            grow(fleet, size)
        assert [client.execute(query).fetchall() for query in queries] == before
        client.execute("commit")
        assert client.execute(TOTALS).fetchall()[0][1] == 60


@pytest.mark.slow
def test_slots_are_used_again_and_never_vanish(fleet, catalogue, monkeypatch):
    for size in (6, 12, 18):
        grow(fleet, size)
    slots, wanted = fleet.stamps("rollups").keys(), fleet.rows(TOTALS)
    filled = sum(file.stat().st_size for file in slots)
    replaced, now = fleet.path / "rollups/days/asset=a/open.0.parquet", journal.now
    before = replaced.read_bytes()
    monkeypatch.setattr(journal, "now", lambda: now() + 2 * KEEP)
    fleet.run()
    # A client that has just read the old footer still finds the rows.
    assert replaced.read_bytes().startswith(before)
    assert duckdb.sql(f"select count(*) from '{replaced}'").fetchall() == [(0,)]
    monkeypatch.setattr(journal, "now", lambda: now() + 4 * KEEP)
    fleet.run()
    assert fleet.stamps("rollups").keys() == slots
    assert sum(file.stat().st_size for file in slots) < filled
    grow(fleet, 24)
    assert {f for f in fleet.stamps("rollups") if "/days/" in f.as_posix()} <= slots
    with stock_client(fleet) as client:  # whose clock is now an hour behind the run's
        assert client.execute(TOTALS).fetchall() == fleet.rows(TOTALS) != wanted


@pytest.mark.slow
def test_a_stock_client_is_not_answered_from_the_original_of_a_copy(fleet, catalogue, tmp_path):
    grow(fleet, 6)
    shutil.copytree(fleet.path, (copy := Fleet(tmp_path / "copy")).path)
    with stock_client(copy) as client:
        for view in ("damage_per_channel", "cycles", "runs"):
            with pytest.raises(duckdb.Error, match="copied or moved"):
                client.execute(f"from {view}").fetchall()
    grow(copy, 12)
    with stock_client(copy) as client:
        assert client.execute(TOTALS).fetchall()[0][1] == 24


@pytest.mark.slow
def test_a_deleted_cycle_file_is_refused_and_is_a_breach(fleet, catalogue, cli):
    source = fleet.put("0", TIMES, x=X)
    fleet.run(WELD)
    damage = fleet.rows("select cycles from damage_between(null, null)")
    next(fleet.path.glob("cycles/*/2026-01-02.parquet")).unlink()
    for query in ("select count(*) from cycles", "from equivalent_load(3.5, 1)"):
        with pytest.raises(RainlakeError, match=r"2026-01-02\.parquet is missing"):
            fleet.rows(query)
        with stock_client(fleet) as client, pytest.raises(duckdb.Error, match="are missing"):
            client.execute(query).fetchall()
    assert fleet.rows("select cycles from damage_between(null, null)") == damage
    assert cli("check", "--lake", fleet.path).status == 1

    source.unlink()  # so that no run can rebuild it
    assert "results are damaged" in fleet.run().problems[0]
    assert fleet.rows("select status from damage_between(null, null)") == [("incomplete",)]


@pytest.mark.slow
def test_a_stock_client_does_not_read_a_missing_roll_up_as_no_damage(fleet, catalogue):
    fleet.put("0", TIMES, x=X)
    fleet.run(WELD)
    next(fleet.path.glob("rollups/damage/asset=a/2026-01.*")).write_bytes(b"rubbish")
    fleet.run()
    with stock_client(fleet) as client:
        assert client.execute(DAMAGE_TOTALS).fetchall() == fleet.rows(DAMAGE_TOTALS)
        max(fleet.path.glob("rollups/damage/asset=a/2026-01.*")).unlink()
        with pytest.raises(duckdb.Error, match="is missing"):
            client.execute("from damage_daily").fetchall()


def test_a_run_on_a_full_disk_is_a_breach(fleet, cli, monkeypatch):
    fleet.put("0", TIMES[:9], x=X[:9])
    fleet.run(WELD)
    fleet.put("1", TIMES[:9] + 9 * HOUR, x=X[:9])

    def full(draft, data):
        if len(data):
            raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Draft, "write", full)
        assert cli("run", "--lake", fleet.path).status == 1
    assert "last run" in cli("check", "--lake", fleet.path).out
    fleet.run()
    assert cli("check", "--lake", fleet.path).status == 0


def test_ctrl_c_stops_a_long_query(tmp_path):
    """The query tells that it has begun by creating its output file."""
    begun = tmp_path / "begun.csv"
    query = f"copy (from range(10_000_000_000_000) where range % 1e12 = 1) to '{begun}' (use_tmp_file false)"
    command = [sys.executable, "-m", "rainlake", "sql", query, "--lake", tmp_path]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            while not begun.exists():
                assert process.poll() is None
                time.sleep(0.01)
            process.send_signal(signal.SIGINT)
            assert "Traceback" not in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 130
