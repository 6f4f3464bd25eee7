"""A Delta table counts as its current rows, and other table formats are refused."""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from deltalake import DeltaTable, write_deltalake

from fleet import DAY, HOUR, START, clock, expected_cycles, noise, write
from rainlake.config.schema import SignalLayout
from rainlake.errors import DataError, UsageError
from rainlake.lake.signals import Signals
from rainlake.storage.store import open_store

# Two days at the end of January and two in February, so that a month is closed.
TIMES, X = clock(48, 2 * HOUR, START + 29 * DAY), noise(48)
ODD = "Süd 1/%20="


def append(table, times=TIMES, x=X, by=("asset",), properties=None, **columns):
    rows = {"time": pa.array(times // 1000, pa.timestamp("us", "UTC")), "x": x}
    rows["date"] = (times // DAY).astype("M8[D]")
    for name, value in ({"asset": "a"} | columns).items():
        if value is not None:
            rows[name] = [value] * len(times) if np.isscalar(value) else value
    options = {"partition_by": list(by) or None, "configuration": properties}
    write_deltalake(table, pa.table(rows), mode="append", **options)
    return DeltaTable(table)


def entry(table, version):
    return table / f"_delta_log/{version:020}.json"


def commit(table, *actions):
    """Writes what only Spark would."""
    entry(table, DeltaTable(table).version() + 1).write_text("\n".join(map(json.dumps, actions)))


def added(path, asset="a", **more):
    file = {"path": path, "size": 1, "modificationTime": 1, "dataChange": True}
    return {"add": file | {"partitionValues": {"asset": asset}} | more}


def features(*names):
    versions = {"minReaderVersion": 3, "minWriterVersion": 7}
    return {"protocol": versions | {"readerFeatures": names, "writerFeatures": names}}


def first_action(table, kind):
    actions = map(json.loads, entry(table, 0).read_text().splitlines())
    return next(action for action in actions if kind in action)


def signals(folder, **layout):
    return Signals(
        open_store(folder.parent / "no lake"), open_store(folder), SignalLayout(**layout)
    )


def listed(folder, **layout):
    return {asset: len(files) for asset, files in signals(folder, **layout).list().items()}


def assert_counts(fleet, table, *assets):
    """Against the rows that the package's own engine reads."""
    rows = pl.DataFrame(DeltaTable(table).scan()).sort("time")
    times, x = rows["time"].dt.epoch("ns").to_numpy(), rows["x"].to_numpy()
    wanted = []
    for asset in assets:
        own = rows["asset"].to_numpy() == asset
        wanted += [(asset, *cycle) for cycle in expected_cycles(times[own], x[own])]
    found = fleet.rows("select asset, start_ns, end_ns, from_value, to_value, count from cycles")
    assert wanted and sorted(found) == sorted(wanted)


@pytest.fixture
def table(tmp_path):
    return tmp_path / "table"


def test_the_lake_follows_deletes_updates_and_compaction(fleet, table):
    spiked, by = np.where(np.arange(48) == 5, 900.0, X), ("asset", "date")
    properties = {
        "delta.enableChangeDataFeed": "true",
        "delta.logRetentionDuration": "interval 0 seconds",
    }
    append(table, TIMES[::2], spiked[::2], by, properties)
    append(table, TIMES[1::2], spiked[1::2], by)
    delta = append(table, by=by, asset=ODD)
    write(table / "asset=a/date=2026-01-30/uncommitted.parquet", TIMES[:3] + 1, x=[1e6, 0, 1e6])
    assert not fleet.run(signals=table).problems
    assert_counts(fleet, table, "a", ODD)

    delta.delete("x = 900")
    delta.update({"x": "x * 3"}, predicate="asset = 'a' and date = '2026-02-02' and x > 0")
    summary = fleet.run()
    assert (summary.partitions, summary.problems) == (2, [])
    assert list(table.glob("_change_data/**/*.parquet"))
    assert_counts(fleet, table, "a", ODD)

    delta.delete("asset = 'a' and date < '2026-02-01'")
    delta.delete("asset != 'a'")
    delta.optimize.compact()
    delta.vacuum(0, dry_run=False, enforce_retention_duration=False)
    delta.create_checkpoint()
    delta.cleanup_metadata()
    assert not entry(table, 0).exists()
    assert not fleet.run().problems
    assert_counts(fleet, table, "a")
    assert fleet.run().partitions == 0


def test_a_file_that_is_not_as_logged_is_a_problem_and_keeps_its_results(fleet, table):
    delta = append(table, by=("asset", "date"))
    fleet.run(signals=table)
    missing, resized = sorted(map(Path, delta.file_uris()))[:2]
    missing.unlink()
    write(resized, TIMES[12:14], x=[0.0, 1e6])
    first, second = fleet.run(prune=True).problems
    assert missing.name in first and "log names this file, but it is missing" in first
    assert resized.name in second and "another size" in second
    assert fleet.cycles() == expected_cycles(TIMES, X)


def test_a_table_for_each_asset_beside_plain_files(fleet, tmp_path):
    own = tmp_path / "own"
    append(own / "asset=a", by=(), asset=None).delete("x > 5")
    append(own / "asset=b", by=(), asset="b")
    (own / "asset=b").rename(own / "asset=b%20c")
    plain = write(own / "asset=d/0.parquet", TIMES, x=X)
    fleet.run(signals=own)
    plain.unlink()
    shutil.rmtree(own / "asset=b%20c")
    assert not fleet.run().problems
    assert fleet.cycles() == expected_cycles(TIMES[X <= 5], X[X <= 5])
    assert fleet.cycles(asset="b c") == fleet.cycles(asset="d") == expected_cycles(TIMES, X)


def test_a_partition_of_a_table_leaves_the_others_as_they_are(fleet, table):
    append(table)
    delta = append(table, asset="b")
    fleet.run(signals=table / "asset=a")
    assert_counts(fleet, table, "a")
    delta.delete("asset = 'b' and x > 5")
    delta.update({"x": "x + 0"}, predicate="asset = 'a'")
    assert not fleet.run(signals=table / "asset=b").problems
    assert_counts(fleet, table, "a", "b")


def test_a_table_in_the_lake_is_counted_but_never_written_to(fleet, tmp_path):
    table = fleet.path / "signals"
    append(table, TIMES[::2], X[::2], by=("asset", "date"))
    delta = append(table, TIMES[1::2], X[1::2], by=("asset", "date"))
    fleet.run()
    delta.delete("x > 5")
    assert not fleet.run().problems
    before = fleet.stamps("signals")
    assert fleet.lake.compact().signal_files == 0
    with pytest.raises(UsageError, match="Delta table, to which ingest cannot add"):
        fleet.lake.ingest(write(tmp_path / "new.parquet", TIMES, y=X))
    assert fleet.stamps("signals") == before
    assert_counts(fleet, table, "a")


def test_a_table_may_move_but_another_does_not_replace_it_by_mistake(fleet, table, tmp_path):
    append(table)
    fleet.run(signals=table)
    assert fleet.run(signals=shutil.copytree(table, tmp_path / "copy")).partitions == 0
    append(other := tmp_path / "other", asset="b")
    before = fleet.stamps()
    with pytest.raises(UsageError, match="would replace those results"):
        fleet.run(signals=other)
    assert fleet.stamps() == before
    shutil.rmtree(tmp_path / "copy")
    fleet.run(signals=other)
    assert_counts(fleet, other, "b")


def test_a_worker_gets_no_listing_but_the_same_answers(table):
    delta = append(table)
    before = set(signals(table).list()["a"])
    delta.delete("x > 5")
    (now,) = (found := signals(table / "asset=a")).list()["a"]
    data = pickle.dumps(found)
    assert now.encode() not in data
    for each in (found, pickle.loads(data)):
        assert each.stamp(now)
        assert [p for p in (*before, now, "signals/asset=a/0") if each.is_withdrawn(p)] == [*before]


def mapped(table):
    action = first_action(table, "metaData")
    schema = json.loads(action["metaData"]["schemaString"])
    for n, field in enumerate(schema["fields"], 1):
        field["metadata"] = {
            "delta.columnMapping.id": n,
            "delta.columnMapping.physicalName": field["name"],
        }
    action["metaData"]["schemaString"] = json.dumps(schema)
    action["metaData"]["configuration"] = {"delta.columnMapping.mode": "name"}
    return [{"protocol": {"minReaderVersion": 2, "minWriterVersion": 5}}, action]


def with_vector(table):
    vector = {"storageType": "u", "pathOrInlineDv": "0" * 20, "sizeInBytes": 9, "cardinality": 1}
    return [features("deletionVectors"), added("asset=a/1.parquet", deletionVector=vector)]


@pytest.mark.parametrize(
    ("actions", "message"),
    [
        (with_vector, "has deletion vectors.*PURGE"),
        (mapped, "uses column mapping"),
        (lambda _: [features("novel")], "reader feature.*novel"),
        (lambda _: [added("file:///source/asset=a/1.parquet")], "shallow clone"),
        (lambda _: [added("asset=a/../../asset=a/1.parquet")], "outside its folder"),
        (lambda _: [added("Xy/1.parquet")], "Xy/1.parquet does not show that its asset is a"),
        (lambda _: [added("asset=a/1.parquet", "b")], "does not show that its asset is b"),
    ],
)
def test_what_cannot_be_honoured_is_refused(table, actions, message):
    append(table)
    commit(table, *actions(table))
    with pytest.raises(UsageError, match=message):
        listed(table)


def test_features_that_are_not_in_use_and_hidden_partitions_are_no_obstacle(table):
    append(table, by=("asset", "_batch"), _batch=7)
    protocol = features("deletionVectors", "columnMapping")
    protocol["protocol"]["writerFeatures"] += ("novel",)
    commit(table, protocol)
    ((path, stamp),) = signals(table).list()["a"].items()
    assert stamp == signals(table).stamp(path)


@pytest.mark.parametrize(
    "damage",
    [
        lambda table: entry(table, 2).unlink(),
        lambda table: entry(table, 3).write_text(""),
        lambda table: entry(table, 3).write_text(entry(table, 3).read_text()[:-30]),
        lambda table: next(table.glob("_delta_log/*.parquet")).write_text("junk"),
        lambda table: next(table.glob("_delta_log/*.parquet")).unlink(),
        lambda table: [file.unlink() for file in table.glob("_delta_log/*")],
    ],
)
def test_a_damaged_log_is_refused(table, damage):
    for version in range(4):
        delta = append(table)
        if version == 1:
            delta.create_checkpoint()
    assert listed(table) == {"a": 4}
    damage(table)
    with pytest.raises(DataError, match=r"log of the Delta table \S+/table is damaged.*backup"):
        listed(table)


def test_a_checkpoint_with_sidecars(table):
    append(table).create_checkpoint()
    log = table / "_delta_log"
    (log / "_sidecars").mkdir()
    classic = next(log.glob("*.parquet"))
    rows = pq.read_table(classic, columns=["add"])
    pq.write_table(rows.filter(rows["add"].is_valid()), sidecar := log / "_sidecars/1.parquet")
    actions = [
        {"checkpointMetadata": {"version": 0}},
        features("v2Checkpoint"),
        first_action(table, "metaData"),
        {
            "sidecar": {
                "path": "1.parquet",
                "sizeInBytes": sidecar.stat().st_size,
                "modificationTime": 1,
            }
        },
    ]
    name = f"{0:020}.checkpoint.80a083e8-7026-4e79-81be-64bd76c43a11.json"
    (log / name).write_text("\n".join(map(json.dumps, actions)))
    classic.unlink()
    entry(table, 0).unlink()
    assert listed(table) == {"a": 1}


def test_assets_in_a_plain_column_are_not_merged(tmp_path):
    append(tmp_path / "1/asset=a", by=(), asset=["a", "b"] * 24)
    append(tmp_path / "2", by=("date",))
    append(tmp_path / "3", by=("asset",), turbine=["a", "b"] * 24)
    for name, key in {"1": "asset", "2": "asset", "3": "turbine"}.items():
        with pytest.raises(UsageError, match=f"'{key}' as a plain column"):
            listed(tmp_path / name, asset_partition=key)
    append(tmp_path / "4", by=("turbine",), asset=None, turbine=7)
    with pytest.raises(UsageError, match="not partitioned by 'asset'"):
        listed(tmp_path / "4")
    assert listed(tmp_path / "4", asset_partition="turbine") == {"7": 1}


def test_a_link_into_a_table_does_not_hide_its_log(table, tmp_path):
    append(table).delete("x > 5")
    (tmp_path / "links").mkdir()
    (link := tmp_path / "links/asset=a").symlink_to(table / "asset=a")
    assert listed(link) == {"a": 1}
    with pytest.raises(UsageError, match="link to a part of a Delta table"):
        listed(link.parent)


def test_a_missing_extra_is_named(table, monkeypatch):
    append(table)
    monkeypatch.setitem(sys.modules, "deltalake", None)
    with pytest.raises(DataError, match=r"is a Delta table.*pip install .*\[delta\]"):
        listed(table)


@pytest.mark.parametrize(
    ("name", "mark"),
    [
        ("Iceberg", "metadata/00001-a.metadata.json"),
        ("Hudi", ".hoodie/hoodie.properties"),
        ("Delta", "_delta_log/00000000000000000000.json"),
    ],
)
def test_tables_are_refused_by_name(fleet, tmp_path, name, mark):
    table = tmp_path / "all/table"
    file = write(table / "data/asset=a/0.parquet", TIMES, x=X)
    (table / mark).parent.mkdir()
    (table / mark).write_text("{}")
    folders = table.parent, table, table / "data", file.parent
    for source in (*folders, file, f"{table}/**/*.parquet"):
        with pytest.raises(UsageError, match=f"{name} table.*current rows"):
            fleet.lake.ingest(source)
    assert not fleet.path.exists()
    for folder in folders if name != "Delta" else ():
        with pytest.raises(UsageError, match=f"table holds an Apache {name} table"):
            fleet.run(signals=folder)


def test_plain_parquet_is_listed_without_the_package(tmp_path):
    write(tmp_path / "own/asset=a/0.parquet", TIMES, x=X)
    code = """
import sys
from rainlake.config.schema import SignalLayout
from rainlake.lake.signals import Signals
from rainlake.storage.store import open_store
assert Signals(*map(open_store, sys.argv[1:]), SignalLayout()).list()["a"]
assert not {"deltalake", "pyarrow"} & {*sys.modules}
"""
    subprocess.run([sys.executable, "-c", code, tmp_path / "lake", tmp_path / "own"], check=True)
