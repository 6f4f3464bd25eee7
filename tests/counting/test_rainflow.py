import json
import pickle
from functools import reduce
from operator import add

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rainflow as peer
from hypothesis import given
from hypothesis import strategies as st

import rainlake
import reference
from fleet import sample
from rainlake import RainflowCounter, RainlakeError, rainflow
from reference import rows, totals

H = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
NAN = float("nan")
TREATMENTS = ["half", "repeat", "full", "discard"]

tie_heavy = st.lists(st.integers(-3, 3), max_size=300)
with_holes = st.lists(st.sampled_from([0.0, 1.0, 2.0, 3.0, 4.0, NAN]), max_size=200)


def histories(size, seed=0):
    """Shapes that stress ties, plateaus, long residues and deep stacks."""
    random = np.random.default_rng(seed)
    swing = (-1.0) ** np.arange(size)
    yield random.integers(0, 4, size).astype(float)
    yield random.integers(0, 5, size).repeat(random.integers(1, 150, size))[:size].astype(float)
    yield random.integers(-1, 2, size).cumsum().astype(float)
    yield random.integers(-(2**20), 2**20, size) / 1024
    yield swing
    yield swing * np.abs(np.arange(size) - size // 2)
    yield swing * np.round(20 + 19 * np.sin(np.arange(size) / 90))


def in_chunks(chunks, **options):
    counter = RainflowCounter(**options)
    return reduce(add, [*map(counter.feed, chunks), counter.finish()])


@pytest.mark.parametrize(
    ("x", "options", "expected"),
    [
        (H, {}, {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}),
        (H, {"residue": "repeat"}, {3: 1, 4: 1, 7: 1, 9: 1}),
        (H, {"residue": "discard"}, {4: 1}),
        (H, {"residue": "full"}, {3: 1, 4: 2, 6: 1, 8: 2, 9: 1}),
        ([], {}, {}),
        ([1], {}, {}),
        ([5, 5, 5], {}, {}),
        ([NAN, NAN], {"missing": "split", "residue": "repeat"}, {}),
        ([1, 2], {}, {1: 0.5}),
        ([1, 2, 3, 4, 5], {}, {4: 0.5}),
        ([1, -1, 1, -1, 1], {}, {2: 2}),
        ([3, 2, 2, 1], {}, {2: 0.5}),
        (np.array([0, 200, 0], np.int16), {}, {200: 1}),
        (np.array([0, 5, 1, 4, 0], np.uint16), {}, {3: 1, 5: 1}),
        ([0, 5, NAN, 0, 3, 0], {}, {3: 1, 5: 1}),
        ([0, 5, NAN, 0, 3, 0], {"missing": "split"}, {3: 1, 5: 0.5}),
        ([0, 10, -10], {"residue": "repeat"}, {20: 1}),
        ([0, 10, 4.2, 4.9, 0], {"gate": 1}, {10: 1}),
        ([0, 1e-200, 0, 1e-200], {}, {1e-200: 1.5}),  # a product of slopes would underflow
    ],
)
def test_worked_examples(x, options, expected):
    assert totals(rainflow(x, **options)) == expected


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("size", [*range(62, 68), 128, 129, 130, 1023, 1025, 1090, 2050, 9000])
def test_equals_astm_at_block_edges(size, dtype):
    for x in histories(size, seed=size):
        cycles = rainflow(x.astype(dtype))
        assert rows(cycles) == reference.astm(x)
        assert len(cycles) == 0 or cycles.from_value.dtype == dtype
        found = rainlake.turning_points(x.astype(dtype)).tolist()
        assert found == [index for index, _ in reference.turning_points(x)]


def test_equals_the_rainflow_package():
    for x in histories(5000):
        x = np.r_[x[0] + 0.5, x]  # the package puts a leading plateau at its first sample
        table = rainflow(x).to_polars().select("range", "mean", "count", "start", "end")
        assert table.rows() == sorted(peer.extract_cycles(x), key=lambda row: row[3])


@given(tie_heavy)
def test_equals_astm_on_ties(x):
    assert rows(rainflow(x)) == reference.astm(x)


@given(tie_heavy, st.sampled_from(TREATMENTS[1:]))
def test_other_treatments_equal_a_four_point_counter(x, residue):
    found = rows(rainflow(x, residue=residue))
    assert sorted((min(r[2:4]), max(r[2:4])) for r in found) == reference.whole_cycles(x, residue)
    assert all((x[r[0]], x[r[1]], 1.0) == r[2:] for r in found)


@given(tie_heavy, st.sampled_from(TREATMENTS), st.integers(0, 6))
def test_the_gate_only_leaves_rows_out(x, residue, gate):
    kept = [r for r in rows(rainflow(x, residue=residue)) if abs(r[2] - r[3]) >= gate]
    assert rows(rainflow(x, residue=residue, gate=gate)) == kept


@given(with_holes, st.sampled_from(TREATMENTS))
def test_missing_samples_are_bridged_or_split(x, residue):
    assert rows(rainflow(x)) == reference.astm(x)
    edges = [-1, *np.flatnonzero(np.isnan(x)).tolist(), len(x)]
    apart = [
        (r[0] + before + 1, r[1] + before + 1, *r[2:])
        for before, after in zip(edges, edges[1:], strict=False)  # noqa: RUF007
        for r in rows(rainflow(x[before + 1 : after], residue=residue))
    ]
    assert rows(rainflow(x, residue=residue, missing="split")) == sorted(apart)


@pytest.mark.parametrize("at", [0, 1, 63, 64, 65, 127, 198, 199])
@pytest.mark.parametrize("bad", [np.inf, -np.inf])
def test_infinity_is_missing_and_reported(at, bad):
    x = next(histories(200))
    x[at] = bad
    with pytest.warns(RuntimeWarning, match="1 infinite"):
        assert rows(rainflow(x)) == reference.astm(x)


@pytest.mark.parametrize("residue", TREATMENTS)
def test_a_cut_at_any_position_changes_nothing(residue):
    for x in histories(200):
        whole = rows(rainflow(x, residue=residue))
        for cut in sample(range(len(x) + 1), 4, TREATMENTS.index(residue)):
            assert rows(in_chunks([x[:cut], x[cut:]], residue=residue)) == whole


@given(
    with_holes,
    st.lists(st.integers(0, 200)),
    st.sampled_from(TREATMENTS),
    st.sampled_from(["bridge", "split"]),
)
def test_a_saved_counter_goes_on(x, cuts, residue, missing):
    counter, found = RainflowCounter(residue=residue, missing=missing), []
    for chunk in np.split(np.array(x), sorted(cuts)):
        found += rows(counter.feed(chunk))
        counter.finish()
        saved = json.dumps(counter.state(), allow_nan=False)
        counter = pickle.loads(pickle.dumps(RainflowCounter.from_state(json.loads(saved))))
    whole = rainflow(x, residue=residue, missing=missing)
    assert sorted(found + rows(counter.finish())) == rows(whole)


@pytest.mark.parametrize("residue", TREATMENTS)
def test_constant_amplitude_keeps_a_small_state(residue):
    counter = RainflowCounter(residue=residue)
    counted = sum(counter.feed(np.tile([1.0, -1.0], 10_000)).count.sum() for _ in range(5))
    assert counted > 49_990
    assert len(pickle.dumps(counter)) < 2000


@pytest.mark.parametrize(
    "make",
    [
        list,
        iter,
        pl.Series,
        pa.array,
        lambda x: pa.chunked_array([x[:2], x[2:]]),
        lambda x: pd.Series(x, index=range(9, 3, -1), dtype="Int64"),
        lambda x: np.ma.masked_equal([99 if v is None else v for v in x], 99),
        lambda x: np.array(x, float).repeat(2)[::2],
        lambda x: np.array(x, float).astype(">f4"),
    ],
)
def test_takes_any_vector(make):
    x = [0, 5, None, 0, 3, 0]
    assert rows(rainflow(make(x))) == reference.astm(x)


def test_float32_ranges_are_derived_in_float64():
    x = np.array([1e8, 0.25], np.float32)
    assert rainflow(x).range.tolist() == [1e8 - 0.25]


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([[1, 2], [3, 4]], {}, "one dimension"),
        (["a"], {}, "real numbers"),
        ([1j], {}, "real numbers"),
        ([0, 2**53 + 1], {}, "lose digits"),
        (H, {"residue": "halves"}, "Choose from 'half'"),
        (H, {"gate": -1}, "0 or more"),
        (H, {"gate": NAN}, "0 or more"),
        (H, {"missing": "zero"}, "bridge"),
    ],
)
def test_bad_input_is_named(x, options, message):
    with pytest.raises(RainlakeError, match=message):
        rainflow(x, **options)
