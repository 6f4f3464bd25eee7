"""Statistics of arrays, the RMS of a band, and quasi-static loads."""

import math
from dataclasses import asdict

import numpy as np
import pytest
from pytest import approx

from fleet import clock, noise
from rainlake import Psd, RainlakeError, is_quasi_static, signal_statistics

TIME = np.arange(20_000) / 100


def test_the_worked_example():
    s = signal_statistics([-1, -0.5, 0, 0.5, 1, None, 0.75, 0.5, 0.2, -0.2])
    found = s.samples, s.peak, s.peak_to_peak, s.mean, s.rms, s.crest_factor, s.std, s.kurtosis
    assert found == approx((9, 1, 2, 0.13889, 0.61396, 1.62878, 0.59804, 2.24616), abs=5e-6)
    assert s.variance == approx(0.59804**2, rel=2e-5)


@pytest.mark.parametrize("size", [1e-200, 1, 1e200])
def test_a_sine_of_any_size(size):
    sine = size * np.sin(2 * np.pi * TIME)
    found = signal_statistics(sine)
    assert (found.kurtosis, found.crest_factor, found.rms / size) == approx((1.5, 2**0.5, 0.5**0.5))
    assert sine.max() == size


def test_the_view_has_the_same_statistics(fleet):
    channels = {"a": noise(60), "b": noise(60) - 1e8, "c": np.full(60, 0.1), "d": np.zeros(60)}
    fleet.put_days(clock(60), **channels)
    fleet.run()
    names = list(asdict(signal_statistics([1])))
    rows = fleet.rows(f"select {', '.join(names)} from channel_stats order by channel")
    for row, values in zip(rows, channels.values(), strict=True):
        assert dict(zip(names, row, strict=True)) == approx(asdict(signal_statistics(values)))


def test_band_rms_of_a_table():
    psd = Psd([10, 50], [10, 10])
    assert (psd.band_rms(0), psd.band_rms(5, 12.5), psd.band_rms(60, 70)) == approx((20, 5, 0))
    assert Psd([0, 10], [0, 10]).band_rms(3, 5) == approx(math.sqrt((5**2 - 3**2) / 2))


@pytest.mark.filterwarnings("error")
def test_band_rms_parts_two_sines():
    x = 7 + 3 * np.sin(2 * np.pi * 5 * TIME) + 4 * np.sin(2 * np.pi * 20 * TIME)
    psd = Psd.from_samples(x, rate=100)
    found = np.array([psd.band_rms(0, 10), psd.band_rms(10, 50), psd.band_rms(0)])
    assert found * math.sqrt(2) == approx([3, 4, 5], rel=1e-3)


@pytest.mark.parametrize(
    ("band", "message"), [((0, 1), "slowest"), ((5, 5.1), "narrower"), ((40, 60), "above 50 Hz")]
)
def test_a_band_that_the_estimate_cannot_resolve_warns(band, message):
    psd = Psd.from_samples(np.sin(2 * np.pi * 0.01 * TIME), rate=100)
    with pytest.warns(RuntimeWarning, match=message):
        psd.band_rms(*band)


@pytest.mark.parametrize(
    ("load", "natural", "wanted"),
    [(0.7, 0.14, True), (0.699, 0.14, False), (10, [0.1, 2.1], False), ([60, 4], 1, False)],
)
def test_quasi_static(load, natural, wanted):
    assert is_quasi_static(load_period=load, natural_period=natural) is wanted


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: signal_statistics([np.nan]), "missing"),
        (lambda: Psd([10, 50], [10, 10]).band_rms(30, 20), "must rise"),
        (lambda: is_quasi_static(load_period=1, natural_period=[]), "natural_period"),
        (lambda: is_quasi_static(load_period=1, natural_period=0), "natural_period"),
        (lambda: is_quasi_static(load_period="slow", natural_period=1), "load_period"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(RainlakeError, match=message):
        call()
