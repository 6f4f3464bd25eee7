from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rainlake
from rainlake.counting.histogram import Histogram
from rainlake.counting.statistics import Statistics

SECOND = 10**9


def summary(times, x, cuts=()):
    statistics = Statistics()
    for rows in np.split(np.arange(len(x)), sorted(cuts)):
        if len(rows):
            statistics.add(times[rows], x[rows])
    return statistics.result()[0]


@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(1, 40)), min_size=1, max_size=30),
    st.lists(st.integers(0, 600), max_size=8),
    st.integers(0, 99),
)
def test_equals_plain_numpy_in_any_batches(runs, cuts, seed):
    x = np.repeat(*zip(*runs, strict=True)).astype(float)
    times = np.random.default_rng(seed).choice([10] * 30 + [11, 50], len(x)).cumsum() * SECOND
    found = summary(times, x, cuts)
    whole = summary(times, x)
    assert found.pop("parts") == [pytest.approx(part, abs=1e-9) for part in whole.pop("parts")]
    assert found == pytest.approx(whole, abs=1e-9)

    lines = [list(rows) for _, rows in groupby(range(len(x)), x.__getitem__)]
    flats = [(times[rows[-1]] - times[rows[0]]) / SECOND for rows in lines if len(rows) >= 16]
    wanted = {f"m{power}": ((x - x.mean()) ** power).sum() for power in (2, 3, 4)}
    wanted |= {"mean": x.mean(), "minimum": x.min(), "at_maximum": (x == x.max()).sum()}
    wanted |= {"flat_seconds": sum(flats), "longest_flat_seconds": max(flats, default=0)}
    jumps, padded = abs(np.diff(x)), np.r_[x[0], x[0], x]
    wanted |= {"total_travel": jumps.sum(), "jump_cubes": (jumps**3).sum()}
    wanted |= {"double_jump_squares": ((x - padded[:-2]) ** 2).sum()}
    wanted |= {
        "held_at_maximum": (np.minimum(padded[:-2], padded[1:-1])[x == x.max()] == x.max()).sum()
    }
    assert {name: found[name] for name in wanted} == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize(
    ("steps", "recorded", "gaps"),
    [
        ([10] * 99, 1000, 0),
        ([10, 9, 10, 11] * 25, 1010, 0),
        ([10] * 49 + [20] + [10] * 49, 1000, 1),
        ([10] * 49 + [5000] + [10] * 49, 1000, 1),
        ([1] * 999 + [10] * 100, 1973, 3),  # in a window, a slower rate is first taken for gaps
    ],
)
def test_recorded_time_leaves_gaps_out(steps, recorded, gaps):
    times = np.cumsum([0, *steps]) * SECOND
    found = summary(times, np.zeros(len(times)))
    assert (found["recorded_seconds"], found["gaps"]) == (recorded, gaps)


def test_histograms_subtract_exactly():
    cycles = rainlake.rainflow(np.random.default_rng(0).normal(size=999))
    pairs = np.c_[cycles.from_value, cycles.to_value].ravel()
    both, first, rest = Histogram(), Histogram(), Histogram()
    both.add_cycles(pairs)
    first.add_cycles(pairs[:200])
    *cells, count = first.bins().values()
    both.add_bins(*cells, -count)
    rest.add_cycles(pairs[200:])
    assert rest.bins()["count"].sum() == 2 * (len(cycles) - 100)
    assert set(zip(*both.bins().values(), strict=True)) == set(
        zip(*rest.bins().values(), strict=True)
    )
