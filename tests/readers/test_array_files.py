"""HDF5, NetCDF, MATLAB and NumPy files."""

import os
import runpy
from contextlib import suppress

import h5py
import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from binary_files import load, seconds
from rainlake.errors import DataError
from rainlake.readers import library_process

T = np.arange(5) / 4
F = np.array([1.0, -2, 3, -4, 2])
G = np.array([7.0, 5, 9, 1, 6])
NOON = np.datetime64("2026-03-01T12:00:00")


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr("rainlake.readers.binary_file.BLOCK_SAMPLES", 9)
    return tmp_path / "file"


def hdf5(path, arrays):
    with h5py.File(path, "w") as file:
        file.update(arrays)


def npz(path, arrays):
    with path.open("wb") as file:
        np.savez_compressed(file, **arrays)


def mat5(path, arrays):
    nested = {}
    for name, values in arrays.items():
        group, _, leaf = name.rpartition("/")
        (nested.setdefault(group, {}) if group else nested)[leaf] = values
    savemat(path, nested, appendmat=False)


def mat73(path, arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in arrays.items():
            file[name] = np.atleast_2d(values).T
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
        file["title"] = np.array([[66], [114]], "u2")
        file["title"].attrs["MATLAB_class"] = np.bytes_("char")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")


def netcdf(path, arrays, form="NETCDF3_CLASSIC"):
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.createDimension("time", None)
        for name, values in arrays.items():
            file.createVariable(name, "f8", "time")[:] = values


def as_lists(found):
    return {name: values.tolist() for name, values in found.values.items()}


WRITERS = [hdf5, npz, mat5, mat73]


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize(
    ("arrays", "expected"),
    [
        ({"time": T, "F": F.astype(">f4"), "gain": 2.0}, {"F": (T, F)}),
        ({"time": T, "loads/F": F, "taps": G[:3]}, {"F": (T, F)}),
        ({"time": T, "m": np.c_[F, G]}, {"m_1": (T, F), "m_2": (T, G)}),
        ({"time": T, "m": np.array([F, G])}, {"m_1": (T, F), "m_2": (T, G)}),
        ({"fs": 4, "F": F}, {"F": (T, F)}),
        (
            {"a/time": T, "a/F": F, "b/time": 2 * T, "b/F": G},
            {"F (a)": (T, F), "F (b)": (2 * T, G)},
        ),
    ],
)
def test_every_format_gives_the_same(path, write, arrays, expected):
    write(path, arrays)
    found = load(path)
    assert as_lists(found) == {name: list(values) for name, (_, values) in expected.items()}
    for name, (times, _) in expected.items():
        assert_allclose(seconds(found.times[name]), times)
    assert all(name in found.notes for name in {"taps", "gain", "fs"} & set(arrays))


def test_compound_and_named_columns(path):
    with h5py.File(path, "w") as file:
        file["log"] = np.rec.fromarrays([T, F], names="time,F")
        file["rig/data"] = np.c_[2 * T, G]
        file["rig/data"].attrs.update(columns=["time", "G"], units=["s", "kN"])
        file["elsewhere"] = h5py.ExternalLink("other.h5", "/")
        file["rig/loop"] = file["/"]
    found = load(path)
    assert as_lists(found) == {"F": list(F), "G": list(G)}
    assert found.units == {"G": "kN"}
    assert_allclose(seconds(found.times["G"]), 2 * T)
    assert "elsewhere" in found.notes


@pytest.mark.parametrize(("rows", "message"), [(10**12, "claims"), (20, "never written")])
def test_unwritten_rows_are_not_zeros(path, rows, message):
    with h5py.File(path, "w") as file:
        file.create_dataset("F", (rows,), "f8", chunks=(5,))[:5] = F
    with pytest.raises(DataError, match=message):
        load(path)


def test_sima(path):
    with h5py.File(path, "w") as file:
        for name, unit, step in ("a/F", "s", 0.25), ("b/F", "s", 0.5), ("spectrum", "rad/s", 1):
            file.create_dataset(name, data=F).attrs.update(
                start=[1.0], delta=[step], xunit=unit, yunit="N"
            )
    found = load(path)
    assert found.units == {"F (a)": "N", "F (b)": "N"}
    assert_allclose(seconds(found.times["F (b)"]), 1 + 2 * T)
    assert "spectrum" in found.notes


def test_gtsdf_in_packed_blocks(path):
    with h5py.File(path, "w") as file:
        file.attrs.update(type="General time series data format", no_blocks=2)
        file.update(attribute_names=[b"F"], attribute_units=[b"kN"])
        for n in range(2):
            block = file.create_group(f"block{n:04}")
            block.update(data=np.array([[2], [65535]], "u2"), gains=[n + 0.5], offsets=[10.0])
            block.attrs.update(time_start=NOON.astype(int) + 4.0 * n, time_step=2.0)
    found = load(path)
    assert_array_equal(found.values["F"], [11, np.nan, 13, np.nan])
    assert_array_equal(found.times["F"], NOON + 2 * np.arange(4))


def test_public_hdf5_files(public_data):
    found = load(public_data / "hdf5/flexout.h5")
    assert found.units == {"Axial force": "N"}
    assert found.values["Axial force"].max() == pytest.approx(83493.68286133)  # SIMA's own
    assert_allclose(seconds(found.times["Axial force"][[0, -1]]), [0.5, 100])
    found = load(public_data / "hdf5/gtsdf_test.hdf5")
    with h5py.File(public_data / "hdf5/gtsdf_test.hdf5") as file:
        means = file["postproc/statistics/data"][:, 1]
    assert_allclose([each.mean() for each in found.values.values()], means, atol=1e-9)


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_64BIT_OFFSET"])
@pytest.mark.parametrize(
    ("unit", "first"),
    [
        ("seconds since 2026-03-01T13:00:00+01:00", 0),
        ("minutes since 2026-3-1 6:00 -6:00", 0),
        ("hours since 1-1-1 00:00:0.0", 17752284),
        ("days since 1950-01-01 00:00:00 UTC", 27818.5),
    ],
)
def test_netcdf_equals_its_own_library(path, form, unit, first):
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.createDimension("obs", None)
        file.createDimension("height", 2)
        file.createVariable("height", "f4", "height")[:] = [10, 80.5]
        time = file.createVariable("when", "f8", "obs")
        time.units, time[:] = unit, first + T
        packed = file.createVariable("F", "i2", "obs", fill_value=-99)
        packed.setncatts(
            {"scale_factor": 0.5, "add_offset": 100.0, "units": "kN", "valid_max": np.int16(-195)}
        )
        packed[:] = np.ma.masked_equal(F, -2)
        file.createVariable("wind", "f4", ("obs", "height"))[:4] = np.c_[F, G][:4]
        expected = {"F": packed[:], "wind_10": file["wind"][:, 0], "wind_80.5": file["wind"][:, 1]}
    found = load(path)
    assert set(found.values) == set(expected) and found.units == {"F": "kN"}
    for name, values in expected.items():
        assert values.mask.any()
        assert_array_equal(found.values[name], values.filled(np.nan))
    if "-6:00" in unit:  # cftime passes over an offset with one digit
        unit = unit.replace("-6:00", "-06:00")
    stamps = [each.isoformat() for each in netCDF4.num2date(first + T, unit)]
    assert_array_equal(found.times["F"], np.array(stamps, "M8[ns]"))


def test_netcdf_zones_and_calendars(path):
    def read(**attributes):
        netcdf(path, {"time": T, "F": F})
        with netCDF4.Dataset(path, "a") as file:
            file["time"].setncatts({"units": "s since 2026-03-01 13:00"} | attributes)
        return load(path, timezone="Europe/Oslo").times["F"][0]

    assert read() == read(units="s since 2026-03-01 12:00Z") == NOON
    for attributes in {"calendar": "360_day"}, {"units": "months since 2026-01-01"}:
        with pytest.raises(DataError, match=r"calendar|not an exact unit of time"):
            read(**attributes)
    with pytest.raises(DataError, match="several series"):
        read(sample_dimension="obs")


def test_netcdf_of_one_time_is_no_history(path):
    netcdf(path, {"time": [0]})
    with netCDF4.Dataset(path, "a") as file:
        file["time"].units = "s since 2026-03-01"
        file.createDimension("height", 5)
        file.createVariable("F", "f8", ("time", "height"))[0] = F
    with pytest.raises(DataError, match="fewer than two times"):
        load(path)


def test_matlab_4(path):
    savemat(path, {"time": T, "F": F}, appendmat=False, format="4")
    assert as_lists(load(path)) == {"F": list(F)}


def test_matlab_dates_cells_and_struct_arrays(path):
    signals = np.array([(F,), (G,)], [("values", object)])
    names = np.array(["a", "b"], object)
    time = 740042.5 + np.arange(5) / 86400
    mat5(path, {"time": time, "signals": signals, "data": np.c_[G, F], "names": names})
    found = load(path)
    assert as_lists(found) == {
        "a": list(G),
        "b": list(F),
        "values (signals_1)": list(F),
        "values (signals_2)": list(G),
    }
    assert_array_equal(found.times["a"], NOON + np.arange(5))


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


def test_numpy_never_unpickles(tmp_path):
    objects = np.array([Trap(tmp_path / "sprung")] * 5)
    np.save(tmp_path / "a.npy", objects)
    with pytest.raises(DataError, match="pickled"):
        load(tmp_path / "a.npy")
    npz(tmp_path / "b", {"F": F, "objects": objects})
    assert "objects" in load(tmp_path / "b").notes
    assert not (tmp_path / "sprung").exists()


def test_npy(tmp_path):
    np.save(path := tmp_path / "a.npy", np.rec.fromarrays([NOON + np.arange(5), F], names="at,F"))
    assert_array_equal(load(path).times["F"], NOON + np.arange(5))
    np.save(path, np.asfortranarray(np.c_[F, G]))
    assert as_lists(load(path)) == {"channel_1": list(F), "channel_2": list(G)}
    whole = path.read_bytes()
    for content, message in (whole[:-1], "cut short"), (whole * 2, "more data follows"):
        path.write_bytes(content)
        with pytest.raises(DataError, match=message):
            load(path)


@pytest.mark.parametrize("write", [*WRITERS, netcdf])
def test_cut_and_corrupted_files(path, write, monkeypatch):
    monkeypatch.setattr(library_process, "PATIENCE_SECONDS", 3)
    write(path, {"time": T, "F": F})
    whole, random = path.read_bytes(), np.random.default_rng(1)
    for _ in range(8):
        path.write_bytes(whole[: random.integers(130, len(whole) - 8)])
        with pytest.raises(DataError):
            load(path)
        changed = np.frombuffer(whole, "u1").copy()
        changed[random.integers(len(whole), size=3)] = random.integers(256, size=3)
        path.write_bytes(changed.tobytes())
        with suppress(DataError):
            load(path)


def test_a_crash_or_a_hang_ends_only_one_file(path, monkeypatch):
    hdf5(path, {"F": F})
    script = path.with_suffix(".py")
    script.write_text("while True: pass")
    monkeypatch.setattr(library_process, "PATIENCE_SECONDS", 0.05)
    with pytest.raises(DataError, match="crashed or hung"):
        library_process.call(runpy.run_path, script)
    monkeypatch.undo()
    assert as_lists(load(path)) == {"F": list(F)}
