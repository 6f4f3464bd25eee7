import random
from contextlib import suppress

import numpy as np
import pytest

from binary_files import load, seconds
from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError
from rainlake.readers.formats import dewesoft, imc
from rainlake.readers.recording import Source

COUNTS = np.array([0, 4, -6, 59, 124, 8], "<i2")  # with the bytes of ; and |
START = np.datetime64("2026-03-01T12:00:01.5")


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr("rainlake.readers.binary_file.BLOCK_SAMPLES", 4)


def key(name, body, version=1):
    body = body if isinstance(body, bytes) else body.encode("cp1252")
    return f"|{name},{version},{len(body)},".encode() + body + b";\r\n"


def component(
    number, name, place, packing="2,4,16,0,0,1,0", scale='1,0.5,1,1,4,"µm/m"', role="1,1"
):
    return (
        key("CC", role)
        + key("CP", f"{number},{packing}")
        + key("Cb", f"1,0,{number},1,{place},1,-1.0,0,")
        + (key("CR", scale) if scale else b"")
        + (key("CN", f"0,0,0,{len(name)},{name},0,") if name else b"")
    )


def field(*components, kind=1, axis="0.25,1,1,s,0,0,0", zone=""):
    trigger = key("NT", f"1,3,2026,12,0,1.5{zone}", 2 if zone else 1)
    return (
        key("CG", f"{len(components)},{kind},1") + key("CD", axis) + trigger + b"".join(components)
    )


def write_imc(folder, fields, data):
    (path := folder / "rig.raw").write_bytes(b"|CF,2,1,1;" + fields + key("CS", b"1," + data))
    return path


def every_kind(folder):
    bits = key("CN", "0,0,3,4,door,0,")
    track = component(6, "", "48,36,0,36", "6,13,48,0,0,1,0", "1,2,0,1,2,ms", "2,1")
    fields = (
        field(component(1, "a,b;", "0,12,0,12"))
        + field(component(2, "mixed", "12,24,0,24", "2,4,16,0,2,1,2"))
        + field(component(3, "ring", "36,12,4,12"))
        + field(component(4, "", "0,12,0,12", "2,11,16,0,0,1,0", "", "1,2") + bits)
        + field(component(5, "xy", "0,12,0,12"), track, kind=2)
        + field(component(7, "spectrum", "0,12,0,12"), axis="1,1,2,Hz,0,0,0")
    )
    data = (
        COUNTS.tobytes() + np.stack([-COUNTS, COUNTS], 1).tobytes() + np.roll(COUNTS, 2).tobytes()
    )
    return write_imc(
        folder, fields, data + b"".join((n * n).to_bytes(6, "little") for n in range(6))
    )


def test_imc_plain_multiplexed_ring_digital_and_xy_channels(tmp_path, small_blocks):
    found = load(every_kind(tmp_path))
    assert found.values.pop("door").tolist() == [0, 1, 0, 0, 1, 0]
    assert found.units == dict.fromkeys(["a,b;", "mixed", "ring", "xy"], "µm/m")
    for values in found.values.values():
        assert values.tolist() == [1, 3, -2, 30.5, 63, 5]
    assert seconds(found.times["ring"] - START) == [-1, -0.75, -0.5, -0.25, 0, 0.25]
    assert seconds(found.times["xy"] - START) == [0, 0.002, 0.008, 0.018, 0.032, 0.05]
    assert "'spectrum'" in found.notes and "--timezone" in found.notes


@pytest.mark.parametrize(("zone", "hours"), [("", 9), (",60,1", 1)])
def test_imc_start_follows_its_own_zone_or_the_option(tmp_path, zone, hours):
    path = write_imc(tmp_path, field(component(1, "F", "0,12,0,12"), zone=zone), COUNTS.tobytes())
    assert seconds(load(path, timezone="Asia/Tokyo").times["F"] - START)[0] == -1 - 3600 * hours


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (field(component(1, "F", "0,12,0,12") + key("Cv", "1,0,1,0,2,1,1,0,0")), "events in 'F'"),
        (field(component(1, "F", "0,14,0,14")), "does not hold the samples"),
        (field(component(1, "F", "0,12,0,12"), axis="1,1,1,s,1,0,0"), "reduced"),
    ],
)
def test_imc_that_cannot_be_read_faithfully(tmp_path, fields, message):
    with pytest.raises(DataError, match=message):
        load(write_imc(tmp_path, fields, COUNTS.tobytes()))


@pytest.mark.filterwarnings("error")
def test_imc_cut_or_corrupted_raises_only_data_errors(tmp_path):
    path, chance = every_kind(tmp_path), random.Random(1)
    whole, source = path.read_bytes(), Source(path, ReadOptions(), lambda note: None)
    for size in range(10, len(whole) - 3, 13):
        path.write_bytes(whole[:size])
        with pytest.raises(DataError):
            load(path)
    for _ in range(250):
        content = bytearray(whole)
        for _ in range(chance.randint(1, 3)):
            content[chance.randrange(len(content))] = chance.choice(b"0123456789-e,;|\xff")
        path.write_bytes(content)
        with suppress(DataError):
            list(imc.read(source))


def test_public_imc_files(public_data):
    found = load(public_data / "imc/sampleA.raw")
    values, times = found.values["pressure_Vacuum"], found.times["pressure_Vacuum"]
    assert (len(values), found.units["pressure_Vacuum"]) == (2402, "mbar")
    assert (values.min(), values.max()) == pytest.approx((861.334, 956.827), abs=1e-3)
    assert seconds(times[:2] - np.datetime64("2019-05-07T04:48:26")) == [2044.03, 2044.035]
    with pytest.raises(DataError, match="damaged"):  # its samples were once saved as text
        load(public_data / "imc/exampleB.raw")


def test_public_dewesoft_file(public_data, tmp_path):
    found = load(path := public_data / "dewesoft/Example_Drive01.d7d")
    values, times = found.values["GPSvel"], found.times["GPSvel"]
    assert (len(values), found.units["GPSvel"]) == (9580, "kph")
    assert (values.min(), values.max()) == pytest.approx((-0.098, 89.355), abs=1e-3)
    assert "ENG_RPM" in found.values or "'ENG_RPM'" in found.notes
    assert all((np.diff(each) > np.timedelta64(0)).all() for each in found.times.values())
    start = np.datetime64("2003-10-09T21:27:46.812")
    assert seconds(times[[0, -1]] - start) == pytest.approx([0, 95.79], abs=1e-4)
    (cut := tmp_path / "cut.d7d").write_bytes(path.read_bytes()[:1_400_000])
    with pytest.raises(DataError, match="cut short"):
        load(cut)


def test_a_dewesoft_file_that_its_library_fails_on(tmp_path):
    (path := tmp_path / "run.dxd").write_bytes(b"MULTI_STREAM_FILE_VER0200".ljust(2048, b"\0"))
    with pytest.raises(DataError, match=r"damaged|does not run on this computer"):
        load(path)


def test_dewesoft_samples_that_share_a_time_keep_their_order():
    stamps, values = np.array([0, 0, 0, 0, 1, 9, 9.0]), np.arange(7.0)[None]
    pieces = ((stamps[n : n + 2], values[:, n : n + 2]) for n in range(0, 7, 2))
    seconds, samples = zip(*dewesoft._whole_runs(pieces), strict=True)
    spread = np.concatenate([dewesoft._spread(each, 1.0) for each in seconds])
    assert spread.tolist() == [0, 0.25, 0.5, 0.75, 1, 9, 9.5]
    assert np.hstack(samples).tolist() == values.tolist()
