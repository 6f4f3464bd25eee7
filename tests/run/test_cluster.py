"""Runs on a real Dask cluster of separate processes, on loopback."""

import os
import signal
import socket
import threading
import time

import pytest
from distributed import Client, LocalCluster

from fleet import WELD, Fleet, assert_same, clock, expected_cycles, noise
from rainlake import RainlakeError
from rainlake.run import job

TIMES, X = clock(24 * 30), noise(24 * 30)


def test_a_cluster_that_loses_a_worker_gives_the_threaded_results(tmp_path):
    threaded, spread = Fleet(tmp_path / "threaded"), Fleet(tmp_path / "spread")
    for fleet in (threaded, spread):
        fleet.put_days(TIMES, x=X)
        fleet.put_days(TIMES[:99], asset="b", x=-X[:99])[1].write_text("nonsense")
    problems = threaded.run(WELD).problems

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        victim, left = min(client.run(os.getpid).values()), []

        def kill_midway():
            while (done := len(list(spread.path.glob("work/*/*/[0-9]*.zip")))) < 4:
                time.sleep(0.002)
            os.kill(victim, signal.SIGKILL)
            left.append(30 - done)

        threading.Thread(target=kill_midway, daemon=True).start()
        assert spread.run(WELD, scheduler=cluster.scheduler_address).problems == problems
    assert left[0] > 0
    assert spread.cycles() == expected_cycles(TIMES, X)
    for view in ("damage_daily", "channel_stats", "range_mean_histogram"):
        assert_same(spread.lake.sql(f"from {view}"), threaded.lake.sql(f"from {view}"))


def test_a_scheduler_that_does_not_answer(fleet, monkeypatch):
    monkeypatch.setattr("rainlake.run.workers._CONNECT_SECONDS", 0.2)
    with socket.socket() as unused, pytest.raises(RainlakeError, match="No Dask scheduler"):
        unused.bind(("127.0.0.1", 0))
        fleet.run(scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")


def test_a_cluster_that_loses_its_last_worker(fleet, monkeypatch):
    monkeypatch.setattr("rainlake.run.workers._RETURN_SECONDS", 0.2)
    monkeypatch.setattr("rainlake.run.execute._CHECK_SECONDS", 0.1)
    fleet.put("0", TIMES[:9], x=X[:9])
    options = {"host": "127.0.0.1", "dashboard_address": None, "processes": False}
    with LocalCluster(n_workers=1, protocol="tcp", **options) as cluster:
        keep = job.keep_config

        def without_workers(*arguments):  # once the run has connected
            cluster.scale(0)
            while cluster.scheduler.workers:
                time.sleep(0.01)
            keep(*arguments)

        monkeypatch.setattr(job, "keep_config", without_workers)
        with pytest.raises(RainlakeError, match="lost all its workers"):
            fleet.run(scheduler=cluster.scheduler_address)
        assert fleet.run().partitions == 1
