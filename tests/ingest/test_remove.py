"""Removal, and the audit trail."""

import io

import numpy as np
import pytest

from fleet import DAY, HOUR, START, WELD, clock, expected_cycles, noise, write
from logged_site import Site
from rainlake import RainlakeError

TIMES, X = clock(96), noise(96) + 0.5


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path)
    site.log("first.csv", TIMES[:36], X[:36])
    site.log("second.csv", TIMES[36:], X[36:])
    site.ingest()
    site.put_days(TIMES, "other", x=X)
    site.run(WELD)
    return site


def without(start, stop):
    return expected_cycles(np.delete(TIMES, slice(start, stop)), np.delete(X, slice(start, stop)))


@pytest.mark.parametrize("compacted", [False, True])
def test_a_source_goes_and_only_its_later_rows_come_back(site, compacted):
    if compacted:
        site.lake.compact()
    site.archive(keep=True)
    assert site.lake.remove(source=site.folder / "logs/second.csv").days == 3
    site.restore()
    assert site.ingest().samples == 0
    assert not site.run().problems
    assert site.cycles() == without(36, 96)
    assert [path[-9:] for (path,) in site.rows("select path from sources where asset = 'a'")] == [
        "first.csv"
    ]

    site.log("second.csv", clock(64, start=TIMES[36]), np.r_[X[36:], 9, 1, 8, 2])
    assert site.ingest().samples == 4
    site.ingest(site.folder / "logs/second.csv", replace=True)
    site.run()
    assert site.cycles() == expected_cycles(clock(100), np.r_[X, 9, 1, 8, 2])


def test_a_span_goes_and_archived_history_stays(site):
    site.archive("2026-01-0[13]")
    with pytest.raises(RainlakeError, match=r"from .*first\.csv\) is archived"):
        site.lake.remove(asset="a", since="2026-01-01 12:00")
    summary = site.lake.remove(asset="a", since="2026-01-02 06:00", until="2026-01-04")
    assert not summary.problems
    assert (site.cycles(), site.cycles(asset="other")) == (without(30, 72), without(0, 0))
    site.restore()
    export = site.log("export.csv", TIMES[50:60], X[50:60])
    site.ingest()
    site.lake.compact()
    assert not site.run().problems
    assert site.cycles() == without(30, 72)
    assert site.one("from removals")["until"].day == 4

    site.ingest(export, replace=True)
    site.run()
    kept = np.r_[0:30, 50:60, 72:96]
    assert site.cycles() == expected_cycles(TIMES[kept], X[kept])


def test_the_command_shows_and_asks(site, cli, monkeypatch):
    before, command = site.stamps(), ["remove", "--lake", site.path, "--asset", "a"]
    assert "rows on 4 days from 2026-01-01 to 2026-01-04" in cli(*command, "--dry-run").out
    for answer in ("", "n\n"):
        monkeypatch.setattr("sys.stdin", io.StringIO(answer))
        assert cli(*command).status == 1
    assert cli(*command[:3]).status == cli(*command[:4], "b").status == 2
    assert site.stamps() == before

    assert cli(*command, "--yes").status == 0
    site.ingest()
    assert not site.run().problems
    assert site.rows("select asset from damage_per_channel") == [("other",)]
    assert site.lake.status()["asset"].to_list() == ["other"]
    assert not site.stamps("signals/asset=a", "cycles/asset=a")


def test_signals_in_place_are_not_touched(fleet):
    files = [
        write(fleet.folder / f"own/asset=a/{n}.parquet", TIMES[r], x=X[r])
        for n, r in enumerate(np.split(np.arange(96), 2))
    ]
    fleet.run(signals=fleet.folder / "own")
    assert fleet.rows("select path from sources") == [(str(file),) for file in files]
    fleet.lake.remove(source=files[0])
    fleet.lake.remove(since="2026-01-04 12:00")
    assert all(file.exists() for file in files)
    assert fleet.cycles() == expected_cycles(TIMES[48:84], X[48:84])
    write(files[1].with_name("later.parquet"), TIMES[:2] + 4 * DAY, x=[1.0, 2.0])
    assert fleet.run().samples > 0


def test_a_late_file_of_an_archived_day_can_be_given_up(site):
    site.archive()
    site.ingest(late := site.log("late.csv", TIMES[:5] + HOUR // 2, X[:5]))
    site.archive()
    assert "late.csv" in site.run().problems[0]
    assert not site.lake.remove(source=late).problems
    assert site.cycles() == without(0, 0)


def test_a_clash_names_the_users_files(site):
    site.lake.compact()
    site.ingest(site.log("clash.csv", TIMES[30:32], X[30:32] + 1))
    (problem,) = site.run().problems
    assert all(name in problem for name in ("first.csv", "clash.csv"))
    assert not any(name in problem for name in ("parquet", "second.csv"))


def test_the_history_has_what_each_run_published(site):
    query = "select asset, channel, damage from {} order by all"
    seen = [site.rows(query.format("damage_per_channel"))]
    steps = [
        lambda: site.put("more", clock(30, start=START + 40 * DAY), x=noise(30), dead=np.zeros(30)),
        lambda: site.run(WELD + 'residue = "repeat"\nmean_stress = "swt"\noffset = 20'),
        lambda: site.run(WELD + 'residue = "discard"\nultimate_strength = 9'),
        lambda: site.run(WELD.replace('"*"', '"other/*"')),
        lambda: site.lake.remove(asset="other"),
    ]
    for step in steps:
        step()
        site.run()
        seen.append(site.rows(query.format("damage_per_channel")))
    runs = site.rows("select distinct run_time, version, config from damage_history order by 1")
    for (time, *_), rows in zip(runs, seen, strict=True):
        assert site.rows(query.format("damage_at(?)"), time) == [
            (*names, d and pytest.approx(d, 1e-9, 0)) for *names, d in rows
        ]
    assert set(runs) <= set(site.rows("select started, version, config from runs"))
    assert site.rows("select text from configs where config = ?", runs[0][2]) == [(WELD,)]
    counted = "select count(*) from source_history where added_time <= ? and coalesce(removed_time > ?, true)"
    assert [site.rows(counted, time, time)[0][0] for time, *_ in runs] == [6, 7, 7, 7, 7, 3]
