import numpy as np
import pytest

from fleet import DAY, SECOND, START, clock
from rainlake import Assessment, Curve
from rainlake.life.spectral.psd import Psd

CONFIG = """
[curves.weld]
m = 3.5
log_c = 12.0
knee_cycles = 1e7
m2 = 5.0

[[channels]]
match = "*/x_*"
scale = -2.0
load_factor = 1.1
stress_concentration = 1.2
strength_factor = 1.3
spectral = { segment_samples = 128 }

[[channels]]
match = "*/x_weld*"
curve = "weld"
"""
REFUSED_CURVES = """
[curves.linear]
stress = "range"
intercept = 900.0
slope = -90.0

[curves.concave]
m = 5.0
log_c = 16.0
knee_cycles = 1e6
m2 = 3.0

[[channels]]
match = "*/x_linear"
curve = "linear"

[[channels]]
match = "*/x_concave"
curve = "concave"
"""
WELD = Assessment(
    curve=Curve(m=3.5, log_c=12.0),
    scale=-2.0,
    load_factor=1.1,
    stress_concentration=1.2,
    strength_factor=1.3,
)
SIZE = 4096
X = np.convolve(np.random.default_rng(0).normal(0, 9, SIZE), np.hanning(7), "same")


def day(number):
    return clock(SIZE, SECOND // 4, START + number * DAY)


@pytest.mark.parametrize("files", [1, 7])
def test_sql_is_numpy_whatever_the_files(fleet, files):
    days = [X, np.where(np.arange(SIZE) == 999, np.nan, 2 * X), X[::-1] + 70]
    times, values = np.concatenate([day(n) for n in range(3)]), np.concatenate(days)
    for name, rows in enumerate(np.array_split(np.arange(len(times)), files)):
        fleet.put(name, times[rows], x_weld=values[rows])
    fleet.run(CONFIG)
    daily = fleet.lake.sql("from spectral_damage_daily")
    total = fleet.one("from spectral_damage_per_channel")
    psds = [Psd.from_samples(each, rate=4, segment_samples=128) for each in days]
    for method in ("dirlik", "narrow_band", "tovo_benasciutti"):
        wanted = [
            psd.damage(WELD, seconds=np.isfinite(each).sum() / 4, method=method)
            for psd, each in zip(psds, days, strict=True)
        ]
        np.testing.assert_allclose(daily[f"{method}_damage"], wanted, rtol=1e-9)
        np.testing.assert_allclose(total[f"{method}_damage"], sum(wanted), rtol=1e-9)
    table = fleet.rows("select frequency, density from psd where date = '2026-01-02'")
    np.testing.assert_allclose(table, np.c_[psds[1].frequencies, psds[1].densities], rtol=1e-9)
    assert total["status"] == "ok"


def test_what_has_no_spectral_damage_is_named_and_lowers_no_total(fleet):
    others = dict.fromkeys(["x_bare", "x_concave", "x_linear", "y"], X)
    uneven = START + DAY + np.resize([SECOND // 9, SECOND], SIZE).cumsum()
    fleet.put(0, day(0), x_weld=X, x_weld_dead=np.ones(SIZE), **others)
    fleet.put(1, uneven, x_weld=X, x_weld_uneven=X)
    fleet.put(2, day(2)[:100], x_weld=X[:100])
    fleet.put(3, day(3), x_weld=np.ones(SIZE))
    fleet.run(CONFIG + REFUSED_CURVES)
    daily = fleet.lake.sql("from spectral_damage_daily where channel = 'x_weld'")
    assert daily["status"].to_list() == ["ok", "uneven sampling", "too short", "flat"]
    assert daily["dirlik_damage"][1:].is_null().all()
    total = fleet.one("from spectral_damage_per_channel where channel = 'x_weld'")
    share = daily["recorded_seconds"][0] / daily["recorded_seconds"][:3].sum()
    assert (total["status"], total["days_without_psd"]) == ("extrapolated", 2)
    assert total["psd_share"] == pytest.approx(share)
    assert total["dirlik_damage"] == pytest.approx(daily["dirlik_damage"][0] / share)
    query = "select channel, status from spectral_damage_per_channel where dirlik_damage is null"
    assert dict(fleet.rows(query)) == {
        "x_bare": "no curve",
        "x_concave": "concave curve",
        "x_linear": "log-linear curve",
        "x_weld_dead": "flat",
        "x_weld_uneven": "uneven sampling",
    }
