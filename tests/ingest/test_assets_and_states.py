import polars as pl
import pytest

from fleet import DAY, clock, noise
from logged_site import Site
from rainlake import RainlakeError

TIMES = clock(12)


@pytest.mark.parametrize(
    ("name", "pattern"), [("T{}/2026/a.csv", "logs/{asset}/**/*"), ("T{}_2026_01.csv", "{asset}_*")]
)
def test_several_turbines_in_a_folder_are_noticed(tmp_path, name, pattern):
    site = Site(tmp_path)
    for number in range(3):
        site.log(name.format(number), TIMES, noise(12, number))
    with pytest.raises(RainlakeError, match="several assets") as error:
        site.lake.ingest(tmp_path / "logs")
    assert f'--asset-pattern "{pattern}"' in str(error.value)
    assert not site.path.exists()
    assert site.lake.ingest(tmp_path / "logs", asset_pattern=pattern).assets == ["T0", "T1", "T2"]


@pytest.mark.parametrize(("name", "is_noted"), [("2026-0{}/a.csv", False), ("T{}/a.csv", True)])
def test_folders_that_follow_in_time_are_one_asset(tmp_path, caplog, name, is_noted):
    site = Site(tmp_path)
    for number in (1, 2):
        site.log(name.format(number), TIMES + number * DAY, noise(12, number))
    assert site.lake.ingest(tmp_path / "logs").assets == ["logs"]
    assert ("--asset-pattern" in caplog.text) == is_noted


@pytest.mark.parametrize("pattern", ["*.csv", "{asset}_{day}.csv", "{asset}/**/*", "{asset}.txt"])
def test_a_pattern_that_cannot_name_the_asset_is_refused(tmp_path, pattern):
    site = Site(tmp_path)
    with pytest.raises(RainlakeError, match="pattern"):
        site.lake.ingest(site.log("a.csv", TIMES, noise(12)), asset_pattern=pattern)


def test_states_keep_their_values_from_file_to_file(fleet):
    labels = ["idle", "run", None, "run"], ["stop", "run", "idle", "idle"]
    frames = [
        pl.DataFrame({"time": (TIMES[:4] + n * DAY).astype("M8[ns]"), "mode": each, "x": noise(4)})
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
    assert (
        "no column 'mood'" in fleet.lake.ingest(fleet.folder / "0.csv", state=["mood"]).problems[0]
    )
