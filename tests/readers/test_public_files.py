"""Real files, against the figures that their sources publish."""

import re

import numpy as np
import pytest

from binary_files import load, seconds
from fleet import THOROUGH
from rainlake import Lake, rainflow

SPAR = "openfast/DLC1.1_0_NREL5MW_OC3_spar_{}.outb"
BINARY = [
    *map(SPAR.format, range(3)),
    "openfast/AOC_WSt.outb",
    "openfast/Test1.outb",
    "openfast/fastout_allnodes.outb",
    "openfast/5MW_Land_BD_DLL_WTurb_fid03.outb",
    "hawc2/test.sel",
    "hawc2/test.dat",
    "rpc3/test1.rsp",
    "tdms/raw1.tdms",
    "tdms/TDMS_1Grp2Chan_TimeTrack.tdms",
    "mf4/ASAP2_Demo_V171.mf4",
]
TEXT = [
    "rail_bridge/1603161045.txt",
    "road_bridge/ReferenceStateDMS_CNAt100Hz.csv",
    "sae_keyhole/transmission.txt",
    "long_series/long_series.csv",
    "wafo/sea.dat",
    "mhkit/data_loads_means.csv",
    "openfast/DLC2.3_1.out",
    "openfast/AOC_WSt.out",
    "toa5/example.dat",
    "toa5/TOA5_TOB1_full10_2026_02_19_0946.dat",
]
WIDE = "openfast/DLC", "openfast/fastout", "openfast/Test1", "openfast/5MW"
"""A run takes seconds for their hundreds of channels."""


def equivalent_load(history, slope, repeats):
    cycles = rainflow(history)
    return (np.sum(cycles.count * cycles.range**slope) / repeats) ** (1 / slope)


@pytest.mark.parametrize(
    "name", [name for name in BINARY + TEXT if THOROUGH or not name.startswith(WIDE)]
)
@pytest.mark.slow
def test_ingests_and_runs(public_data, tmp_path, name):
    lake = Lake(tmp_path / "lake")
    assert lake.ingest(public_data / name).problems == []
    assert not lake.run(workers=1).problems
    counted = lake.sql("SELECT sum(count) FROM cycles").item()
    histories = load(public_data / name).values.values()
    assert counted == sum(rainflow(each[np.isfinite(each)]).count.sum() for each in histories)


@pytest.mark.parametrize(("blade", "expected"), [(1, 3458.4), (2, 3242.7), (3, 3092.7)])
def test_spar_blade_roots(public_data, blade, expected):
    found = load(public_data / SPAR.format(0))
    moment = np.linalg.norm([found.values[f"RootM{axis}c{blade}"] for axis in "xyz"], axis=0)
    time = np.array(seconds(found.times["RootMxc1"]))
    within = moment[(time >= 2) & (time <= 8)]
    assert equivalent_load(within, 10, 6) == pytest.approx(expected, abs=0.05)


def test_outb_with_surplus_bytes(public_data):
    found = load(public_data / "openfast/fastout_allnodes.outb")
    assert equivalent_load(found.values["RootMyc1"], 1, 10) == pytest.approx(290.567, abs=5e-4)
    assert "174,088 bytes" in found.notes


def test_hawc2_equivalent_loads(public_data):
    found = load(public_data / "hawc2/test.dat")
    history = found.values[name := "WSP gl. coo.,Vy (3)"]
    loads = [equivalent_load(history, slope, 61) for slope in (3, 4, 6, 8, 10, 12)]
    assert loads == pytest.approx([1.356, 1.758, 2.370, 2.784, 3.077, 3.296], rel=0.005)
    assert rainflow(history).count.sum() == 97
    assert seconds(found.times[name][[0, -1]]) == [0.025, 61]


def test_rpc3_statistics_are_those_in_its_header(public_data):
    path = public_data / "rpc3/test1.rsp"
    stated = re.findall(rb"NCODE_STAT1_CHAN_\d[\0 ]+([-\d.,]+)", path.read_bytes())
    for text, values in zip(stated, load(path).values.values(), strict=True):
        high, low, mean, deviation, _ = map(float, text.split(b","))
        assert [values.max(), values.min()] == pytest.approx([high, low], abs=1.5 * high / 2**15)
        assert [values.mean(), values.std(ddof=1)] == pytest.approx([mean, deviation], abs=1e-3)


def test_openfast_text_and_binary_agree(public_data):
    text, binary = (load(public_data / f"openfast/AOC_WSt.{end}") for end in ("out", "outb"))
    assert text.units == binary.units
    for name, values in binary.values.items():
        np.testing.assert_allclose(text.values[name], values, rtol=5e-4)
        np.testing.assert_array_equal(text.times[name], binary.times[name])


def test_openfast_text_tower_base(public_data):
    history = load(public_data / "openfast/DLC2.3_1.out").values["TwrBsFyt"]
    assert equivalent_load(history, 3, 60) == pytest.approx(63.345, abs=5e-4)


def test_long_series_in_classes(public_data):
    (history,) = load(public_data / "long_series/long_series.csv").values.values()
    gated = rainflow(history, gate=51)  # the source's hysteresis drops ranges up to 50
    turning_points = history[np.union1d(gated.start, gated.end)]
    centres = np.floor((turning_points + 2025) / 50) * 50 - 2000
    closed = rainflow(centres, residue="discard").range
    assert len(closed) == 640
    assert np.sum((closed / 2 / 1000) ** 5) / 1e7 == pytest.approx(1.14856e-7, rel=1e-5)
