"""Runs on a real Dask cluster of separate processes, on loopback."""

import os
import signal
import socket

import pytest
from distributed import Client, LocalCluster

from faults import results
from fleet import WELD, Fleet, clock, expected_cycles, noise
from rainlake import RainlakeError
from rainlake.run import job

TIMES, X = clock(24 * 6), noise(24 * 6)


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_threaded_results(tmp_path):
    threaded, spread = Fleet(tmp_path / "threaded"), Fleet(tmp_path / "spread")
    for fleet in (threaded, spread):
        fleet.put_days(TIMES, x=X)
        fleet.put_days(TIMES[:99], asset="b", x=-X[:99])[1].write_text("nonsense")
    problems = threaded.run(WELD).problems

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        killed = tmp_path / "killed"

        def die_after_counting_a_day():
            from rainlake.run.count import day

            def fatal(task, count_day=day.count_day):
                count_day(task)
                killed.touch()
                os.kill(os.getpid(), signal.SIGKILL)

            day.count_day = fatal

        client.run(die_after_counting_a_day, workers=[min(client.nthreads())])
        assert spread.run(WELD, scheduler=cluster.scheduler_address).problems == problems
    assert killed.exists()
    assert spread.cycles() == expected_cycles(TIMES, X)
    assert results(spread) == results(threaded)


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
            for address in list(cluster.scheduler.workers):
                cluster.sync(cluster.scheduler.remove_worker, address, stimulus_id="test")
            keep(*arguments)

        monkeypatch.setattr(job, "keep_config", without_workers)
        with pytest.raises(RainlakeError, match="lost all its workers"):
            fleet.run(scheduler=cluster.scheduler_address)
        assert fleet.run().partitions == 1
