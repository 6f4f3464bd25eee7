import re

import numpy as np
import pytest

import rainlake
from fleet import (
    DAY,
    HOUR,
    SECOND,
    START,
    WELD,
    Fleet,
    assert_rollups_hold,
    assert_same,
    clock,
    example_of,
    noise,
)
from rainlake import RainlakeError
from rainlake.counting.histogram import EDGES
from rainlake.query.library import definitions, in_order

H = [-2.0, 1, -3, 5, -1, 3, -4, 4, -2]
PUBLIC = [each for each in definitions().values() if each.public]


def run(fleet, x, config=WELD, step=7 * HOUR):
    fleet.put_days(clock(len(x), step), x=np.array(x, float))
    fleet.run(config)


@pytest.fixture(scope="module")
def astm(tmp_path_factory):
    run(fleet := Fleet(tmp_path_factory.mktemp("astm")), H)
    return fleet


@pytest.mark.slow
def test_every_view_works_on_an_empty_lake(fleet):
    for each in PUBLIC:
        table = fleet.sql(each.example or f"from {each.name}")
        assert table.is_empty() or "asset" not in table.columns
    assert not fleet.path.exists()


def test_a_query_creates_every_view_and_macro_that_it_names():
    """Tests share sessions, in which an earlier query may have created what this one misses."""
    known = definitions()
    internal = {each.name for each in known.values() if not each.public}
    for key, each in known.items():
        created = {below.name for below in in_order([key], known.get)}
        assert internal.intersection(re.findall(r"internal\.\w+", each.sql)) <= created, key


def test_every_view_and_column_is_described(fleet):
    fleet.put_days(clock(len(H)), wind=H)
    fleet.run(WELD)
    *tables, descriptions, comments = fleet.answers(
        [
            *(example_of(each, "a", "wind") for each in PUBLIC),
            "select name, kind, column_name from descriptions where description > ''",
            "select comment from duckdb_columns() where not internal and schema_name = 'main'",
        ]
    )
    described = set(descriptions.rows())
    for each, table in zip(PUBLIC, tables, strict=True):
        assert {(each.name, each.kind, column) for column in [None, *table.columns]} <= described
    assert len(comments) > 50
    assert not comments["comment"].has_nulls()


@pytest.mark.slow
def test_costly_views_are_computed_once_also_in_a_query_that_lists_tables(fleet):
    run(fleet, H)
    query = """
        select table_type from information_schema.tables, damage_per_channel
        where table_name = 'day_damage'
    """
    assert fleet.lake.sql(query).rows() == [("BASE TABLE",)]


def test_histograms_and_exceedance_of_the_astm_example(fleet):
    run(fleet, H)
    wanted = [(3, 4), (4, 3.5), (6, 2), (8, 1.5), (9, 0.5)]
    assert fleet.rows("select range, count from range_exceedance") == wanted
    assert fleet.rows("select range, count from range_exceedance(1)") == wanted
    for table in (
        "range_mean_histogram",
        "range_mean_histogram(2, 2)",
        "from_to_matrix",
        "from_to_matrix(3)",
    ):
        assert fleet.rows(f"select sum(count) from {table}") == [(4,)]
    cell = "select count from from_to_matrix where from_low = -1 and to_low = 3"
    assert fleet.rows(cell) == [(1,)]


def test_a_window_takes_the_cycles_that_end_in_it(fleet):
    run(fleet, H)
    window = "since := '2026-01-01 14:00', until := '2026-01-02 18:00'"
    assert fleet.rows(f"select range, count from range_exceedance(1, {window})") == [
        (4, 2),
        (8, 0.5),
    ]


def test_bins_are_closed_on_the_left(fleet):
    run(fleet, [0, 0.3, 0])
    edges = "select range_bin, range_low, range_high from range_mean_histogram"
    assert fleet.rows(edges + "(0.1, 1)") == [(3, 0.3, 0.4)]
    assert fleet.rows(edges)[0][1:] == (0.3, 0.32)


def test_the_grid_is_the_same_in_sql_and_numpy(fleet):
    near = np.r_[EDGES, np.nextafter(EDGES, 0), np.nextafter(EDGES, np.inf), 1e-30, 1e30]
    x = np.c_[0 * near, near, 0 * near, -near].ravel()
    run(fleet, x, step=SECOND)
    lows = fleet.sql("select low from internal.grid where bin > 0 order by bin")["low"]
    assert lows.to_list() == EDGES.tolist()
    views = ("range_mean_histogram", "from_to_matrix", "damage_by_range")
    assert_rollups_hold(fleet.lake, [f"from {view}" for view in views])


def test_bins_do_not_move_when_data_arrives(fleet):
    fleet.put("first", clock(5), x=[0.0, 10, 4, 6, 0])
    fleet.run()
    bins = "select range_bin, range_low, range_high from range_mean_histogram where range_low < 99"
    before = fleet.rows(bins)
    fleet.put("later", clock(2, start=START + DAY), x=[1000.0, 0])
    fleet.run()
    assert [row[1] for row in before] == [2, 10]
    assert fleet.rows(bins) == before


def test_damage_takes_ranges(fleet):
    run(fleet, [0, 200, 0], WELD.replace("12.0", str(np.log10(2e12))))
    row = fleet.one("from damage_per_channel")
    assert row["damage"] == pytest.approx(4e-6)
    assert row["recorded_seconds"] == 21 * 3600
    assert row["damage_per_year"] == pytest.approx(4e-6 * 365.25 * 24 / 21)
    assert row["life_years"] == pytest.approx(1 / row["damage_per_year"])


def test_daily_damage_and_equivalent_load(fleet):
    run(fleet, H)
    daily = [damage for (damage,) in fleet.rows("select damage * 1e12 from damage_daily")]
    assert daily == pytest.approx([13.5 + 32 + 256, 64 + 364.5, 256 + 108])
    assert fleet.one("from equivalent_load(3, 8)")["equivalent_load"] == pytest.approx(
        5.1520, abs=5e-5
    )
    assert fleet.one("from equivalent_load(4, 8)")["equivalent_load"] == pytest.approx(
        5.7007, abs=5e-5
    )


def test_no_channel_passes_for_undamaged(fleet):
    fleet.put_days(clock(50), dead=np.full(50, 3.3), blank=np.full(50, np.nan), x=noise(50))
    fleet.run()
    status = "select channel, damage, status from damage_per_channel"
    assert fleet.rows(status) == [
        ("blank", None, "no data"),
        ("dead", None, "flat"),
        ("x", None, "no curve"),
    ]
    fleet.run(WELD)
    assert fleet.rows(status)[1:] == [("blank", None, "no data"), ("dead", None, "flat")]
    assert fleet.rows("select distinct damage from damage_daily where channel <> 'x'") == [(None,)]


def test_statistics_of_the_worked_example(fleet):
    run(fleet, [-1, -0.5, 0, 0.5, 1, 0.75, 0.5, 0.2, -0.2])
    row = fleet.rows(
        "select maximum - minimum, mean, rms, crest_factor, std, kurtosis from channel_stats"
    )
    assert row[0] == pytest.approx((2, 0.13889, 0.61396, 1.62878, 0.59804, 2.24616), abs=5e-6)


def test_statistics_survive_a_large_offset(fleet):
    x = 1e8 + noise(5000)
    run(fleet, x, step=60 * SECOND)
    row, d = fleet.one("from channel_stats"), x - x.mean()
    assert (row["std"], row["kurtosis"]) == pytest.approx((x.std(), (d**4).mean() / x.var() ** 2))


def test_coverage_counts_missing_samples_and_gaps(fleet):
    times, x = clock(10_000, 30 * SECOND), noise(10_000)
    x[100:600], x[9000:], x[700] = np.nan, np.nan, np.inf
    keep = np.r_[:2000, 5000:10_000]
    fleet.put_days(times[keep], x=x[keep])
    fleet.run()
    row = fleet.one("from channel_stats")
    assert (row["samples"], row["missing"], row["infinite"]) == (5499, 1500, 1)
    assert (row["recorded_seconds"], row["coverage"]) == pytest.approx((5499 * 30, 0.5499))


def test_a_cycle_belongs_to_the_utc_day_of_its_end(fleet):
    fleet.put("0", np.array([-DAY - 2, -DAY - 1, 5]), x=[0.0, 1, 0])
    fleet.run()
    days = "select date::text, (end_time at time zone 'UTC')::date::text from cycles order by 1"
    assert fleet.rows(days) == [("1969-12-30",) * 2, ("1970-01-01",) * 2]


def test_a_what_if_changes_nothing_and_equals_a_run(fleet):
    run(fleet, noise(200))
    other = fleet.configured(WELD.replace("3.0", "5.0") + 'residue = "repeat"\nscale = 2')
    before = fleet.stamps()
    views = ("damage_per_channel", "damage_daily", "range_exceedance", "from_to_matrix")
    supposed = [other.sql(f"from {view}") for view in views]
    assert fleet.stamps() == before
    cycles = rainlake.rainflow(noise(200), residue="repeat")
    assert supposed[0]["damage"][0] == pytest.approx(((2 * cycles.range) ** 5).sum() / 1e12)
    assert other.run().partitions == 0
    for view, table in zip(views, supposed, strict=True):
        assert_same(fleet.sql(f"from {view}"), table)
    with pytest.raises(RainlakeError, match="needs a recount"):
        fleet.configured(WELD + "gate = 1").sql("from cycles")


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("from damage_per_chanel", "Did you mean 'damage_per_channel'"),
        ("from range_exceedance(0)", "must be a positive"),
        ("from equivalent_load(-3, 1)", "must be positive"),
        ("from range_mean_histogram(1e-300, 1)", "too small for the value"),
        ("from weibull_bins(8.5, 2, 1e-9, 30)", "at most a million bins"),
        ("from weibull_bins(8.5, 2, 0, 30)", "must be positive"),
        ("select internal.reversed_amplitude('godman', 1, 1, 9)", "no mean-stress rule godman"),
        ("selec 1", "syntax error"),
        (" ", "empty"),
    ],
)
def test_bad_queries_are_explained(astm, query, message):
    with pytest.raises(RainlakeError, match=message):
        astm.lake.sql(query)


def test_days_after_a_sensor_died_do_not_lower_its_rate(fleet):
    run(fleet, [0, 9] * 12 + [3] * 48, step=HOUR)
    assert fleet.rows("select status from damage_daily") == [("ok",), ("flat",), ("flat",)]
    row = fleet.one("from damage_per_channel")
    assert row["damage_per_year"] == pytest.approx(365.25 * row["damage"])
    load = fleet.one("from equivalent_load_at(3, 1)")["equivalent_load"]
    assert load**3 == pytest.approx(1e12 * row["damage"] / 86_400)


def test_statements_without_rows(fleet):
    run(fleet, H)
    fleet.lake.sql("set threads = 1")
    fleet.lake.sql(f"copy (from cycles) to '{fleet.folder}/cycles.csv'")
    assert len((fleet.folder / "cycles.csv").read_text().splitlines()) == 1 + 7
