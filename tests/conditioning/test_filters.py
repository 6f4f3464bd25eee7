import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from fleet import HOUR, SECOND, START, WELD, clock
from rainlake import RainlakeError
from rainlake.conditioning.series import Series, joined
from rainlake.config.schema import Config
from rainlake.lake.conditioned import conditioned


def filtered(keys, times, x, cuts=(), more=""):
    config = Config(f'[[channels]]\nmatch = "*"\n{keys}\n{more}')
    parts = (Series(times, x).take(rows) for rows in np.split(np.arange(len(x)), sorted(cuts)))
    batches = ({"x": part} for part in parts if part.size)
    found = conditioned(batches, config.recipe("a", ["x"], "2026-01-01"), "float64")
    return joined([batch["x"] for batch in found if batch])


TIMES = clock(70_000, SECOND // 100)
SECONDS, X = (TIMES - START) / SECOND, np.random.default_rng(0).normal(size=70_000)


@pytest.mark.parametrize(
    ("keys", "cutoff", "width"), [("low_pass_hz = 5", 5, 2.5), ("notch_hz = 20", [19.4, 20.6], 0.8)]
)
def test_equals_scipy(keys, cutoff, width):
    size, beta = signal.kaiserord(70, width / 50)
    taps = signal.firwin(size | 1, cutoff, window=("kaiser", beta), fs=100)
    wanted = signal.fftconvolve(np.pad(X, len(taps) // 2, "reflect"), taps, "valid")
    np.testing.assert_allclose(filtered(keys, TIMES, X).values, wanted, atol=2e-3)


def test_keeps_the_phase_and_removes_the_hum():
    load = 50 * np.sin(2 * np.pi * 0.7 * SECONDS)
    hum = 20 * np.sin(2 * np.pi * 16.7 * SECONDS) + 9 * np.sin(2 * np.pi * 33.4 * SECONDS)
    for keys in ("low_pass_hz = 5", "notch_hz = [16.7, 33.4]"):
        assert abs(filtered(keys, TIMES, load + hum).values - load)[900:-900].max() < 0.05


def test_upsampling_equals_scipy_and_restores_the_peaks():
    x = np.sin(2 * np.pi * 25 * SECONDS + np.pi / 4) + 0.2 * np.sin(2 * np.pi * 7 * SECONDS)
    times, values = filtered("upsample = 8", TIMES, x)
    assert (times == clock(8 * len(x) - 7, SECOND // 800)).all()
    assert (values[::8] == x).all()
    wanted = signal.resample_poly(x, 8, 1, window=("kaiser", 8))[:-7]
    assert abs(values - wanted)[200:-200].max() < 2e-3


@pytest.mark.parametrize("keys", ["low_pass_hz = 2", "notch_hz = 9", "upsample = 3"])
def test_restarts_at_a_gap_and_at_a_split(keys):
    x = np.repeat([0.0, np.nan, 100, 300], [5000, 3, 40, 64_957])
    split = '[[periods]]\nmatch = "*"\nsince = 2026-01-01T00:00:50.43Z\nsplit = true'
    values = filtered(keys, TIMES, x, more=split).known().values
    assert set(values.round(9)) == {0, 100, 300}


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_not_even_rounding_depends_on_the_batches(seed):
    random = np.random.default_rng(seed)
    times = START + random.choice([1, 2, 700], 4000, p=[0.995, 0.004, 0.001]).cumsum() * SECOND
    x = np.where(random.random(4000) < 0.003, np.nan, random.normal(size=4000))
    keys = "low_pass_hz = 0.05\nnotch_hz = 0.3\nupsample = 2"
    whole, cut = (filtered(keys, times, x, cuts) for cuts in ((), random.integers(0, 4000, 30)))
    assert (np.diff(whole.times) > 0).all()
    np.testing.assert_array_equal(whole, cut)


def test_a_lake_filters_across_midnight_and_appends(fleet):
    times, keys = clock(7000, SECOND, START - HOUR), "low_pass_hz = 0.1\nupsample = 2"
    for number, rows in enumerate(np.split(np.arange(7000), [3599, 3700, 6000])):
        fleet.put(number, times[rows], x=X[rows])
        fleet.run(WELD + keys)
    wanted = filtered(keys, times, X[:7000])
    assert fleet.rows("select time_ns, value from samples('a', 'x', null, null)") == list(
        zip(*wanted, strict=True)
    )
    turns = np.array(fleet.rows("select time_ns, value from reversals"))
    assert np.isin(turns[:, 1], wanted.values).all()

    before = fleet.stamps()
    with pytest.raises(
        RainlakeError, match=r"a/x is sampled at 1 Hz, so its notch_hz must be below 0\.5"
    ):
        fleet.run(WELD + "notch_hz = 50")
    assert fleet.stamps() == before
