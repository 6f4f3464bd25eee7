from collections import Counter

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet import HOUR, WELD, clock, examples, noise
from rainlake import RainlakeError, rainflow
from rainlake.life.editing.spectrum import Spectrum
from rainlake.life.stress.assessment import Assessment
from rainlake.life.stress.curves import Curve

H = [-2, 1, -3, 5, -1, 3, -4, 4, -2]  # 3:0.5 4:1.5 6:0.5 8:1 9:0.5, so Σn·range³ = 1094
CUBIC = Assessment(curve=Curve(m=3.0, log_c=12.0))
RESIDUES = pytest.mark.parametrize("residue", ["half", "repeat", "full", "discard"])
histories = st.lists(st.sampled_from([*range(8), *range(8), np.nan]), max_size=40).map(
    lambda values: np.array([3.0, *values])
)


def tally(cycles):
    counts = Counter()
    for size, mean, count in zip(cycles.range, cycles.mean, cycles.count, strict=True):
        counts[size, mean] += count
    return counts


@RESIDUES
@settings(max_examples=examples(200))
@given(histories, st.integers(0, 8), st.sampled_from(["bridge", "split"]))
def test_the_sequence_counts_to_exactly_the_kept_cycles(residue, x, below, missing):
    edited = Spectrum(x, residue=residue, missing=missing).truncate(below)
    wanted = rainflow(x, residue=residue, gate=below, missing=missing)
    assert tally(rainflow(edited.values, residue=residue, missing="split")) == tally(wanted)
    table = edited.to_polars()
    assert table["sample"].is_sorted()
    assert x[table["sample"].to_numpy()].tolist() == table["value"].to_list()


@RESIDUES
@given(histories)
def test_clipping_reversals_is_clipping_samples(residue, x):
    clipped = Spectrum(x, residue=residue, missing="split").clip(2, 5)
    assert tally(clipped.cycles) == tally(rainflow(x.clip(2, 5), residue=residue, missing="split"))


def test_edits_chain_and_compare_with_the_unedited_history():
    whole = Spectrum(H, CUBIC)
    truncated = whole.truncate(5)
    assert truncated.values.tolist() == [-3, 5, -4, 4, -2]
    assert truncated.damage_kept == pytest.approx((0.5 * 6**3 + 8**3 + 0.5 * 9**3) / 1094)
    assert truncated.clip(high=3).damage_kept == pytest.approx((108 + 343 + 62.5) / 1094)
    assert (whole.damage * 1e12, whole.damage_kept) == (pytest.approx(1094), 1)


def test_an_infinite_sample_stays_a_split_when_clipped():
    with pytest.warns(RuntimeWarning):
        spectrum = Spectrum([0, 1, np.inf, 0, 1], missing="split")
    assert spectrum.clip(high=5).cycles.range.tolist() == [1, 1]


def test_blocks_envelop_the_exceedance_diagram():
    programme = Spectrum(H, CUBIC).blocks(3)
    rows = programme.table.select("range", "count", "exceedance").rows()
    assert rows == [(9, 1.5, 1.5), (6, 0.5, 2), (4, 2, 4)]
    assert programme.table["mean"].to_list() == pytest.approx([0.5, 1, 0.125])
    assert programme.damage_ratio == pytest.approx((1.5 * 9**3 + 0.5 * 6**3 + 2 * 4**3) / 1094)
    assert Spectrum(H, CUBIC).truncate(99).blocks().damage_ratio == 0
    assert Spectrum([0, 1, 0, 1], CUBIC).blocks().damage_ratio == pytest.approx(1)


@pytest.mark.parametrize("assessment", [None, Assessment()])
def test_damage_is_unknown_without_a_curve(assessment):
    edited = Spectrum(H, assessment).truncate(5)
    assert (edited.damage, edited.damage_kept, edited.blocks().damage_ratio) == (None,) * 3
    assert edited.blocks().table["damage"].is_null().all()


@pytest.mark.parametrize(("name", "read"), [("a.csv", pl.read_csv), ("a.parquet", pl.read_parquet)])
def test_exports_keep_every_digit(tmp_path, name, read):
    spectrum = Spectrum(noise(99) / 7, CUBIC)
    spectrum.write(tmp_path / name)
    assert read(tmp_path / name).equals(spectrum.to_polars())
    (programme := spectrum.blocks()).write(tmp_path / name)
    assert read(tmp_path / name).equals(programme.table)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda s: s.clip(3, 1), "low level"),
        (lambda s: s.truncate(np.nan), "0 or more"),
        (lambda s: s.blocks(0), "levels"),
        (lambda s: s.write("rig.xlsx"), r"\.csv or \.parquet"),
        (lambda _: Spectrum(H, CUBIC.curve), "Assessment"),
        (lambda _: Spectrum([np.nan] * 3, CUBIC), "missing"),
        (lambda _: Spectrum(H, times=[1]), "9 samples but 1 times"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(RainlakeError, match=message):
        mistake(Spectrum(H))


@RESIDUES
def test_a_channel_of_a_lake_has_the_damage_of_the_views(fleet, residue):
    times, x = clock(150), noise(150)
    times[70:] += 9 * HOUR
    fleet.put_days(times, x=x)
    fleet.run(f'{WELD}scale = 2.0\ngate = 3.0\nmax_gap_seconds = 7200\nresidue = "{residue}"')
    spectrum = fleet.lake.spectrum("a", "x")
    wanted = rainflow(np.insert(x, 70, np.nan), residue=residue, gate=3, missing="split")
    assert tally(spectrum.cycles) == tally(wanted)
    assert spectrum.damage / fleet.one("from damage_per_channel")["damage"] == pytest.approx(1)
    table = spectrum.to_polars()
    assert x[times.searchsorted(table["time"].to_physical())].tolist() == table["value"].to_list()


def test_unknown_and_dead_channels_are_named(fleet):
    fleet.put_days(clock(9), asset="mast", strain=np.zeros(9))
    fleet.run(WELD)
    for asset, channel, message in [
        ("mats", "strain", "Did you mean 'mast'"),
        ("mast", "stain", "Did you mean 'strain'"),
        ("mast", "strain", "dead"),
    ]:
        with pytest.raises(RainlakeError, match=message):
            fleet.lake.spectrum(asset, channel)
