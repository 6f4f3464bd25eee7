"""A lake that a release wrote opens whole in every later one.

The archives are never rewritten. For a new format version, add one:
PYTHONPATH=tests python tests/release/test_old_lakes.py
"""

import json
import os
import shutil
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pytest

from faults import crash_at_every_step
from fleet import (
    DAY,
    HOUR,
    START,
    Fleet,
    assert_rollups_hold,
    assert_same,
    assert_same_answers,
    clock,
    example_of,
    expected_cycles,
    sample,
)
from rainlake.lake.info import FORMAT_VERSION
from rainlake.query.library import definitions
from rainlake.query.sources.choose import open_sources

ARCHIVES = sorted(Path(__file__).parent.glob("format-*.tar.gz"))
ASSET = "Träger 1/a"
TIMES = clock(4 * 96, HOUR // 4)
X = (np.arange(len(TIMES)) ** 2 % 37 + np.arange(len(TIMES)) // 9).astype(np.float32)
OLD = TIMES < START + 3 * DAY
CONFIG = """
[[channels]]
match = "*"
scale = 4.0
curve = "EN1993-1-9:71"
mean_stress = "goodman"
ultimate_strength = 510.0
valid_range = [-100.0, 100.0]
spectral = { segment_samples = 64 }
crack = { c = 1.648e-11, m = 3.0, initial_size = 0.001, geometry_factor = 1.12, toughness = 60.0 }

[channels.strain_life]
modulus = 203000.0
cyclic_k = 1200.6
cyclic_n = 0.2
sigma_f = 915.0
b = -0.095
epsilon_f = 0.26
c = -0.47
kt = 3.0
"""
SINCE_FORMAT_2 = """
[channels.reliability]
miner_cov = 0.3
stress_cov = 0.2
log_life_std = 0.2

[[derived]]
name = "y"
expression = "20 * sin(x)"

[[directions]]
name = "rose"
components = ["x", "y"]
step_degrees = 90

[[details]]
name = "weld"
match = "*/x"
stress_concentration = 1.2

[[conditions]]
channel = "y"
width = 10.0

[[assets]]
in_service = 2020-01-01
"""


def write_log(file, rows):
    lines = (f"{t},{x}\n" for t, x in zip(TIMES[rows].astype("M8[ns]"), X[rows], strict=True))
    file.write_text("time,x [kN]\n" + "".join(lines))
    return file


def ingest(fleet, rows):
    return fleet.lake.ingest(write_log(fleet.folder / "log.csv", rows), asset=ASSET)


def test_every_format_has_an_archive():
    wanted = {f"format-{version}.tar.gz" for version in range(1, FORMAT_VERSION + 1)}
    assert wanted <= {file.name for file in ARCHIVES}


def unpack(archive, fleet):
    with tarfile.open(archive) as files:
        files.extractall(fleet.path, filter="data")


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda file: file.name)
def test_an_old_lake_opens_and_goes_on(archive, fleet, tmp_path):
    unpack(archive, fleet)
    assert fleet.cycles(asset=ASSET) == expected_cycles(TIMES[OLD], X[OLD])
    views = [each.name for each in definitions().values() if each.public and each.kind == "view"]
    fleet.answers(f"from {name}" for name in sample(views, 8))
    assert fleet.lake.status()["status"].to_list() == ["ok"]

    # Its first day is archived, so nothing here can come from a recount.
    assert ingest(fleet, slice(None)).samples == 96
    config = (fleet.path / "config.toml").read_text()
    has_directions = "[[directions]]" in config  # which also look at the end of the day before
    assert (fleet.run().partitions, fleet.run().problems) == (1 + has_directions, [])
    assert fleet.cycles(asset=ASSET) == expected_cycles(TIMES, X)
    assert_rollups_hold(fleet.lake)
    fresh = Fleet(tmp_path / "fresh")
    fresh.folder.mkdir()
    ingest(fresh, slice(None))
    fresh.run(config)
    views = "damage", "strain_life", "crack_growth", "spectral_damage"
    queries = [f"from {view}_per_channel" for view in views]
    if has_directions:
        queries += "from damage_by_direction", "from damage_per_detail", "from lifetime_damage"
    for found, wanted in zip(fleet.answers(queries), fresh.answers(queries), strict=True):
        assert_same(found, wanted)


@pytest.mark.slow
def test_format_1_answers_unchanged_and_as_it_does_once_migrated(fleet, tmp_path):
    migrated = Fleet(tmp_path / "migrated")
    for each in (fleet, migrated):
        unpack(ARCHIVES[0], each)
        shutil.rmtree(each.path / "signals")
    before = fleet.stamps()
    assert str(migrated.run()).startswith("Nothing new")
    assert not list(migrated.path.glob("r*/**/asset=*.parquet"))
    of_runs = (
        "runs",
        "limit_checks",
        "configs",
        "damage_history",
        "damage_at",
        "sources",
        "source_history",
    )
    public = [d for d in definitions().values() if d.public and d.name not in of_runs]
    queries = [example_of(each, ASSET, "x") for each in sample(public, 8, first=3)]
    # Cycles of equal damage may come in any order.
    queries = [f"select rank, damage {q}" if "damaging" in q else q for q in queries]
    assert_same_answers(*(open_sources(each.lake._store) for each in (fleet, migrated)), queries)
    loops = [each.lake.charts(ASSET, "x")["hysteresis"].data[0].y for each in (fleet, migrated)]
    assert loops[0] == loops[1]
    assert fleet.stamps() == before


@pytest.mark.slow
def test_a_crash_at_every_step_of_the_migration_from_format_1(fleet):
    unpack(ARCHIVES[0], fleet)
    shutil.rmtree(fleet.path / "signals")
    query = "select count(*), sum(count) from internal.stitched"
    before = fleet.rows(query)

    def meanwhile(crashed):
        assert crashed.rows(query) == before

    assert (
        crash_at_every_step(fleet, lambda each: each.run(workers=1), meanwhile=meanwhile, every=32)
        > 50
    )


def test_a_swap_that_format_1_left_unfinished(fleet):
    unpack(ARCHIVES[0], fleet)
    (file,) = fleet.path.glob("ledger/*")
    ledger = json.loads(file.read_text())
    moves = {}
    for number, (path, (_, checksum)) in enumerate(ledger["results"].items()):
        moves[path] = f"work/{file.stem}/{number}", checksum
        if number % 2:  # the others were moved before the crash
            os.renames(fleet.path / path, fleet.path / moves[path][0])
    os.renames(file, journal := fleet.path / "journal" / file.name)
    journal.write_text(json.dumps({"ledger": ledger, "moves": moves}))
    assert (fleet.run().partitions, fleet.run().problems) == (0, [])
    assert fleet.cycles(asset=ASSET) == expected_cycles(TIMES[OLD], X[OLD])


def test_a_span_is_removed_from_a_format_1_lake(fleet):
    unpack(ARCHIVES[0], fleet)
    fleet.lake.remove(asset=ASSET, since="2026-01-03")
    assert json.loads((fleet.path / "lake.json").read_text())["format_version"] == FORMAT_VERSION
    kept = TIMES < START + 2 * DAY
    assert fleet.cycles(asset=ASSET) == expected_cycles(TIMES[kept], X[kept])


def test_a_moved_file_replaces_its_format_1_rows_in_another_zone(fleet):
    unpack(ARCHIVES[0], fleet)
    (receipts,) = fleet.path.glob("receipts/*.json")
    size, modified = map(int, json.loads(receipts.read_text())[0]["stamp"].split(":"))
    file = write_log(fleet.folder / "moved.csv", OLD)
    assert file.stat().st_size == size
    os.utime(file, ns=(modified, modified))
    fleet.lake.ingest(file, asset=ASSET, timezone="Europe/Berlin", replace=True)
    assert fleet.run().problems == []
    assert fleet.cycles(asset=ASSET) == expected_cycles(TIMES[OLD] - HOUR, X[OLD])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        old = Fleet(folder)
        ingest(old, OLD)
        for signal in old.stamps("signals"):
            os.utime(signal, ns=(START, START))  # a whole second, which an archive keeps exactly
        old.run(CONFIG + SINCE_FORMAT_2)
        shutil.rmtree(min(old.path.glob("signals/*/*")))
        (old.path / "rainlake.duckdb").unlink()  # it names this machine's folder
        with tarfile.open(
            Path(__file__).with_name(f"format-{FORMAT_VERSION}.tar.gz"), "x:gz"
        ) as new:
            new.add(old.path, ".")
