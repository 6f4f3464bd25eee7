import sys
from datetime import UTC, datetime

import numpy as np
import pytest
from asammdf import MDF, Signal
from nptdms import ChannelObject, TdmsWriter

from binary_files import load, seconds
from rainlake.errors import DataError
from rainlake.readers.detect import is_companion

START = np.datetime64("2026-03-01T12:00:00")
RAMP = np.arange(10.0)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr("rainlake.readers.binary_file.BLOCK_SAMPLES", 6)


def write_tdms(folder, *channels):
    with TdmsWriter(path := folder / "rig.tdms") as writer:
        for channel in channels:
            writer.write_segment([ChannelObject(*channel)])
    return path


def write_mdf(folder, compression=0, **groups):
    with MDF(version="4.10") as mdf:
        mdf.header.start_time = datetime(2026, 3, 1, 12, tzinfo=UTC)
        for name, signals in groups.items():
            mdf.append(signals, acq_name=name)
        return mdf.save(folder / "car.mf4", compression=compression)


def test_tdms_groups_keep_their_own_time(tmp_path):
    timing = {"wf_start_time": START, "wf_increment": 0.5, "unit_string": "kN"}
    path = write_tdms(
        tmp_path,
        ("fast", "F", RAMP.astype(np.int16), timing),
        ("fast", "remark", ["a", "b"]),
        ("slow", "F", -RAMP[:3], timing | {"wf_increment": 2.0, "wf_start_offset": 1.0}),
        ("setup", "gain", RAMP[:1]),
    )
    found = load(path)
    assert found.units == {"F (fast)": "kN", "F (slow)": "kN"}
    assert found.values["F (fast)"].dtype == np.float32
    assert found.values["F (fast)"].tolist() == RAMP.tolist()
    assert seconds(found.times["F (fast)"] - START) == (RAMP / 2).tolist()
    assert seconds(found.times["F (slow)"] - START) == [1, 3, 5]
    assert "'remark'" in found.notes and "'gain'" in found.notes
    assert is_companion(path.with_suffix(".tdms_index"), {path})


def test_tdms_time_channel_is_utc_whatever_the_zone(tmp_path):
    stamps = (START + np.arange(10) ** 2).astype("M8[us]")
    path = write_tdms(tmp_path, ("g", "Stamp", stamps), ("g", "F", RAMP))
    np.testing.assert_array_equal(load(path, timezone="Asia/Tokyo").times["F"], stamps)


def test_tdms_with_only_some_start_times_has_no_clock(tmp_path):
    step = {"wf_increment": 1.0}
    channels = ("g", "a", RAMP, step | {"wf_start_time": START}), ("g", "b", RAMP, step)
    found = load(write_tdms(tmp_path, *channels))
    assert seconds(found.times["a"]) == seconds(found.times["b"]) == RAMP.tolist()


def segments(folder, *properties):
    """One channel with four samples in each segment."""
    return write_tdms(folder, *(("g", "F", RAMP[:4], each) for each in properties))


def starting(second):
    return {"wf_start_time": START + np.timedelta64(int(1000 * second), "ms")}


@pytest.mark.parametrize(
    ("later", "firsts", "note"),
    [
        ([starting(3600), {}], [3600, 3604], "pauses"),
        ([starting(0), starting(0)], [4, 8], ""),
        ([starting(4.2), starting(7.9)], [4, 8], ""),
        ([starting(2), starting(60)], [4, 60], "placed after that segment"),
        ([{"wf_start_offset": 10.0}, {"wf_start_offset": 20.0}], [10, 20], "pauses"),
    ],
)
def test_tdms_segments_may_state_their_own_start(tmp_path, later, firsts, note):
    first = starting(0) | {"wf_increment": 1.0, "wf_start_offset": 0.0}
    found = load(segments(tmp_path, first, *later))
    assert seconds(found.times["F"] - START) == [t + n for t in (0, *firsts) for n in range(4)]
    assert note in found.notes and bool(note) == bool(found.notes)


def test_tdms_segments_may_state_their_own_step(tmp_path):
    found = load(segments(tmp_path, {"wf_increment": 1.0}, {"wf_increment": 0.5}))
    assert seconds(found.times["F"]) == [0, 1, 2, 3, 4, 4.5, 5, 5.5]


@pytest.mark.parametrize("before", [{}, starting(-60), {"wf_start_time": np.datetime64(0, "s")}])
def test_tdms_start_may_be_set_after_the_samples(tmp_path, before):
    samples = "g", "F", RAMP, before | {"wf_increment": 1.0}
    found = load(write_tdms(tmp_path, samples, ("g", "F", RAMP[:0], starting(0))))
    assert seconds(found.times["F"] - START) == RAMP.tolist()


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (starting(60), starting(0), "goes back by 60 s after 4 samples"),
        ({"unit_string": "kN"}, {"unit_string": "N"}, "unit_string from kN to N"),
        ({"NI_Scale[1]_Linear_Slope": 1.0}, {"NI_Scale[1]_Linear_Slope": 2.0}, "Slope from 1.0"),
    ],
)
def test_tdms_segments_that_disagree_are_refused(tmp_path, first, second, message):
    with pytest.raises(DataError, match=message):
        load(
            segments(tmp_path, first | {"wf_increment": 1.0, "NI_Scaling_Status": "scaled"}, second)
        )


@pytest.mark.parametrize(
    ("name", "stated", "options", "step"),
    [
        ("ColTime", {}, {}, 2),
        ("rig_time_ms", {}, {}, 0.002),
        ("X", {"unit_string": "min"}, {}, 120),
        ("X", {}, {"time_column": "X"}, 2),
    ],
)
def test_tdms_groups_may_name_their_time_differently(tmp_path, name, stated, options, step):
    one = ("1", "Time", RAMP), ("1", "F", RAMP)
    other = ("2", name, 2 * RAMP, stated), ("2", "rise_time", RAMP % 3), ("2", "M", RAMP)
    found = load(write_tdms(tmp_path, *one, *other), **options)
    assert list(found.values) == ["F", "rise_time", "M"]
    assert seconds(found.times["F"]) == RAMP.tolist()
    assert seconds(found.times["M"]) == pytest.approx(step * RAMP)


def test_tdms_with_an_unknown_scale_is_not_read_raw(tmp_path):
    scale = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Novel"}
    with pytest.raises(DataError, match="Novel"):
        load(write_tdms(tmp_path, ("g", "F", RAMP, scale)))


def left_open(path):
    """The file's bytes, with the last segment as a logger leaves it, and where that begins."""
    content = bytearray(path.read_bytes())
    last = content.rindex(b"TDSm")
    content[last + 12 : last + 20] = b"\xff" * 8
    return content, last


@pytest.mark.parametrize("time_channel", [False, True])
def test_tdms_that_is_open_keeps_its_rows_as_it_grows(tmp_path, time_channel):
    with TdmsWriter(path := tmp_path / "rig.tdms") as writer:
        for at in (0, 60):
            timing = {} if time_channel else starting(at) | {"wf_increment": 1.0}
            objects = [ChannelObject("g", name, at + RAMP[:2], timing) for name in ("F", "Time")]
            writer.write_segment(objects[: 1 + time_channel])
    content, last = left_open(path)
    content += np.tile([62.0, 63.0], 1 + time_channel).tobytes()  # a second chunk
    lengths = set()
    for size in [*range(last + 28, len(content), 5), len(content)]:
        path.write_bytes(content[:size])
        found = load(path)
        values, times = found.values["F"].tolist(), found.times["F"]
        assert values == [0, 1, 60, 61, 62, 63][: len(values)]
        assert seconds(times if time_channel else times - START) == values
        assert "not closed" in found.notes
        lengths.add(len(values))
    assert lengths == ({2, 4, 6} if time_channel else {2, 3, 4, 5, 6})


def test_tdms_segments_after_an_open_one_are_not_taken_for_samples(tmp_path):
    path = write_tdms(tmp_path, ("g", "F", RAMP))
    path.write_bytes(left_open(path)[0] + path.read_bytes())
    with pytest.raises(DataError, match="others follow"):
        load(path)


@pytest.mark.parametrize("compression", [0, 2])
def test_mdf_groups_conversions_and_invalid_samples(tmp_path, compression):
    counts, t = RAMP.astype(np.int16), RAMP / 4
    fast = [
        Signal(counts, t, "kN", "F", conversion={"a": 2.0, "b": 1.0}),
        Signal(counts, t, name="flaky", invalidation_bits=RAMP % 4 == 3),
        Signal(np.array([b"on"] * 10), t, name="state", encoding="utf-8"),
    ]
    found = load(write_mdf(tmp_path, compression, fast=fast, slow=[Signal(-RAMP, RAMP, "N", "F")]))
    assert found.units == {"F (fast)": "kN", "F (slow)": "N"}
    np.testing.assert_array_equal(found.values["F (fast)"], 2 * RAMP + 1)
    np.testing.assert_array_equal(found.values["flaky"], np.where(RAMP % 4 == 3, np.nan, RAMP))
    assert seconds(found.times["flaky"] - START) == t.tolist()
    assert seconds(found.times["F (slow)"] - START) == RAMP.tolist()
    assert "'state'" in found.notes


def test_mdf_that_claims_more_records_than_it_holds(tmp_path):
    path = write_mdf(tmp_path, g=[Signal(RAMP, RAMP, name="F")])
    content = bytearray(path.read_bytes())
    content[content.index(b"##CG") + 84] = 1  # the fifth byte of the record count
    path.write_bytes(content)
    with pytest.raises(DataError, match="claims"):
        load(path)


@pytest.fixture(params=["nptdms", "asammdf"])
def library_and_file(request, tmp_path):
    if request.param == "nptdms":
        return request.param, write_tdms(tmp_path, ("g", "F", RAMP))
    return request.param, write_mdf(tmp_path, g=[Signal(RAMP, RAMP, name="F")])


def test_cut_files_are_refused(library_and_file):
    _, path = library_and_file
    whole = path.read_bytes()
    for size in range(64, len(whole) - 8, len(whole) // 40):
        path.write_bytes(whole[:size])
        with pytest.raises(DataError, match="cut short"):
            load(path)


def test_a_missing_extra_is_named(library_and_file, monkeypatch):
    library, path = library_and_file
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(DataError, match=r"pip install .*\[(tdms|mdf)\]"):
        load(path)
