import bz2
import io
import lzma
import sqlite3
import struct
import tarfile
import wave
import zipfile

import pytest

from binary_files import load
from rainlake.errors import DataError

TABLE = b"t,F\n0,1\n1,2\n"


def write_zip(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.csv", TABLE)


def write_tar(path):
    with tarfile.open(path, "w") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"), io.BytesIO())


def write_wav(path):
    with wave.open(str(path), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(20))


def write_sqlite(path):
    database = sqlite3.connect(path)
    database.execute("create table a (F)")
    database.close()


KNOWN = {
    "zip archive.*Unpack": write_zip,
    "tar archive": write_tar,
    "WAV": write_wav,
    "SQLite": write_sqlite,
    "bzip2": bz2.compress(TABLE),
    "xz": lzma.compress(TABLE),
    "TOB3.*TOA5": b'"TOB3","mast","CR1000X"\r\n"fast","5 MSEC"\r\n',
    "Gantner": b"\0k\0+\0UniversalDataBinFile - GANTNER instruments\0",
    "miniSEED": b"000001D ANMO 00BHZIU" + struct.pack(">HH", 2010, 58) + bytes(40),
    "FLEX": struct.pack("<19i", 72, *range(18)),
    "PDF": b"%PDF-1.7\n1 0 obj\n",
    "PNG": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
}


@pytest.mark.parametrize("message", KNOWN)
def test_a_known_format_is_named(tmp_path, message):
    path, content = tmp_path / "data.res", KNOWN[message]
    content(path) if callable(content) else path.write_bytes(content)
    with pytest.raises(DataError, match=message):
        load(path)


@pytest.mark.parametrize("name", ["BM", "PK", "TOB1", "RIFF", "MS", "BZh1"])
def test_a_table_that_begins_like_one_is_read(tmp_path, name):
    (path := tmp_path / "data.res").write_text(f"{name},t\n5,0\n7,1\n")
    assert load(path).values[name].tolist() == [5, 7]
