"""The page, in a headless browser."""

import csv
import shutil
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from fleet import SECOND, WELD, Fleet, clock, noise

ODD = "=</SCRIPT><b id=odd>'\"{x}&amp;"
UNIT = "<a href='x'>N</a>"
CONFIG = f"""{WELD.replace('"*"', '"*/s*"')}unit = "{UNIT}"
[[channels]]
match = "b/s2"
ultimate_strength = 15.0
"""
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    found = list(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])))
    if not found:
        pytest.skip("no Chromium or Chrome is on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found[0], args=[*QUIET, "--disable-quic"])


@pytest.fixture
def visit(browser):
    """Opens a file, and fails the test on any console error or request."""
    page, faults = browser.new_page(), []
    page.set_default_timeout(20_000)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on(
        "request", lambda r: urlsplit(r.url).scheme in ("file", "data", "blob") or faults.append(r)
    )

    def go(file, drawn=True):
        page.goto(file.as_uri())
        if drawn:
            page.wait_for_selector("#channel[data-place]")
        return page

    yield go
    page.close()
    assert faults == []


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Healthy, dead, unassessed, failed and oddly named channels, and an unreadable file."""
    fleet, times = Fleet(tmp_path_factory.mktemp("report")), clock(96)
    fleet.put_days(times, s1=noise(96), s_dead=np.ones(96), **{ODD: noise(96, 1)})
    fleet.put_days(times, "b", s1=3 * noise(96, 2), s2=3 * noise(96, 3))
    fleet.put_days(times, "=c", s1=noise(96, 4) / 2)[1].write_bytes(b"torn")
    fleet.run(CONFIG)
    fleet.lake.report(fleet.folder / "report.html")
    return fleet


def column(page, number):
    cells = page.locator(f"#ranking tbody tr:visible td:nth-child({number})")
    return cells.evaluate_all("cells => cells.map(cell => cell.dataset.value)")


def choose(page, name):
    row = page.locator("#ranking tr", has=page.get_by_text(name, exact=True))
    row.locator("a").click()
    page.wait_for_selector(f"#channel[data-place='{row.get_attribute('data-place')}']")


def plotted(page, chart):
    return page.evaluate(f"document.getElementById('chart-{chart}').data[0]")


def test_the_ranking_is_that_of_sql_and_can_be_searched_sorted_and_exported(mixed, visit):
    page = visit(mixed.folder / "report.html")
    wanted = mixed.rows(
        "select asset || ' / ' || channel, estimated_damage from damage_per_channel order by 2 desc, 1"
    )
    assert column(page, 1) == [name for name, _ in wanted]
    assert [float(d) if d else None for d in column(page, 2)] == pytest.approx(
        [damage for _, damage in wanted]
    )
    with page.expect_download() as download:
        page.click("#export")
    lines = download.value.path().read_text(encoding="utf-8-sig").splitlines()
    assert {"'=c / s1", f"a / {ODD}"} < {row[0] for row in csv.reader(lines)}

    page.click("th:has-text('Damage')")
    assert column(page, 1)[:4] == ["=c / s1", "a / s1", "b / s1", "b / s2"]
    page.fill("#search", "S2 static")
    assert column(page, 1) == ["b / s2"]


def test_plotted_numbers_are_those_of_sql(mixed, visit):
    page = visit(mixed.folder / "report.html")
    choose(page, "a / s1")
    mine = "where asset = 'a' and channel = 's1'"
    daily = mixed.sql(f"from damage_daily {mine}")["damage"]
    assert plotted(page, "cumulative_damage")["y"][1:] == pytest.approx(daily.cum_sum(), rel=1e-5)
    fleet = plotted(page, "map")
    assert fleet["z"][fleet["y"].index("a")] == pytest.approx(daily, rel=1e-5)
    levels = mixed.sql(f"from level_exceedance {mine}")
    assert plotted(page, "level_exceedance")["x"] == levels["count"].to_list()
    assert page.text_content("#chart-range_mean .ytitle") == f"Range ({UNIT})"


def test_nothing_unknown_reads_as_undamaged_even_on_a_phone(mixed, visit):
    page = visit(mixed.folder / "report.html")
    assert "=c Not counted" in page.inner_text("#attention")
    assert "static strength" in page.inner_text("#attention")
    page.set_viewport_size({"width": 390, "height": 800})
    for name, words in {
        "=c / s1": "may be too low",
        "b / s2": "static strength",
        "a / s_dead": "Check the sensor",
        f"a / {ODD}": "No S-N curve",
    }.items():
        choose(page, name)
        assert page.inner_text("#name") == name
        assert words in page.inner_text("#caveat")
    assert page.locator("#odd, #chart-cumulative_damage").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 390


@pytest.mark.slow
def test_a_limited_report_ranks_its_period(mixed, visit, cli, tmp_path):
    scope = ["--asset", "a", "--asset", "b*", "--channel", "s1", "--since", "2026-01-03"]
    assert cli("report", "--lake", mixed.path, "--output", "part.html", *scope).status == 0
    page = visit(tmp_path / "part.html")
    wanted = "from damage_between('2026-01-03', null) where channel = 's1' and asset <> '=c'"
    assert list(map(float, column(page, 2))) == pytest.approx(mixed.sql(wanted)["damage"])
    assert "Years left, whole history" in page.inner_text("#ranking")
    plan = page.inner_text("#decision")
    assert "whole history" in plan and "all channels" in plan and "=c" not in plan
    assert "<" not in plan
    assert "Inspect b now." in plan  # for its static failure in s2


@pytest.mark.slow
def test_one_file_needs_no_lake(visit, cli, tmp_path):
    (tmp_path / "rig.csv").write_text("load,still\n0,1\n100,1\n0,1\n")
    (tmp_path / "weld.toml").write_text(WELD)
    assert cli("count", "rig.csv", "--report", "rig.html", "--config", "weld.toml").status == 0
    load, still = column(visit(tmp_path / "rig.html"), 2)
    assert (float(load), still) == (pytest.approx(100**3 / 1e12), "")


@pytest.mark.slow
def test_an_empty_lake_says_so(fleet, visit):
    fleet.path.mkdir()
    fleet.run()
    fleet.lake.report(fleet.folder / "empty.html")
    assert "No results yet" in visit(fleet.folder / "empty.html", drawn=False).inner_text("main")


@pytest.mark.slow
def test_a_lake_without_curves_is_not_given_the_all_clear(fleet, visit):
    fleet.put_days(clock(9), x=noise(9))
    fleet.run()
    fleet.lake.report(fleet.folder / "bare.html")
    page = visit(fleet.folder / "bare.html")
    assert "damage is unknown" in page.inner_text("#attention")
    assert "No date can be given for a" in page.inner_text("#decision")


DECISIONS = f"""{WELD.replace('"*"', '"*/s*"')}scale = 200.0
reliability = {{ miner_cov = 0.3, stress_cov = 0.2, log_life_std = 0.2, target_annual_beta = 3.3 }}
[[assets]]
match = "a"
in_service = 1990-01-01
[[assets]]
match = "old"
retired = 2026-01-04
[[directions]]
name = "<b id=odd>ring"
ring = ["s1", "s2", "s3"]
step_degrees = 30
[[conditions]]
channel = "wind"
width = 5.0
"""


@pytest.mark.slow
def test_the_page_opens_with_the_plan_and_ranks_angles_and_ungauged_assets(fleet, visit):
    times, load, wind = clock(96, 600 * SECOND), noise(96), 5.0 + np.arange(96) % 10
    ring = {f"s{n + 1}": load * np.cos(np.radians(120 * n - 30)) for n in range(3)}
    fleet.put_days(times, wind=wind, **ring)
    fleet.put_days(times, "b", wind=wind)
    fleet.put_days(times, "old", wind=wind)
    fleet.run(DECISIONS)
    fleet.lake.report(fleet.folder / "plan.html")
    page, plan = visit(fleet.folder / "plan.html"), fleet.sql("from inspection_plan")

    shown = page.locator("#decision tbody tr").all_inner_texts()
    assert plan["asset"].to_list() == ["a", "b"]
    for text, row in zip(shown, plan.iter_rows(named=True), strict=True):
        assert text.startswith(row["asset"]) and str(row["due_date"]) in text
        assert f"<b id=odd>ring / {row['detail']}" in text
    assert "from a alone" in shown[1] and "set in_service" in shown[1]
    assert "Inspect with it: s1" in shown[0] and "left out: old" in page.inner_text("#decision")
    assert page.inner_text("#decision h2").startswith("Inspect a")

    ranked = dict(zip(column(page, 1), column(page, 2), strict=True))
    names = [f"{a} / {c} / {d}" for a, c, d in plan["asset", "channel", "detail"].rows()]
    assert [float(ranked[name]) for name in names] == pytest.approx(plan["estimated_damage"])
    assert page.inner_text("#name") == "a / <b id=odd>ring"
    outline, _, gauges = page.evaluate("document.getElementById('chart-damage_by_direction').data")
    shape = np.abs(np.cos(np.radians(np.array(outline["theta"]) - 30))) ** 3
    assert outline["r"] == pytest.approx(shape * plan["estimated_damage"][0], rel=1e-4, abs=1e-9)
    assert gauges["theta"] == [0, 120, 240]
    marks = page.evaluate("document.getElementById('chart-reliability').data.at(-1)")
    assert (marks["x"], marks["y"]) == ([str(plan["due_date"][0])], [3.3])
    with page.expect_download() as download:
        page.click("figure:has(#chart-reliability) button")
    assert download.value.path().read_bytes().startswith(b"\x89PNG")

    choose(page, "a / s1")
    measured = plotted(page, "damage_by_condition")
    choose(page, "b / s1")
    filled = plotted(page, "damage_by_condition")
    assert (measured["name"], filled["name"]) == ("Measured", "Filled from the bin's mean")
    assert (filled["x"], filled["y"]) == ([7.5, 12.5], pytest.approx(measured["y"], rel=1e-4))
    assert page.locator("#odd, .modebar").count() == 0
