import FLife
import numpy as np
import pytest
from scipy import signal

from fleet import clock
from rainlake import Assessment, Curve, rainflow
from rainlake.errors import DataError, UsageError
from rainlake.life.spectral.psd import Psd
from rainlake.life.spectral.welch import Spectral, Welch

CURVE = Curve(m=3.0, log_c=12.0)
BOX = Psd([10, 50], [10, 10])
MS = 10**6
X = np.random.default_rng(0).normal(50, 10, 200_000)


def welch(times, samples, cuts=()):
    estimate = Welch(Spectral())
    for batch in zip(np.split(times, cuts), np.split(samples, cuts), strict=True):
        estimate.add(*batch)
    return estimate.row()


@pytest.mark.parametrize("cuts", [[], [1, 1, 2, 1023, 1024, 1536, 150_000], range(0, 200_000, 333)])
@pytest.mark.parametrize("kind", ["f4", "f8"])
def test_welch_is_scipys_in_any_batches(cuts, kind):
    samples = X.astype(kind)
    row = welch(clock(len(X), 10 * MS), samples, list(cuts))
    frequencies, densities = signal.welch(samples.astype(float), 100, nperseg=1024)
    np.testing.assert_allclose(row["psd"], densities, rtol=1e-10)
    assert row["frequency_step"] == pytest.approx(frequencies[1])
    assert row["seconds"] == pytest.approx(len(X) // 512 * 5.12)


def test_jitter_is_tolerated():
    row = welch(np.random.default_rng(1).integers(9 * MS, 11 * MS, len(X)).cumsum(), X)
    assert row["seconds"] == pytest.approx(1996.8, rel=1e-3)
    assert row["m2"] == pytest.approx(welch(clock(len(X), 10 * MS), X)["m2"], rel=1e-3)


def test_a_step_across_a_gap_adds_no_power():
    after = np.arange(len(X)) >= 70_000
    row = welch(clock(len(X), 10 * MS) + after * 10 * MS, X + after * 1e4)
    assert row["m0"] == pytest.approx(100, rel=0.02)
    assert row["seconds"] == pytest.approx(1996.8 - 5.12)


def test_the_rate_that_covers_most_time_is_used():
    fast = np.arange(len(X)) < 150_000
    row = welch(np.where(fast, MS, 10 * MS).cumsum(), np.where(fast, 9 * X, X), [777, 150_100])
    assert row["frequency_step"] == pytest.approx(100 / 1024)
    assert row["m0"] == pytest.approx(100, rel=0.03)


def test_no_psd_is_named():
    assert welch(clock(1023), X[:1023])["status"] == "too short"
    assert welch(np.resize([MS, 9 * MS], len(X)).cumsum(), X)["status"] == "uneven sampling"


def test_check_values():
    found = BOX.m0, BOX.crossing_rate, BOX.peak_rate, BOX.alpha1, BOX.alpha2
    assert found == pytest.approx((400, 32.1455, 38.8795, 0.93326, 0.82680), rel=1e-5)
    wanted = {"narrow_band": 7.7354e-6, "dirlik": 6.9924e-6, "tovo_benasciutti": 6.8515e-6}
    damages = {method: BOX.damage(CURVE, seconds=1, method=method) for method in wanted}
    assert damages == pytest.approx(wanted, rel=1e-5)


@pytest.mark.parametrize("width", [1e-2, 5e-3, 1e-3, 1e-9])
@pytest.mark.parametrize("method", ["dirlik", "tovo_benasciutti"])
def test_a_single_line_is_a_narrow_band(width, method):
    line = Psd([1, 1 + width], [1e4 / width] * 2)
    narrow_band = line.damage(CURVE, seconds=1, method="narrow_band")
    assert line.damage(CURVE, seconds=1, method=method) == pytest.approx(narrow_band, rel=1e-4)


def test_dirlik_is_near_rainflow_on_a_gaussian_signal():
    stress = signal.sosfilt(signal.butter(4, [2, 10], "band", fs=200, output="sos"), X - 50)
    ratio = Psd.from_samples(stress, rate=200).damage(CURVE, seconds=1000) / Assessment(
        curve=CURVE
    ).damage(rainflow(stress))
    assert ratio == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("m", [3.0, 7.5])
def test_against_flife(m):
    hertz = np.linspace(0, 100, 20_001)
    power = 9 * np.exp(-((hertz - 10) ** 2) / 8) + np.exp(-((hertz - 60) ** 2) / 50)
    data = FLife.SpectralData(input={"PSD": power, "f": hertz})
    peers = {"narrow_band": "Narrowband", "dirlik": "Dirlik", "tovo_benasciutti": "TovoBenasciutti"}
    for method, peer in peers.items():
        life = getattr(FLife, peer)(data).get_life(C=1e12 / 2**m, k=m)  # its C is for amplitudes
        found = Psd(hertz, power).damage(Curve(m=m, log_c=12.0), seconds=life, method=method)
        assert found == pytest.approx(1, rel=1e-5)


def test_factors_and_the_upper_slope_apply_but_no_mean_stress_rule():
    assessment = Assessment(
        curve=Curve(m=3.0, log_c=12.0, knee_cycles=1e7, m2=5.0, cutoff_cycles=1e8),
        scale=-2.0,
        offset=100.0,
        stress_concentration=1.5,
        strength_factor=2.0,
        mean_stress="goodman",
        ultimate_strength=150.0,
    )
    assert BOX.damage(assessment, seconds=1) == pytest.approx(BOX.damage(CURVE, seconds=6**3))


def test_missing_samples_are_gaps():
    psd = Psd.from_samples(np.where(np.arange(len(X)) == 70_000, np.nan, X), rate=3)
    assert psd.rms == pytest.approx(10, rel=0.01)
    assert psd.seconds == pytest.approx(389 * 512 / 3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Psd([1], [1]), "two or more"),
        (lambda: Psd([2, 1], [1, 1]), "rise"),
        (lambda: Psd([1, 2], [1, -1]), "0 or more"),
        (lambda: Psd.from_samples(np.full(5000, 0.1), rate=1), "dead"),
        (lambda: Psd.from_samples(X[:9], rate=1), "too short"),
        (lambda: Psd.from_samples(np.resize([1, 2, np.nan], 5000), rate=1), "gaps"),
        (lambda: Psd.from_samples(np.resize([1, np.nan, 2, np.nan], 5000), rate=1), "gaps"),
        (lambda: Psd.from_samples(X, rate=0), "rate"),
        (lambda: Spectral(segment_samples=101), "segment_samples"),
        (lambda: BOX.damage(CURVE, seconds=-1), "seconds"),
        (lambda: BOX.damage(CURVE, seconds=1, method="dirlick"), "'dirlik'"),
        (lambda: BOX.damage(Assessment(), seconds=1), "needs a curve"),
        (
            lambda: BOX.damage(Curve(stress="range", intercept=900.0, slope=-90.0), seconds=1),
            "log-linear",
        ),
        (
            lambda: BOX.damage(Curve(m=5.0, log_c=16.0, knee_cycles=1e6, m2=3.0), seconds=1),
            "concave",
        ),
    ],
)
def test_refusals(make, message):
    with pytest.raises((DataError, UsageError), match=message):
        make()
