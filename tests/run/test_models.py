"""Strain-life and crack growth over the lake, against one pass over the whole history."""

import numpy as np
import pytest

import rainlake
from fleet import CRACK, DAY, MAN_TEN, START, clock, noise, section
from rainlake import RainlakeError
from rainlake.config.models import sequence_model
from rainlake.counting.samples import as_samples
from rainlake.run.assemble.model_run import ModelRun

STEEL = MAN_TEN | {"kt": 3.0}
TIMES, X = clock(24 * 6), noise(24 * 6, 5)


RULE = '[[channels]]\nmatch = "*/x"\nscale = 5\noffset = 40\n'
CONFIG = RULE + section("strain_life", STEEL) + section("crack", CRACK)


def in_one_pass(name, keys, x):
    model = sequence_model(name, keys)
    turns = rainlake.turning_points(x)
    state, at, _ = model.advance(None, as_samples(5 * x[turns] + 40))
    return model.figures(state) | {"failed": None if at is None else turns[at]}


def assert_exact(fleet, x):
    strain, crack = (
        fleet.one("from strain_life_per_channel"),
        fleet.one("from crack_growth_per_channel"),
    )
    assert strain["damage"] == in_one_pass("strain_life", STEEL, x)["damage"] > 0
    assert crack["crack_size"] == in_one_pass("crack", CRACK, x)["crack_size"] > 0.001


@pytest.fixture
def replayed(monkeypatch):
    days, after = set(), ModelRun.after

    def spy(run, last, day, points):
        days.add(day - START // DAY)
        return after(run, last, day, points)

    monkeypatch.setattr(ModelRun, "after", spy)
    return days


def test_appended_data_goes_on_and_late_data_replays(fleet, replayed):
    x = X.copy()
    x[46:50], x[70:75] = [1, 2, 3, 4], 7  # a slope and a plateau across midnight
    late = np.arange(144) // 24 == 3
    fleet.put_days(TIMES[:120][~late[:120]], x=x[:120][~late[:120]], other=x[:96])
    fleet.run(CONFIG)
    assert_exact(fleet, x[:120][~late[:120]])

    for rows, days in ((np.arange(144) >= 120, {5}), (late, {3, 4, 5})):
        replayed.clear()
        fleet.put_days(TIMES[rows], x=x[rows])
        fleet.run()
        assert replayed == days
    assert_exact(fleet, x)
    total = fleet.one("from strain_life_per_channel")["damage"]
    assert fleet.rows("select sum(damage) from strain_life_daily") == [(pytest.approx(total),)]
    sizes = fleet.sql("from crack_growth_daily")["crack_size"]
    assert len(sizes) == 6
    assert sizes.is_sorted()

    replayed.clear()
    assert fleet.run(CONFIG + '[[channels]]\nmatch = "*"\ncurve = "IIW:71"').assets == 1
    assert not replayed
    assert fleet.run(CONFIG.replace("kt = 3.0", "kt = 2.0")).partitions == 0
    assert fleet.one("from strain_life_per_channel")["damage"] < total


def test_projections_agree_with_the_closed_form(fleet):
    fleet.put_days(clock(480, DAY // 240), x=np.tile([-8.0, 12], 240))  # 0 to 100 MPa
    fleet.run(CONFIG + "detectable_size = 0.001\ninspection_safety_factor = 2\n")
    row, years = fleet.one("from crack_growth_per_channel"), 723_861 / 120 / 365.25
    assert row["critical_size"] == pytest.approx(0.09135, rel=1e-4)
    assert (row["growth_years"], 2 * row["inspection_interval_years"]) == pytest.approx(
        [years] * 2, rel=0.03
    )
    initiation = fleet.one("from strain_life_per_channel")["life_years"]
    assert row["total_life_years"] == initiation + row["growth_years"]


def test_a_critical_crack_has_its_time_and_raises_an_alert(fleet, cli):
    x = np.where(np.arange(144) == 77, 300, X)
    fleet.put_days(TIMES, x=x)
    fleet.run(RULE + section("crack", CRACK))
    row = fleet.one(
        "select status, epoch_ns(critical_time) as ns, years_to_critical from crack_growth_per_channel"
    )
    assert row == {"status": "critical", "ns": TIMES[77], "years_to_critical": 0}
    checked = cli("check", "--lake", fleet.path)
    assert (checked.status, "crack size" in checked.out) == (1, True)


def test_a_missing_constant_fails_that_channel_alone(fleet):
    fleet.put_days(TIMES, x=X, y=X, dead=0 * X)
    partial = {key: value for key, value in STEEL.items() if key != "cyclic_n"}
    config = CONFIG.replace("*/x", "*") + '[[channels]]\nmatch = "*/y"\n[channels.crack]\nm = -3\n'
    for _ in range(2):
        (problem,) = fleet.run(config).problems
        assert "crack of 'y': m:" in problem
    statuses = "select channel, status, crack_size is null from crack_growth_per_channel order by 1"
    assert fleet.rows(statuses) == [
        ("dead", "flat", True),
        ("x", "ok", False),
        ("y", "error", True),
    ]
    assert (
        "cyclic_n: this key is required"
        in fleet.run(RULE + section("strain_life", partial)).problems[0]
    )
    with pytest.raises(RainlakeError, match="Did you mean 'toughness'"):
        fleet.run(RULE + "[channels.crack]\ntoughnes = 3")


def test_a_what_if_does_not_answer_with_an_outdated_model(fleet):
    fleet.put_days(TIMES, x=X)
    fleet.run(CONFIG)
    other = fleet.configured(CONFIG.replace("scale = 5", "scale = 6"))
    assert len(other.sql("from damage_per_channel")) == 1
    with pytest.raises(RainlakeError, match="changes a strain-life or crack model"):
        other.sql("from crack_growth_per_channel")
