import random
import struct
from contextlib import suppress
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from asammdf import MDF, Signal

from binary_files import load, seconds
from rainlake.errors import DataError
from rainlake.readers.binary_file import BinaryFile
from rainlake.readers.formats import mdf_blocks, mdf_unfinalised

START = np.datetime64("2026-03-01T11:00:00")
RAMP = np.arange(10.0)
RECORDS = [struct.pack("<dh", n / 4, n) for n in range(10)]


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr("rainlake.readers.binary_file.BLOCK_SAMPLES", 4)


def write(folder, version):
    with MDF(version=version) as mdf:
        mdf.header.start_time = datetime(2026, 3, 1, 12, tzinfo=timezone(timedelta(hours=1)))
        mdf.append(
            [Signal(RAMP.astype("i2"), RAMP / 4, "kN", "F", conversion={"a": 2.0, "b": 1.0})]
        )
        return mdf.save(folder / "car.mdf", overwrite=True)


def check(found, rows=10):
    assert found.units == {"F": "kN"}
    assert found.values["F"].tolist() == (2 * RAMP + 1)[:rows].tolist()
    assert seconds(found.times["F"] - START) == (RAMP / 4)[:rows].tolist()


@pytest.mark.parametrize("version", ["2.14", "3.00", "3.30"])
def test_old_versions(tmp_path, version):
    check(load(write(tmp_path, version), timezone="Europe/Berlin"))


def test_version_3_stamp_of_other_writers_is_local(tmp_path):
    content = bytearray((path := write(tmp_path, "3.30")).read_bytes())
    content[16:24] = b"logger  "
    struct.pack_into(
        "<Qh", content, 64 + 164, int(START.astype("M8[ns]").astype(int)) + 7200 * 10**9, 2
    )
    path.write_bytes(content)
    check(load(path))


def test_version_3_with_record_ids(tmp_path):
    content = bytearray((path := write(tmp_path, "3.30")).read_bytes())
    (group,) = struct.unpack_from("<I", content, 68)
    (records,) = struct.unpack_from("<I", content, group + 8)
    struct.pack_into("<IHH", content, group + 16, len(content), 1, 1)
    struct.pack_into("<H", content, records + 16, 1)
    path.write_bytes(content + b"".join(b"\1" + each for each in RECORDS))
    check(load(path))


def data_block(records, length=24):
    return struct.pack("<4s4xQQ", b"##DT", length, 0) + b"".join(records)


def unfinalised(folder, layout, version="4.10"):
    """As a logger leaves it: no count of records, and a last data block without a length."""
    content = bytearray((path := write(folder, version)).read_bytes())
    content += bytes(-len(content) % 8)
    group, records, at = content.index(b"##DG"), content.index(b"##CG"), len(content)
    content[:8], content[60] = b"UnFinMF ", 0x15
    content = content.replace(b"##DT", bytes(4))  # the records are written anew below
    struct.pack_into("<QQ", content, records + 72, 1, 0)
    struct.pack_into("<Q", content, group + 40, at)
    if layout == "lists":
        one = struct.Struct("<4s4xQQ3QB3xIQ")  # with an unused link
        content += one.pack(b"##DL", 64, 3, at + 64, at + 128, 0, 1, 2, 40)
        content += one.pack(b"##DL", 64, 3, 0, at + 192, 0, 1, 2, 40)
        content += data_block(RECORDS[:4], 64) + data_block(RECORDS[4:])
    else:
        content[group + 56] = layout == "ids"
        content += data_block([b"\1" * (layout == "ids") + each for each in RECORDS])
    return path, bytes(content)


@pytest.mark.parametrize(
    ("layout", "version"),
    [("plain", "4.00"), ("plain", "4.10"), ("lists", "4.10"), ("ids", "4.11")],
)
def test_unfinalised_file_is_read_and_not_changed(tmp_path, layout, version):
    path, whole = unfinalised(tmp_path, layout, version)
    for content, rows in (whole, 10), (whole[:-3], 9), (whole + bytes(100), 10):
        path.write_bytes(content)
        check(found := load(path), rows)
        assert "not finalised" in found.notes and path.read_bytes() == content


def test_unfinalised_data_in_no_group_is_not_dropped(tmp_path):
    path, content = unfinalised(tmp_path, "lists")
    path.write_bytes(content + bytes(-len(content) % 8) + data_block(RECORDS))
    with pytest.raises(DataError, match="in no group"):
        load(path)


@pytest.mark.parametrize(
    ("version", "mark", "link"), [("3.30", b"CN\xe4", 4), ("4.10", b"##CN", 24)]
)
def test_a_list_that_never_ends_is_refused(tmp_path, version, mark, link):
    content = bytearray((path := write(tmp_path, version)).read_bytes())
    struct.pack_into("<I", content, content.index(mark) + link, content.index(mark))
    path.write_bytes(content)
    with pytest.raises(DataError, match="back to itself"):
        load(path)


def test_cut_version_3_is_refused(tmp_path):
    whole = (path := write(tmp_path, "3.30")).read_bytes()
    for size in range(64, len(whole) - 8, 37):
        path.write_bytes(whole[:size])
        with pytest.raises(DataError, match="cut short"):
            load(path)


@pytest.mark.parametrize("old", [False, True])
def test_corrupted_blocks_raise_only_data_errors(tmp_path, old):
    path, whole = unfinalised(tmp_path, "lists")
    whole, chance = write(tmp_path, "3.30").read_bytes() if old else whole, random.Random(2)
    for _ in range(500):
        content = bytearray(whole[: chance.choice([None, None, chance.randrange(64, len(whole))])])
        for _ in range(4):
            content[chance.randrange(len(content))] = chance.choice([0, 1, 2, 64, 255])
        path.write_bytes(content)
        with path.open("rb") as stream, suppress(DataError):
            if old:
                mdf_blocks.check_3(BinaryFile(stream))
            else:
                with mdf_unfinalised.finalised(stream) as copy:
                    mdf_blocks.blocks_4(BinaryFile(copy))
