"""The demo's decisions, against the truth that its generator knows."""

import pytest

import rainlake
from fleet import ask
from rainlake.demo.fleet import UNGAUGED, true_strains
from rainlake.demo.loads import MODES, RING, WIND_DEGREES


def test_a_turbine_without_gauges_is_estimated_within_ten_percent(demo_lake):
    rows = ask(demo_lake, "from lifetime_damage where basis = 'other assets'")
    assert set(rows["status"]) == {"ok"}
    truth = {}
    for asset in UNGAUGED:
        for channel, strain in true_strains(asset).items():
            cycles = rainlake.rainflow(0.21 * strain.astype(float))
            truth[asset, channel] = (cycles.count * cycles.range**3).sum() / 10**12.164
    found = {(a, c): damage for a, c, damage in rows["asset", "channel", "estimated_damage"].rows()}
    assert found == pytest.approx(truth, rel=0.1)


def test_the_worst_angle_lies_in_the_wind_and_between_the_gauges(demo_lake):
    worst = ask(demo_lake, "select angle % 180 from damage_by_direction where is_worst")
    assert worst.to_series().to_list() == [WIND_DEGREES] * 4
    assert all(abs(angle % 180 - WIND_DEGREES) >= 30 for angle in RING.values())


def test_a_steady_operating_state_is_no_sensor_fault(demo_lake):
    assert ask(demo_lake, "from states where asset = 'turbine-05'")["label"].to_list() == MODES
    unwell = ask(demo_lake, "select channel from channel_health where status <> 'ok'")
    assert set(unwell["channel"]) == {"strain_blade", "strain_brace"}
