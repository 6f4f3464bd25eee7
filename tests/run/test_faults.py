"""Whatever befalls a run, the next one gives the results of a clean one."""

import errno
import shutil
import signal
import subprocess
import sys
import time

import pytest

from faults import crash_at_every_step, decay, ledger_of, results, while_running
from fleet import (
    DAY,
    SECOND,
    START,
    WELD,
    assert_rollups_hold,
    clock,
    expected_cycles,
    noise,
    sample,
)
from rainlake import RainlakeError
from rainlake.run.count.channel import ChannelCount
from rainlake.storage.store import Draft, open_store

TIMES, X = clock(90), noise(90)
HARMS = ["delete", "cut", "flip"]


@pytest.fixture
def behind(fleet):
    """A lake that is due the rest of its open day, and a new day."""
    fleet.put("old", TIMES[:60], x=X[:60])
    fleet.run(WELD)
    fleet.put("new", TIMES[60:], x=X[60:])
    return fleet


@pytest.mark.slow
def test_a_crash_at_every_step_of_closing_a_day(behind):
    assert crash_at_every_step(behind, lambda fleet: fleet.run(workers=1), every=16) > 50


def test_a_crash_at_every_step_of_an_append(fleet):
    fleet.put("old", TIMES[:6], x=X[:6])
    fleet.run(WELD)
    fleet.put("new", TIMES[6:12], x=X[6:12])

    def meanwhile(crashed):
        if list(crashed.path.glob("journal/*")):
            assert crashed.lake.status()["status"].to_list() == ["unfinished"]

    steps = crash_at_every_step(
        fleet, lambda fleet: fleet.run(workers=1), meanwhile=meanwhile, every=8
    )
    assert steps > 50


def test_a_crash_at_every_step_of_a_compaction(behind):
    behind.put("late", TIMES[:3], x=X[:3])
    behind.put("later", TIMES[3:9], x=X[3:9])
    behind.run()

    def finish(fleet):
        assert fleet.run().partitions == 0
        fleet.lake.compact()
        assert len(list(fleet.path.glob("signals/*/*"))) == 3

    steps = crash_at_every_step(
        behind, lambda fleet: fleet.lake.compact(workers=1), finish, every=4
    )
    assert steps > 20


def test_a_disk_that_fills_inside_a_file(behind, monkeypatch, cli):
    before, write = behind.cycles(), Draft.write

    def filling(draft, data):
        if b"start_time" in bytes(data):
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(draft, data)

    with monkeypatch.context() as patch:
        patch.setattr(Draft, "write", filling)
        failed = cli("run", "--lake", behind.path)
    assert (failed.status, "No space left" in failed.err) == (1, True)
    assert behind.cycles() == before
    behind.run()
    assert behind.cycles() == expected_cycles(TIMES, X)
    assert behind.rows("select status from runs") == [("ok",), ("failed",), ("ok",)]


RUN_THAT_HANGS = """
import signal, sys
from rainlake.cli import main
from rainlake.run.count import day
count_day, last_day = day.count_day, sys.argv.pop()
day.count_day = lambda task: count_day(task) if task.day <= last_day else signal.pause()
main()
"""


@pytest.mark.slow
def test_real_signals_stop_a_run_and_keep_its_work(fleet):
    times, x = clock(24 * 9), noise(24 * 9)
    fleet.put_days(times, x=x)
    command = [sys.executable, "-c", RUN_THAT_HANGS, "run", "--lake", fleet.path, "--workers", "2"]

    def counted():
        return {f: f.stat().st_mtime_ns for f in fleet.path.glob("work/*/*/[0-9]*.zip")}

    for days, number in {2: signal.SIGINT, 4: signal.SIGTERM, 6: signal.SIGKILL}.items():
        before = counted()
        process = subprocess.Popen(
            [*command, f"2026-01-0{days}"], stderr=subprocess.PIPE, text=True
        )
        while len(counted()) < days:
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(number)
        # The pipe closes only once the workers are gone too.
        assert "Traceback" not in process.communicate(timeout=60)[1]
        assert process.returncode == (-9 if number == signal.SIGKILL else 128 + number)
        assert before.items() < counted().items()
    assert fleet.lake.status()["status"].to_list() == ["unfinished"]
    fleet.run()
    assert fleet.cycles() == expected_cycles(times, x)
    assert [s for (s,) in fleet.rows("select status from runs")] == [
        "ok",
        "killed",
        *["interrupted"] * 2,
    ]


@pytest.mark.parametrize("fate", ["changed", "vanished"])
def test_a_file_that_goes_while_it_is_read(fleet, monkeypatch, fate):
    file, add = fleet.put("0", TIMES[:20], x=-X[:20]), ChannelCount.add

    def meddling(channel, series):
        fleet.put("0", TIMES[:20], x=X[:20]) if fate == "changed" else file.unlink()
        add(channel, series)

    with monkeypatch.context() as patch:
        patch.setattr(ChannelCount, "add", meddling)
        assert "while it was read" in fleet.run().problems[0]
    assert not fleet.cycles()
    assert bool(fleet.run().problems) == (fate == "vanished")  # and was never counted
    assert fleet.cycles() == (expected_cycles(TIMES[:20], X[:20]) if fate == "changed" else [])


def test_a_second_run_leaves_but_ingest_and_queries_go_on(behind, cli, tmp_path):
    (tmp_path / "b.csv").write_text("x\n1\n2\n")
    with open_store(behind.path).lock("run", 0):
        second = cli("run", "--lake", behind.path)
        assert (second.status, "Another run" in second.err) == (1, True)
        assert behind.lake.ingest("b.csv").samples == 2
        assert behind.cycles() == expected_cycles(TIMES[:60], X[:60])


def test_queries_during_runs_see_one_state_or_another(fleet):
    fleet.put("0", TIMES[:30], x=X[:30])
    fleet.run()
    for size in range(33, 46, 3):
        old, new = (expected_cycles(TIMES[:n], X[:n]) for n in (size - 3, size))
        fleet.put("0", TIMES[:size], x=X[:size])
        for _ in while_running(fleet.run):
            assert fleet.cycles() in (old, new)
        assert fleet.cycles() == new


@pytest.mark.parametrize("harm", HARMS)
def test_damaged_results_are_rebuilt(behind, harm):
    behind.run()
    wanted = results(behind)
    files = [
        behind.path / "published.json",
        *behind.stamps("ledger", "schema"),
        behind.path / "rollups/days/asset=none/empty.0.parquet",
    ]
    keys = sorted(ledger_of(behind).results)
    for each in [*files, *sample(keys, 2 * len(HARMS), HARMS.index(harm))]:
        file = each if each in files else behind.path / ledger_of(behind).results[each].path
        data = bytearray(file.read_bytes())
        if harm == "delete":
            file.unlink()
        elif harm == "cut":
            file.write_bytes(data[:-9])
        else:
            data[30] ^= 1
            file.write_bytes(data)
        # Only a run with `verify` looks at more than the size of a table without rows.
        assert not behind.run(verify=harm == "flip" and "=none" in str(file)).problems
        assert results(behind) == wanted, file
    assert behind.cycles() == expected_cycles(TIMES, X)


def test_verify_finds_decay_that_left_the_file_time_alone(behind):
    behind.run()
    decay(min(behind.stamps("cycles")))
    assert (behind.run().partitions, behind.run(verify=True).partitions) == (0, 1)


def test_archived_files_keep_their_history_until_pruned(fleet):
    early = TIMES < START + 2 * DAY
    archived = fleet.put_days(TIMES[early], x=X[early])
    fleet.run(WELD)
    for file in archived:
        file.unlink()
    fleet.put_days(TIMES[~early], x=X[~early])
    assert not fleet.run(WELD + "scale = 2").problems
    assert fleet.cycles() == expected_cycles(TIMES, X)
    assert_rollups_hold(fleet.lake)

    late = TIMES[:1] + SECOND
    fleet.put("late", late, x=[99.0])
    (problem,) = fleet.run().problems
    assert all(part in problem for part in ("2026-01-01/0.parquet is gone", "Restore"))
    assert fleet.cycles() == expected_cycles(TIMES, X)

    assert not fleet.run(prune=True).problems
    assert fleet.cycles() == expected_cycles([*late, *TIMES[~early]], [99, *X[~early]])
    assert_rollups_hold(fleet.lake)


def test_a_lost_ledger_costs_no_archived_history(fleet):
    files = fleet.put_days(TIMES, x=X)
    fleet.run()
    files[0].unlink()
    shutil.rmtree(fleet.path / "ledger")
    assert "would lose history" in fleet.run().problems[0]
    assert fleet.cycles() == expected_cycles(TIMES, X)


def test_pruning_the_last_file_empties_the_lake(fleet):
    file = fleet.put("0", TIMES, x=X)
    fleet.run()
    file.unlink()
    fleet.run(prune=True)
    assert not fleet.stamps("cycles", "state", "ledger")
    assert not fleet.rows("from damage_daily")


def test_an_interrupted_change_of_curve_is_not_taken_for_done(behind, monkeypatch, caplog):
    behind.run()
    before = behind.one("from damage_per_channel")["damage"]
    other = behind.configured(WELD + "scale = 2")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("rainlake.run.job.publish", lambda *_, **__: 1 / 0)
        other.run()
    assert other.sql("from damage_per_channel")["damage"].item() / before == pytest.approx(8)
    assert "may be based on an older config" in caplog.text


@pytest.mark.parametrize("folder", ["rollups/damage", "schema"])
def test_a_missing_result_is_not_read_as_no_damage(behind, folder):
    shutil.rmtree(behind.path / folder)
    with pytest.raises(RainlakeError, match="is missing"):
        behind.lake.sql("from damage_per_channel, damage_between(null, null)")


def test_an_empty_mount_point_is_not_pruned(behind):
    (outside := behind.folder / "mount").mkdir()
    with pytest.raises(RainlakeError, match="would drop all results"):
        behind.run(signals=outside, prune=True)
