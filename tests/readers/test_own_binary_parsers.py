import struct
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from binary_files import LOADS, STEP, load, seconds, write_hawc2, write_outb, write_rpc3
from fleet import examples
from rainlake.errors import DataError
from rainlake.readers.detect import is_companion

WRITERS = {
    **{f"outb {kind}": partial(write_outb, kind=kind) for kind in (1, 2, 3, 4)},
    **{f"rpc3 {dtype}": partial(write_rpc3, dtype=dtype) for dtype in ("<i2", ">i2", "<f4", ">f4")},
    **{f"hawc2 {form}": partial(write_hawc2, form=form) for form in ("BINARY", "ASCII")},
}
every_format = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)


@every_format
@pytest.mark.parametrize("block_samples", [4, 1000])
def test_values_times_and_units_come_back(write, block_samples, tmp_path, monkeypatch):
    monkeypatch.setattr("rainlake.readers.binary_file.BLOCK_SAMPLES", block_samples)
    found = load(write(tmp_path))
    np.testing.assert_array_equal([found.values["Fx"], found.values["My"]], LOADS)
    assert seconds(found.times["My"]) == [STEP * row for row in range(7)]
    assert (found.units, found.notes) == ({"Fx": "kN", "My": "kN·m"}, "")
    assert (found.blocks > 1) == (block_samples == 4)


@every_format
def test_surplus_bytes_get_a_note(write, tmp_path):
    path = write(tmp_path)
    path.write_bytes(path.read_bytes() + b"1 2 3\n")
    assert "left out" in load(path).notes.lower()


@every_format
@settings(max_examples=25)
@given(data=st.data())
def test_a_cut_file_is_refused(write, tmp_path, data):
    path = write(tmp_path)
    whole = path.read_bytes()
    path.write_bytes(whole[: -data.draw(st.integers(1, len(whole) - min(150, len(whole) // 4)))])
    with pytest.raises(DataError, match=path.name) as refusal:
        load(path)
    assert refusal.value.__cause__ is None


@every_format
@settings(max_examples=examples(60))
@given(data=st.data())
def test_a_corrupt_file_is_read_or_refused_by_a_check(write, tmp_path, data):
    path = write(tmp_path)
    victim = data.draw(st.sampled_from(sorted(tmp_path.iterdir())))
    content = bytearray(victim.read_bytes())
    for _ in range(data.draw(st.integers(1, 4))):
        content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    victim.write_bytes(content)
    try:
        found = load(path)
    except DataError as error:
        assert error.__cause__ is None  # not a crash that was dressed up as a refusal
    else:
        assert all(len(found.times[name]) == len(found.values[name]) for name in found.times)


@pytest.mark.parametrize(("shape", "why"), [((2, 2**31 - 1), "calls for"), ((10**9, 7), "limit")])
def test_outb_that_claims_too_much(tmp_path, shape, why):
    path = write_outb(tmp_path, 2)
    path.write_bytes(struct.pack("<hii", 2, *shape) + path.read_bytes()[10:])
    with pytest.raises(DataError, match=why):
        load(path)


@pytest.mark.parametrize(
    ("keys", "why"),
    [
        ({"FRAMES": 10**15}, "calls for"),
        ({"SAMPLES": 9}, "claims 9 samples"),
        ({"DELTA_T": 0}, "time step"),
        ({"SCALE.CHAN_2": "nan"}, "SCALE.CHAN_2"),
        ({"FORMAT": "ASCII"}, "Export it as BINARY"),
    ],
)
def test_rpc3_with_a_bad_header(tmp_path, keys, why):
    with pytest.raises(DataError, match=why):
        load(write_rpc3(tmp_path, "<i2", **keys))


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (("Fx", "Fx"), ["Fx (1)", "Fx (2)"]),
        (("date", ""), ["date_channel", "channel_2"]),
        (("", "channel_1"), ["channel_1 (2)", "channel_1"]),
    ],
)
def test_names_that_cannot_stay(tmp_path, names, expected):
    found = load(write_outb(tmp_path, 2, names))
    assert found.units == dict(zip(expected, ["kN", "kN·m"], strict=True))
    assert repr(expected[0]) in found.notes


def test_hawc2_is_a_pair(tmp_path):
    dat = write_hawc2(tmp_path, "BINARY")
    sel = dat.with_suffix(".sel")
    np.testing.assert_array_equal(load(sel).values["Fx"], LOADS[0])
    assert [is_companion(each, {sel, dat}) for each in (sel, dat)] == [True, False]
    assert not is_companion(sel, {sel})
    sel.write_bytes(sel.read_bytes()[:-3])
    with pytest.raises(DataError, match="scale factors"):
        load(dat)
    dat.unlink()
    with pytest.raises(DataError, match=r"Put run\.dat in the same folder"):
        load(sel)


def test_hawc2_text_with_a_fortran_exponent(tmp_path):
    dat = write_hawc2(tmp_path, "ASCII")
    first, *rest = dat.read_text().splitlines(keepends=True)
    dat.write_text("".join([f"{first.split()[0]} 1.23456-101 -2.5+100\n", *rest]))
    assert [values[0] for values in load(dat).values.values()] == [1.23456e-101, -2.5e100]
