import os
import shutil

import numpy as np
import pyarrow.parquet as pq
import pytest

from fleet import HOUR, SECOND, START, WELD, clock, expected_cycles, noise

TIMES, X = clock(60), noise(60) + 0.125


def text(rows=slice(None), x=X, header="time,x [kN]"):
    lines = (f"{t},{v}\n" for t, v in zip(TIMES[rows].astype("M8[ns]"), x[rows], strict=True))
    return f"{header}\n" + "".join(lines)


@pytest.fixture
def save(tmp_path):
    def save(name, content):
        (file := tmp_path / "in" / name).parent.mkdir(exist_ok=True, parents=True)
        file.write_text(content)
        return file

    return save


def stored_rows(fleet):
    return sum(pq.read_metadata(file).num_rows for file in fleet.stamps("signals"))


def test_splits_at_midnight_and_keeps_the_unit(fleet, save):
    assert fleet.lake.ingest(save("a.csv", text())).samples == 60
    days = sorted(file.parent.name for file in fleet.stamps("signals"))
    assert days == ["date=2026-01-01", "date=2026-01-02", "date=2026-01-03"]
    fleet.run()
    assert fleet.cycles() == expected_cycles(TIMES, X)
    assert fleet.rows("select unit from damage_per_channel") == [("kN",)]


def test_the_same_file_again_changes_nothing(fleet, save):
    file = save("a.csv", text())
    fleet.lake.ingest(file)
    before = fleet.stamps()
    assert fleet.lake.ingest(file).unchanged == 1
    assert fleet.lake.ingest(shutil.copy(file, file.with_name("copy")), asset="a").unchanged == 1
    assert fleet.stamps() == before
    shutil.rmtree(fleet.path / "signals")
    os.utime(file, (1, 1))
    assert fleet.lake.ingest(file).samples == 0


def test_a_growing_file_adds_its_new_whole_rows(fleet, save):
    assert fleet.lake.ingest(save("a.csv", text(slice(31))[:-3])).samples == 30
    first = fleet.stamps("signals")
    file = save("a.csv", text()[:-1])
    assert fleet.lake.ingest(file).samples == 29
    os.utime(file, (1, 1))  # nobody is writing it any more
    assert fleet.lake.ingest(file).samples == 1
    assert first.items() < fleet.stamps("signals").items()
    assert stored_rows(fleet) == 60
    fleet.run()
    assert fleet.cycles() == expected_cycles(TIMES, X)


def test_a_corrected_file_needs_replace(fleet, save):
    fleet.lake.ingest(save("a.csv", text()))
    fleet.run()
    corrected = np.r_[X[:5], 2 * X[5:]]
    file = save("a.csv", text(slice(40), corrected))
    assert "--replace" in fleet.lake.ingest(file).problems[0]
    assert fleet.lake.ingest(file, replace=True).samples == 40
    assert not fleet.run().problems
    assert fleet.cycles() == expected_cycles(TIMES[:40], corrected[:40])

    assert "--replace" in fleet.lake.ingest(file, timezone="Asia/Tokyo").problems[0]
    fleet.lake.ingest(file, timezone="Asia/Tokyo", replace=True)
    assert not fleet.run().problems
    assert fleet.cycles() == expected_cycles(TIMES[:40] - 9 * HOUR, corrected[:40])


def test_files_without_a_clock_never_overlap(fleet, save, caplog):
    one, two = save("1.csv", "x\n0\n5\n1\n"), save("2.csv", "x\n0\n4\n-2\n")
    fleet.lake.ingest(one, asset="a", start="2026-01-01", rate=2)
    refused = fleet.lake.ingest(two, asset="a", start="2026-01-01T00:00:01", rate=2)
    assert "would overlap 1.csv" in refused.problems[0]
    assert stored_rows(fleet) == 3
    fleet.lake.ingest(two, asset="a", rate=2)
    assert "after 1.csv" in caplog.text
    assert fleet.lake.ingest(one, two, asset="a").samples == 0
    fleet.run()
    assert fleet.cycles() == expected_cycles(clock(6, SECOND // 2, START), [0, 5, 1, 0, 4, -2])


def test_defaults_are_announced(fleet, save, caplog):
    fleet.lake.ingest(save("a.csv", "x\n0\n5\n1\n"))
    assert "rate of 1 Hz" in caplog.text
    assert "2000-01-01" in caplog.text


def test_one_bad_file_stops_no_other_and_leaves_nothing(fleet, save):
    save("1.csv", text(slice(20)))
    save("2.csv", text(slice(20, 40)).replace("2026-01-02T09", "2026-13-45T09"))
    save("sub/3.csv", text(slice(40, 60)))
    for argument in (fleet.folder / "in", fleet.folder / "in/**/*.csv"):
        (problem,) = fleet.lake.ingest(argument, asset="a").problems
        assert "2.csv" in problem
        assert stored_rows(fleet) == 40
    assert not (fleet.path / "incoming").exists()


def test_the_config_holds_the_usual_options(fleet, save):
    file = save("a.csv", text(x=np.r_[X[:59], -9999]))
    fleet.configured('[ingest]\nmissing = [-9999]\ntimezone = "Asia/Tokyo"').ingest(file)
    fleet.run()
    assert fleet.cycles() == expected_cycles(TIMES - 9 * HOUR, X[:59])


def test_two_units_for_one_channel_are_a_problem(fleet, save):
    files = save("1.csv", text(slice(24))), save("2.csv", text(slice(24, 60), header="time,x [N]"))
    fleet.lake.ingest(*files, asset="a")
    assert "in kN in" in fleet.run().problems[0]
    assert not fleet.run('[[channels]]\nmatch = "*"\nunit = "kN"').problems


def test_replace_spares_a_rotated_log(fleet, save):
    fleet.lake.ingest(old := save("log.csv", text(slice(30))), asset="a")
    old.rename(old.with_name("log_old.csv"))
    new = save("log.csv", text(slice(30, 60)))
    fleet.lake.ingest(new.parent, asset="a")
    corrected = np.r_[X[:40], 2 * X[40:]]
    fleet.lake.ingest(save("log.csv", text(slice(30, 60), corrected)), asset="a", replace=True)
    assert not fleet.run().problems
    assert fleet.cycles() == expected_cycles(TIMES, corrected)


def test_takes_a_list_and_passes_over_lakes(fleet, save):
    files = [save("1.csv", text(slice(30))), save("2.csv", text(slice(30, 60)))]
    assert fleet.lake.ingest(files, asset="a").samples == 60
    again = fleet.lake.ingest(fleet.folder, asset="a")
    assert (again.unchanged, again.problems) == (2, [])


def test_a_forgotten_scale_earns_a_warning(fleet, save, caplog):
    fleet.lake.ingest(save("a.csv", text()))
    fleet.run(WELD + "scale = 1")
    assert not caplog.text
    fleet.run(WELD + "offset = 1")
    assert "a/x is in kN and has a curve but no scale" in caplog.text
