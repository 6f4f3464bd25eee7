"""The figures for a notebook hold the numbers of the SQL views."""

import shutil
import sys

import numpy as np
import pytest

import rainlake
from fleet import MAN_TEN, WELD, ask, clock, noise
from rainlake.errors import UsageError

VALUES = noise(24 * 6)


@pytest.fixture
def lake(fleet):
    fleet.put_days(clock(len(VALUES)), x=VALUES)
    steel = "".join(f"{key} = {value}\n" for key, value in MAN_TEN.items())
    fleet.run(f"{WELD}scale = 20.0\nprior_damage = 0.5\n[channels.strain_life]\n{steel}")
    return fleet.lake


def points(figure):
    return list(zip(figure.data[0].x, figure.data[0].y, strict=True))


def test_a_period_is_charted_as_sql_answers_for_it(lake):
    charts = lake.charts("a", "x", since="2026-01-02", until="2026-01-05")
    window = "since := '2026-01-02', until := '2026-01-05'"
    matrix = charts["range_mean"].data[0]
    width, mean_width = matrix.y[1] - matrix.y[0], matrix.x[1] - matrix.x[0]

    def rows(columns, macro):
        return ask(lake, f"select {columns} from {macro}, {window})").rows()

    assert [
        (matrix.y[i], matrix.x[j], count)
        for i, row in enumerate(matrix.customdata)
        for j, count in enumerate(row)
        if count
    ] == rows("range_low, mean_low, count", f"range_mean_histogram({width}, {mean_width}")
    assert points(charts["range_exceedance"]) == rows("count, range", f"range_exceedance({width}")
    assert points(charts["level_exceedance"]) == rows("count, level", "level_exceedance(null")
    by_range = rows("range_low, damage", f"damage_by_range({width}")
    np.testing.assert_allclose(points(charts["damage_by_range"]), by_range, rtol=1e-5)

    damage = ask(lake, "select damage from damage_between('2026-01-02', '2026-01-05')").item()
    counted, projected = charts["cumulative_damage"].data
    assert (counted.y[0], counted.y[-1]) == (0, pytest.approx(damage, rel=1e-5))
    assert (projected.x[-1], projected.y[-1]) == ("2026-01-08", pytest.approx(2 * damage, rel=1e-5))


def test_an_array_gives_the_charts_of_the_lake(lake):
    weld = rainlake.Assessment(curve=rainlake.Curve(m=3, log_c=12), scale=20, prior_damage=0.5)
    steel = rainlake.StrainLife(**MAN_TEN)
    own = rainlake.charts(rainlake.rainflow(VALUES), weld, history=VALUES, strain_life=steel)
    stored = lake.charts("a", "x")
    assert own.keys() == stored.keys() - {"event_traces"}
    assert own["range_mean"].data[0].customdata == stored["range_mean"].data[0].customdata
    for name in own.keys() - {"range_mean", "cumulative_damage"}:
        np.testing.assert_allclose(points(own[name]), points(stored[name]), rtol=1e-5)
    for charts in (own, stored):
        total = charts["cumulative_damage"].data[0].y[-1]
        assert total == pytest.approx(0.5 + weld.damage(rainlake.rainflow(VALUES)), abs=1e-6)

    worst = steel.loops(20 * VALUES).filter(count=1).sort("damage").row(-1, named=True)
    outline = own["hysteresis"].data[0]
    assert np.ptp(outline.y) == pytest.approx(worst["stress_range"], rel=1e-4)
    assert np.ptp(outline.x) == pytest.approx(1e6 * worst["strain_range"], rel=1e-4)
    lives, ranges = own["sn_curve"].data[1].x, np.array(own["sn_curve"].data[1].y)
    np.testing.assert_allclose(lives, 1e12 / ranges**3, rtol=1e-4)


def test_no_damage_is_drawn_where_it_is_unknown(caplog):
    assert list(rainlake.charts(rainlake.rainflow(VALUES))) == ["range_mean", "range_exceedance"]
    assert rainlake.charts(rainlake.rainflow([1, 1, 1])) == {}
    assert "damage is unknown" in caplog.text


def test_a_static_failure_is_marked():
    weak = rainlake.Assessment(curve="EN1993-1-9:71", ultimate_strength=100)
    charts = rainlake.charts(rainlake.rainflow([0, 50, 10, 60, 0, 200, 0]), weak)
    assert charts["damage_by_range"].layout.shapes[0].x0 == pytest.approx(200, abs=5)
    assert charts["cumulative_damage"].layout.shapes[0].x0 == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"assets": "b*"}, "No asset matches"),
        ({"channels": ["x", "y"]}, "No channel matches 'y'"),
        ({"since": "2026-01-02 06:00"}, "whole UTC days"),
        ({"since": "March"}, "not a date"),
        ({"since": "2026-01-02", "until": "2026-01-02"}, "must be after"),
    ],
)
def test_a_mistaken_scope_is_refused(fleet, options, message):
    fleet.put_days(clock(9), x=noise(9))
    fleet.run()
    with pytest.raises(UsageError, match=message):
        fleet.lake.report(fleet.folder / "r.html", **options)
    assert not (fleet.folder / "r.html").exists()


def test_a_report_never_replaces_the_data(cli, tmp_path):
    (file := tmp_path / "x.csv").write_text("x\n1\n3\n2\n")
    assert cli("count", file, "--report", file).status == 2
    assert file.read_text() == "x\n1\n3\n2\n"


@pytest.mark.slow
def test_the_demo_succeeds_without_the_extra(cli, demo_lake, tmp_path, monkeypatch):
    shutil.copytree(demo_lake._store.url, tmp_path / "data_lake")
    monkeypatch.setitem(sys.modules, "plotly", None)
    result = cli("demo")
    assert (result.status, "rainlake[report]" in result.err) == (0, True)
    assert not (tmp_path / "data_lake/report.html").exists()
