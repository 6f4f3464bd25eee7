"""Reliability in SQL, against closed forms, the arrays and Monte Carlo."""

from datetime import date, timedelta

import duckdb
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtr

from fleet import DAY, MAN_TEN, MINUTE, START, Fleet, clock, section
from rainlake import Assessment, RainlakeError, Reliability, rainflow
from rainlake.query.catalogue_file import refresh_catalogue

KEYS = {"miner_cov": 0.3, "stress_cov": 0.2, "log_life_std": 0.2, "target_annual_beta": 3.3}
FINDS = {"detection": "normal", "initial_depth_mm": 0.15, "critical_depth_mm": 25.0}
TIMES = clock(2 * 1440, MINUTE)
YEARS, END = 2 / 365.25, date(2026, 1, 3)
X = np.convolve(np.random.default_rng(0).normal(0, 9, len(TIMES)), np.hanning(15), "same")
CYCLES = rainflow(X)
CUBES = float(CYCLES.count @ CYCLES.range**3)
BEGINS = END - timedelta(round(20 * 365.25))


def rule(channel, curve, more="", **keys):
    return f'[[channels]]\nmatch = "*/{channel}"\ncurve = "{curve}"\n{more}\n' + section(
        "reliability", KEYS | keys
    )


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """`line` gathers a damage of 1 in 60 years, and `old` has served for 20 of them."""
    fleet = Fleet(tmp_path_factory.mktemp("reliability"))
    channels = dict.fromkeys(
        ["line", "measured", "medians", "knee", "quiet", "inspected", "prior"], X
    )
    fleet.put_days(TIMES, "new", **channels, dead=0 * X)
    fleet.put_days(TIMES, "old", **channels)
    fleet.run(
        f"[curves.line]\nm = 3.0\nlog_c = {np.log10(60 * CUBES / YEARS)}\n"
        + rule("line", "line", **FINDS)
        + rule("measured", "line", stress_cov=0.1)
        + rule("medians", "line", medians=True)
        + rule("knee", "EN1993-1-9:71", "scale = 0.5", **FINDS)
        + rule("quiet", "EN1993-1-9:71", f"scale = {27 / CYCLES.range.max()}")
        + rule("dead", "line")
        + rule("prior", "line", "prior_damage = 0.5")
        + rule("inspected", "line", **FINDS)
        + f"clean_inspections = [{END}, 2999-01-01]\n"
        + f'[[assets]]\nmatch = "old"\nin_service = {BEGINS}\n'
        + '[[details]]\nname = "weld"\nmatch = "old/knee"\nstress_concentration = 4.0\n'
    )
    views = (
        "reliability_per_channel",
        "reliability_per_detail",
        "reliability_by_year",
        "limit_checks",
        "inspection_plan",
    )
    fleet.views = dict(zip(views, fleet.answers([f"from {each}" for each in views]), strict=True))
    fleet.now = {
        row[:2]: dict(zip(fleet.views[views[0]].columns, row, strict=True))
        for row in fleet.views[views[0]].rows()
    }
    return fleet


def years_until(day, start=BEGINS):
    return (day - start).days / 365.25


def test_the_normal_distribution_agrees_with_scipy(site):
    query = """
        select x, internal.normal_tail(abs(x)), internal.reliability_index(internal.normal_tail(abs(x)))
        from (select n::double / 20 as x from range(730) as steps(n))
    """
    x, tail, back = np.array(site.rows(query)).T
    assert_allclose(tail, ndtr(-x), 1e-8)
    assert_allclose(back, x, atol=1e-7)


def test_one_slope_gives_the_closed_form(site):
    old = site.now["old", "line"]
    assert old["beta"] == pytest.approx(2.5222, abs=1e-4)
    assert old["failure_probability"] == pytest.approx(5.831e-3, 1e-3)
    assert old["annual_probability"] == pytest.approx(9.777e-4, 2e-3)
    assert site.now["old", "medians"]["failure_probability"] == pytest.approx(6.163e-3, 1e-3)
    assert years_until(old["target_date"]) == pytest.approx(15.04, abs=0.02)
    assert years_until(site.now["old", "measured"]["target_date"]) == pytest.approx(25.92, abs=0.03)
    line = Reliability(**KEYS).forecast(1 / 60, m=3)
    assert site.now["new", "line"]["beta"] == pytest.approx(line.beta(YEARS), abs=1e-4)
    assert site.now["new", "prior"]["annual_beta"] == pytest.approx(
        line.annual_beta(30 + YEARS), abs=2e-3
    )


@pytest.mark.parametrize("channel", ["knee", "quiet"])
def test_a_knee_and_a_cut_off_are_integrated(site, channel):
    assessment = Assessment(
        curve="EN1993-1-9:71", scale=0.5 if channel == "knee" else float(27 / CYCLES.range.max())
    )
    wanted = Reliability(**KEYS).forecast(CYCLES, assessment, years=YEARS)
    rows = site.views["reliability_by_year"].filter(asset="old", channel=channel).head(70)
    assert_allclose(rows["beta"], wanted.beta(rows["year"].to_numpy()), atol=0.02)
    assert_allclose(rows["annual_beta"], wanted.annual_beta(rows["year"].to_numpy()), atol=0.02)


def test_a_detail_agrees_with_monte_carlo(site):
    random, factors = np.random.default_rng(1), np.geomspace(0.3, 3, 200)

    def lognormal(cov):
        return random.lognormal(-np.log(1 + cov**2) / 2, np.sqrt(np.log(1 + cov**2)), 10**6)

    damage = [
        Assessment(curve="EN1993-1-9:71", scale=2 * float(b)).damage(CYCLES) * 20 / YEARS
        for b in factors
    ]
    resistance = lognormal(0.3) * 10 ** (0.2 * random.normal(2, 1, 10**6))
    failed = np.interp(lognormal(0.2), factors, damage) >= resistance
    assert site.views["reliability_per_detail"]["failure_probability"].item() == pytest.approx(
        failed.mean(), 0.03
    )


def test_a_clean_inspection_moves_the_date(site):
    line = Reliability(**KEYS, **FINDS).forecast(1 / 60, m=3)
    after = years_until(site.now["old", "inspected"]["target_date"])
    assert after == pytest.approx(line.after_clean_inspection(20).years_to_target(), abs=0.1)
    at_30 = site.views["reliability_by_year"].filter(asset="old", channel="inspected", year=30)
    assert at_30["failure_probability"].item() == pytest.approx(5.013e-3, 3e-3)
    if site.now["new", "line"]["target_date"] > date.today():
        planned = years_until(site.now["new", "line"]["target_date_if_inspected"], date(2026, 1, 1))
        assert planned == pytest.approx(
            line.after_clean_inspection(line.years_to_target()).years_to_target(), abs=0.1
        )


def test_check_and_the_plan_follow_the_dates(site):
    checks = site.views["limit_checks"].filter(criterion="years to target reliability")
    breached = {row[:2] for row in checks.filter("breached").rows()}
    assert {("old", "line"), ("new", "dead"), ("new", "prior")} <= breached
    assert ("new", "quiet") not in breached
    assert (site.now["new", "dead"]["beta"], site.now["new", "dead"]["status"]) == (None, "flat")
    plan = site.views["inspection_plan"].filter(asset="new").row(named=True)
    assert (plan["channel"], plan["reason"], plan["status"]) == (
        "prior",
        "target reliability",
        "flat",
    )
    assert plan["due_date"] == site.now["new", "prior"]["target_date"]


@pytest.mark.slow
def test_a_stock_client_gives_the_same_plan(site):
    refresh_catalogue(site.lake._store)
    with duckdb.connect(site.path / "rainlake.duckdb", read_only=True) as client:
        assert client.sql("select asset, due_date, status from inspection_plan").fetchall() == (
            site.views["inspection_plan"].select("asset", "due_date", "status").rows()
        )


def test_no_uncertainty_has_a_default(fleet):
    fleet.put("0", clock(3, DAY // 4, START), x=np.arange(3.0))
    with pytest.raises(
        RainlakeError,
        match=r"a/x: reliability.*the uncertainties have no defaults. Give stress_cov",
    ):
        fleet.run('[[channels]]\nmatch = "*"\n' + section("reliability", {"miner_cov": 0.3}))


def test_strain_life_includes_the_time_in_service_before_the_record(fleet):
    fleet.put_days(TIMES, x=5 * X)
    model = '[[channels]]\nmatch = "*"\n' + section("strain_life", MAN_TEN)
    fleet.run(f"{model}[[assets]]\nin_service = 2025-12-28\n")
    found = fleet.one("from strain_life_per_channel")
    assert found["estimated_damage"] == pytest.approx(3 * found["damage"]) and found["damage"] > 0
