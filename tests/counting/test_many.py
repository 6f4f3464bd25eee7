"""Many histories in one call give what each gives by itself."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import reference
from fleet import examples
from rainlake import Assessment, Curve, RainlakeError, rainflow, rainflow_each

WELD = Assessment(curve=Curve(m=3.0, log_c=12.0))
SAMPLE = st.integers(-4, 4).map(float) | st.just(float("nan"))
COLUMNS = "start", "end", "range", "mean", "count"


@pytest.fixture(autouse=True)
def _small_parts(monkeypatch):
    monkeypatch.setattr("rainlake.counting.many._SMALLEST_PART", 10)


@settings(max_examples=examples(60))
@given(
    st.lists(st.lists(SAMPLE, max_size=90), max_size=6),
    st.sampled_from(["half", "repeat", "full", "discard"]),
    st.sampled_from([0.0, 3.0]),
)
def test_each_history_is_counted_as_if_alone(histories, residue, gate):
    options = {"residue": residue, "gate": gate}
    table = rainflow_each(histories, workers=3, **options)
    damage = WELD.damage_each(histories, **options)["damage"].to_list()
    assert table["history"].is_sorted() and len(damage) == len(histories)
    for number, history in enumerate(histories):
        alone = rainflow(history, **options)
        assert sorted(table.filter(history=number).select(COLUMNS).rows()) == sorted(
            alone.to_polars().select(COLUMNS).rows()
        )
        assert damage[number] == (
            pytest.approx(WELD.damage(alone), 1e-12, 0) if np.isfinite(history).any() else None
        )


@pytest.mark.parametrize("kind", [np.float32, np.float64, np.int16])
def test_rows_of_an_array_equal_the_naive_count(kind):
    rows = np.random.default_rng(0).integers(-99, 99, (300, 7)).astype(kind).T  # not contiguous
    wanted = [
        sum(n * abs(b - a) ** 3 for *_, a, b, n in reference.astm(row)) / 1e12 for row in rows
    ]
    assert_allclose(WELD.damage_each(rows)["damage"], wanted, 1e-12)


def test_a_frame_is_grouped_with_its_rows_in_order():
    frame = pl.DataFrame({"case": ["b", "a"] * 3, "node": 7, "stress": [0, 0, 100, 10, 0, None]})
    found = WELD.damage_each(frame, by=["case", "node"])
    assert found.rows() == [("b", 7, pytest.approx(1e-6)), ("a", 7, pytest.approx(5e-10))]
    in_runs = pl.concat([frame] * 3).sort("case", maintain_order=True)
    assert WELD.damage_each(in_runs, by="case", value="stress").rows() == [
        ("a", pytest.approx(2.5e-9)),
        ("b", pytest.approx(3e-6)),
    ]
    assert WELD.damage_each(frame.clear(), by=["case", "node"]).is_empty()
    cycles = rainflow_each(frame.group_by("case"), value="stress").sort("case")
    assert cycles.select("case", "range").rows() == [("a", 10), ("b", 100), ("b", 100)]


def test_a_peak_in_no_cycle_still_fails_statically():
    strong = Assessment(curve=WELD.curve, ultimate_strength=400.0)
    assert strong.damage_each([[0, 500], [0, 300]], residue="discard")["damage"].to_list() == [
        np.inf,
        0,
    ]


@pytest.mark.parametrize(
    ("histories", "options", "why"),
    [
        (np.zeros(5), {}, "one history a row"),
        (pl.DataFrame({"a": [1], "b": [2]}), {}, "with `by`"),
        (pl.DataFrame({"a": [1], "b": [2], "c": [3]}), {"by": "a"}, "Say with `value`"),
        (pl.DataFrame({"case": [1], "b": [2]}), {"by": "cases"}, "no column 'cases'"),
        ([[0, 1]], {"residue": "halves"}, "no residue treatment"),
    ],
)
def test_mistakes_are_named(histories, options, why):
    with pytest.raises(RainlakeError, match=why):
        rainflow_each(histories, **options)
