import json
import shutil

import numpy as np
import pytest

from fleet import DAY, START, WELD, Fleet, assert_rollups_hold, clock, expected_cycles, noise
from rainlake import RainlakeError
from rainlake.lake.signal_file import SignalReader

TIMES, X = clock(96), noise(96)


@pytest.fixture
def opened(monkeypatch):
    """The signal files that get opened."""
    paths, original = set(), SignalReader.__init__

    def spy(self, signals, path, *more):
        paths.add(path.removeprefix("signals/asset=a/"))
        original(self, signals, path, *more)

    monkeypatch.setattr(SignalReader, "__init__", spy)
    return paths


def test_only_new_partitions_are_read(fleet, opened):
    fleet.put_days(TIMES[:72], x=X[:72])
    assert fleet.run(WELD).partitions == 3
    before = fleet.stamps()
    opened.clear()
    assert str(fleet.run()).startswith("Nothing new")
    assert (opened, fleet.stamps()) == (set(), before)

    fleet.put_days(TIMES[72:], x=X[72:])
    assert fleet.run().samples == 24
    assert opened == {"date=2026-01-04/0.parquet"}
    assert all(fleet.stamps()[f] == stamp for f, stamp in before.items() if "2026-01-0" in f.name)


def test_a_changed_curve_reads_no_samples(fleet, opened):
    fleet.put_days(TIMES, x=X, y=X)
    fleet.run(WELD)
    before = fleet.one("select damage from damage_per_channel where channel = 'x'")["damage"]
    opened.clear()
    fleet.run(WELD + '[[channels]]\nmatch = "*/y"\nscale = -2')
    assert not opened
    damage = dict(fleet.rows("select channel, damage from damage_per_channel"))
    assert damage == pytest.approx({"x": before, "y": 8 * before})
    assert_rollups_hold(fleet.lake)


def test_a_moved_or_copied_lake_needs_no_work(fleet, tmp_path):
    fleet.put_days(TIMES, x=X)
    fleet.run(WELD)
    moved = Fleet(tmp_path / "it's [new] *")
    shutil.copytree(fleet.path, moved.path)
    shutil.rmtree(fleet.path)
    assert moved.cycles() == expected_cycles(TIMES, X)
    assert moved.run().assets == 0
    assert not any(
        str(tmp_path).encode() in f.read_bytes() for f in moved.stamps("ledger", "rollups")
    )


def test_a_bad_file_fails_its_partition_alone(fleet):
    files = fleet.put_days(TIMES, x=X)
    fleet.put_days(TIMES, asset="b", x=X)
    good = files[1].read_bytes()
    files[1].write_bytes(good[:-20])
    (problem,) = fleet.run(WELD).problems
    assert "date=2026-01-02/0.parquet" in problem
    rest = TIMES // DAY != START // DAY + 1
    assert fleet.cycles() == expected_cycles(TIMES[rest], X[rest])
    status = "select asset, status, complete from damage_per_channel order by asset"
    assert fleet.rows(status) == [("a", "incomplete", False), ("b", "ok", True)]

    before = fleet.stamps("cycles", "rollups", "ledger")
    assert fleet.run().problems == [problem]
    assert fleet.stamps("cycles", "rollups", "ledger") == before

    files[1].write_bytes(good)
    assert not fleet.run().problems
    assert fleet.cycles() == expected_cycles(TIMES, X)
    assert fleet.rows(status) == [("a", "ok", True), ("b", "ok", True)]


def test_two_values_for_one_time_name_both_files(fleet):
    fleet.put("one", TIMES[:10], x=X[:10])
    wrong = fleet.put("two", TIMES[9:20], x=X[9:20] + 1)
    (problem,) = fleet.run().problems
    assert all(part in problem for part in ("one.parquet", "two.parquet", "09:00:00", "'x'"))
    wrong.unlink()
    assert not fleet.run().problems
    assert fleet.cycles() == expected_cycles(TIMES[:10], X[:10])


def test_repeated_samples_count_once(fleet):
    fleet.put("one", TIMES[:25].repeat(2), x=X[:25].repeat(2))
    fleet.put("two", TIMES[24:], x=X[24:])
    fleet.put("blank", TIMES, x=np.full(96, np.nan))
    fleet.run()
    assert fleet.rows("select samples, missing from channel_stats") == [(96, 0)]
    assert fleet.cycles() == expected_cycles(TIMES, X)


def test_a_rewritten_file_takes_its_old_days_along(fleet):
    fleet.put("all", TIMES, x=X)
    fleet.run(WELD)
    fleet.put("all", TIMES[30:60], x=X[30:60])
    fleet.run()
    assert fleet.cycles() == expected_cycles(TIMES[30:60], X[30:60])
    assert_rollups_hold(fleet.lake)


@pytest.mark.parametrize("asset", ["007", "a/b", "it's", "Träger 1", "NULL", "..", "_x", "50%=*"])
def test_names_are_text(fleet, asset):
    table = fleet.folder / "in.csv"
    table.write_text('time,007,"it\'s a/b"\n2026-01-01 00:00:00,0,0\n2026-01-01 00:00:01,1,2\n')
    fleet.lake.ingest(table, asset=asset)
    fleet.run(WELD)
    wanted = [(asset, "007"), (asset, "it's a/b")]
    for view in ("cycles", "damage_per_channel"):
        assert sorted(fleet.rows(f"select asset, channel from {view}")) == wanted


def test_a_newer_format_is_refused(fleet):
    fleet.run()
    manifest = fleet.path / "lake.json"
    version = json.loads(manifest.read_text())["format_version"]
    manifest.write_text(json.dumps({"format_version": version + 1}))
    for action in (fleet.run, fleet.cycles):
        with pytest.raises(RainlakeError, match="Upgrade Rainlake"):
            action()
