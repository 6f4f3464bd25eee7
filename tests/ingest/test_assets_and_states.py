import json
import re

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fleet import DAY, clock, noise
from rainlake import Lake
from rainlake.config.reading import ReadOptions
from rainlake.errors import UsageError
from rainlake.ingest.asset_pattern import AssetPattern
from rainlake.ingest.timeline import Content
from rainlake.lake import paths
from rainlake.readers.detect import read_file
from rainlake.readers.recording import Source


def save(file, seed=0, day=1, channel="x", clock=True, rows=slice(None)):
    values = np.random.default_rng(seed).normal(size=20)
    lines = [f"2026-01-{day:02} 00:00:{n:02}," * clock + f"{v}\n" for n, v in enumerate(values)]
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text("time," * clock + f"{channel}\n" + "".join(lines[rows]))


@pytest.fixture
def lake(tmp_path):
    return Lake(tmp_path / "lake")


@pytest.mark.parametrize(
    ("pattern", "path", "asset"),
    [
        ("{asset}_*.csv", "logs/T07_2026_03.csv", "T07"),
        ("{asset}_????-??-??.csv", "WT_07_2026-03-01.csv", "WT_07"),
        ("{asset}/*", "logs/T07/a.csv", "T07"),
        ("logs/{asset}/**/*.csv", "logs/old/logs/T07/2026/03/a.csv", "T07"),
        ("logs/{asset}/**/*.csv", "logs/T07/a.csv", "T07"),
        ("logs/{asset}/*", "catalogs/T07/a.csv", None),
    ],
)
def test_patterns(tmp_path, pattern, path, asset):
    assert AssetPattern(pattern).asset_of(tmp_path / path) == asset


@pytest.mark.parametrize(
    "pattern",
    ["*.csv", "{asset}/{asset}", "{asset}_{day}", "{asset}*", "{asset}/**/*", "{asset}/a**"],
)
def test_bad_patterns(pattern):
    with pytest.raises(UsageError, match="Write it like"):
        AssetPattern(pattern)


def test_a_file_that_does_not_match_gets_no_asset(lake, tmp_path):
    save(tmp_path / "logs/T1_a.csv")
    save(tmp_path / "logs/other.csv")
    summary = lake.ingest(tmp_path / "logs", asset_pattern="{asset}_*.csv")
    assert summary.assets == ["T1"]
    assert "other.csv: the path does not match" in summary.problems[0]
    with pytest.raises(UsageError, match="No file matches"):
        lake.ingest(tmp_path / "logs", asset_pattern="{asset}.dat")
    with pytest.raises(UsageError, match="only one"):
        lake.ingest(tmp_path / "logs", asset_pattern="{asset}.csv", asset="a")


@pytest.mark.parametrize(
    "layout", ["{}/a.csv", "2026/01/{}/a.csv", "{}_2026-01-01.csv", "2026-01-01_{}.csv", "x_{}.csv"]
)
def test_several_assets_are_refused_with_a_pattern_that_works(lake, tmp_path, layout):
    for seed in 1, 2:
        save(tmp_path / "logs" / layout.format(f"T{seed}"), seed)
    with pytest.raises(UsageError, match="Nothing was ingested") as error:
        lake.ingest(tmp_path / "logs")
    assert not (tmp_path / "lake/signals").exists()
    pattern = re.search(r'--asset-pattern "(.*?)"', str(error.value))[1]
    assert lake.ingest(tmp_path / "logs", asset_pattern=pattern).assets == ["T1", "T2"]
    assert lake.ingest(tmp_path / "logs", asset="one").files == 2


def test_only_mixtures_earn_a_warning(lake, tmp_path, caplog):
    for n in 1, 2:
        save(tmp_path / f"months/2026/0{n}/a.csv", n, day=n)
        save(tmp_path / f"sensors/s{n}/a.csv", n, channel=f"s{n}")
        save(tmp_path / f"exports/e{n}.csv", rows=slice(3 * n, 12 + 3 * n))
        save(tmp_path / f"years/202{n}/part{n}.csv", n, clock=False)
        save(tmp_path / f"untimed/T{n}/a.csv", n, clock=False)
        save(tmp_path / f"staggered/T1/2026-01-0{n}.csv", n, day=n)
    save(tmp_path / "staggered/T2/2026-01-02.csv", 3, day=2)
    folders = "months", "sensors", "exports", "years", "untimed", "staggered"
    assert lake.ingest([tmp_path / name for name in folders]).files == 13
    found = re.findall(r'--asset-pattern "(.*?)"', caplog.text)
    assert found == ["staggered/{asset}/**/*", "untimed/{asset}/**/*"]


def save_states(file, labels, day=1):
    times = np.datetime64(f"2026-01-{day:02}", "s") + np.arange(len(labels))
    if file.suffix == ".csv":
        rows = (
            f"{t},{n}.5,{s or ''}\n" for n, (t, s) in enumerate(zip(times, labels, strict=True))
        )
        file.write_text("time,x,mode\n" + "".join(rows))
    else:
        pq.write_table(
            pa.table({"time": times, "mode": pa.array(labels).dictionary_encode()}), file
        )
    return file


def test_labels_keep_their_codes(lake, tmp_path, caplog):
    first = save_states(tmp_path / "1.csv", ["run", "idle", None, "run", "run", "idle"])
    second = save_states(tmp_path / "2.parquet", ["None", "idle", None, "None", "idle"], 2)
    lake.ingest(first, second, asset="plain")
    assert caplog.text.count('--state "mode"') == 2
    assert lake.ingest(first, second, asset="a", state="mode").files == 2
    many = save_states(tmp_path / "3.csv", [f"s{n}" for n in range(98)], 3)
    assert "limit of 100 labels" in lake.ingest(many, asset="a", state=["mode"]).problems[0]
    numbers = save_states(tmp_path / "4.csv", ["1", "2"], 4)
    assert "is a state channel" in lake.ingest(numbers, asset="a").problems[0]
    intake = json.loads((tmp_path / "lake" / paths.intake("a")).read_text())
    assert intake["states"] == {"mode": ["run", "idle", "None"]}
    files = sorted((tmp_path / "lake/signals/asset=a").rglob("*.parquet"))
    codes = np.concatenate([pq.ParquetFile(file).read()["mode"] for file in files])
    np.testing.assert_array_equal(codes, [0, 1, np.nan, 0, 0, 1, 2, 1, np.nan, 2, 1])
    save_states(first, ["run", "idle", None, "run", "run", "idle", "stop"])
    assert lake.ingest(first, asset="a", state="mode").samples == 2
    assert lake.ingest(first, asset="plain", state="mode", replace=True).samples == 14


def test_the_digest_does_not_depend_on_the_order_of_labels(tmp_path):
    digests = set()
    for labels in ["a", "b"], ["b", "a"]:
        column = pa.DictionaryArray.from_arrays([labels.index(s) for s in "aba"], labels)
        with pa.ipc.new_file(tmp_path / "a", (table := pa.table({"m": column})).schema) as file:
            file.write(table)
        content = Content()
        for block in read_file(Source(tmp_path / "a", ReadOptions(state="m"), print)):
            content.add(block)
        digests.add((content.rows, content.digest()))
    assert [rows for rows, _ in digests] == [3]


def test_states_keep_their_values_from_file_to_file(fleet):
    labels = ["idle", "run", None, "run"], ["stop", "run", "idle", "idle"]
    frames = [
        pl.DataFrame({"time": (clock(4) + n * DAY).astype("M8[ns]"), "mode": each, "x": noise(4)})
        for n, each in enumerate(labels)
    ]
    frames[0].write_csv(fleet.folder / "0.csv")
    frames[1].write_parquet(fleet.folder / "1.parquet")
    for name in ("0.csv", "1.parquet"):
        assert not fleet.lake.ingest(fleet.folder / name, asset="a", state=["mode"]).problems
    fleet.run()
    query = (
        "select label from samples('a', 'mode', null, null) join states using (value) order by time"
    )
    assert fleet.lake.sql(query)["label"].to_list() == [x for each in labels for x in each if x]
