import warnings

import numpy as np
import pytest

from fleet import DAY, SECOND, START, clock
from rainlake import Assessment, Curve, rainflow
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
unrecorded = "idle"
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
    daily = fleet.sql("from spectral_damage_daily")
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
    daily = fleet.sql("from spectral_damage_daily where channel = 'x_weld'")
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


def band(low, high, size=40_000):
    """Gaussian noise of unit variance between two frequencies, sampled at 10 Hz."""
    hertz = np.fft.rfftfreq(size, 0.1)
    phases = np.exp(2j * np.pi * np.random.default_rng(1).random(len(hertz)))
    values = np.fft.irfft(((low <= hertz) & (hertz <= high)) * phases)
    return values / values.std()


def test_segments_that_miss_the_damaging_cycles_are_named(fleet):
    waves, resonance, slow = band(0.024, 0.064), band(1.5, 2), np.sin(np.linspace(0, 6.28, 40_000))
    signals = {
        "x_weld_waves": waves,
        "x_weld_cutoff": waves,  # rainflow gives no damage to compare with
        "x_weld_mixed": waves + 0.25 * resonance,
        "x_weld_tide": 100 * slow + resonance,
        "x_weld_drift": 6 * slow + band(0, 0.2) + resonance,  # most variance, but little damage
        "x_weld_calm": waves / 100,
    }
    fleet.put(0, clock(40_000, SECOND // 10), **signals)
    fleet.put(1, day(1), x_weld_calm=X)
    cutoff = '[[channels]]\nmatch = "*cutoff"\ncurve = "EN1993-1-9:160"\n'
    fleet.run(CONFIG.replace("knee_cycles = 1e7\nm2 = 5.0", "") + cutoff)
    columns = "channel[8:], status, suggested_segment_samples, dirlik_damage / rainflow_damage"
    total = {n: row for n, *row in fleet.rows(f"select {columns} from spectral_damage_per_channel")}
    query = f"select {columns} from spectral_damage_daily where date = '2026-01-01'"
    daily = {name: row for name, *row in fleet.rows(query)}
    short = ["segment too short", 1024]
    wanted = dict.fromkeys(["waves", "cutoff", "mixed", "calm"], short)
    wanted |= {"tide": ["segment too short", None], "drift": ["ok", None]}
    assert {name: row[:2] for name, row in daily.items()} == wanted
    assert {name: row[:2] for name, row in total.items()} == wanted | {"calm": ["ok", None]}
    assert max(total[name][2] for name in ("waves", "mixed", "tide")) < 0.6 < total["drift"][2]

    def on_arrays(name, size):
        values = signals[f"x_weld_{name}"]
        psd = Psd.from_samples(values, rate=10, segment_samples=size)
        return psd.damage(WELD, seconds=4000) / WELD.damage(rainflow(values))

    with warnings.catch_warnings(action="error"):
        assert on_arrays("drift", 128) == pytest.approx(total["drift"][2])
        assert [on_arrays(n, 1024) for n in ("waves", "mixed")] == pytest.approx([1, 1], abs=0.15)
    for name, advice in {"waves": "=1024", "mixed": "=1024", "tide": "No segment"}.items():
        with pytest.warns(RuntimeWarning, match=advice):
            on_arrays(name, 128)
