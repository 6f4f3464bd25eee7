"""Old workbooks, and those that would exhaust the memory."""

from datetime import datetime
from zipfile import ZipFile

import numpy as np
import pytest
import xlsxwriter
import xlwt

from binary_files import load
from rainlake.errors import DataError
from rainlake.readers.lists.sheet_cells import read_grid

FORCE = [1.234, -2.000000000012, 3e-9]


def workbook(path, old="", new=""):
    with xlsxwriter.Workbook(plain := path.with_suffix(".zip")) as book:
        book.add_worksheet().write_column(0, 0, ["F", *FORCE])
    with ZipFile(plain) as source, ZipFile(path, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).decode().replace(old, new))
    return path


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ('<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>', "XFD1048576.*10,000 columns"),
        ('<row r="999999"><c r="zz999999"><v>1</v></c></row>', "nearly empty.*ZZ999999"),
        ('<row r="4000000000"><c><v>1</v></c></row>', "A4000000000.*rows"),
        ('<row r="999999">' + "<c/>" * 701 + "<c><v>1</v></c></row>", "ZZ999999"),
        ('<row r="9"><c r="ZZ999999"><f>A2</f></c></row>', "ZZ999999"),
    ],
    ids=["corner", "sparse", "row", "no reference", "formula"],
)
def test_a_far_cell_is_named(tmp_path, row, message):
    path = workbook(tmp_path / "far.xlsx", "</sheetData>", f"{row}</sheetData>")
    with pytest.raises(DataError, match=message):
        load(path)
    with pytest.raises(DataError, match=message):
        read_grid(path, None, print, bool)


def test_a_false_count_of_strings_is_refused(tmp_path):
    with pytest.raises(DataError, match="damaged"):
        load(workbook(tmp_path / "a.xlsx", 'uniqueCount="1"', 'uniqueCount="99999999999"'))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("</sheetData>", '<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'),
        ('ref="A1:A4"', 'ref="A1:XFD1048576"'),
    ],
)
def test_empty_far_cells_do_no_harm(tmp_path, old, new):
    assert load(workbook(tmp_path / "a.xlsx", old, new)).values["F"].tolist() == FORCE


def test_xls(tmp_path):
    book = xlwt.Workbook()
    book.add_sheet("Notes").write(0, 0, "Bridge 7")
    sheet, style = book.add_sheet("Data"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm:ss")
    sheet.write(0, 1, "time")
    sheet.write(0, 2, "F [kN]")
    for row, value in enumerate(FORCE, 1):
        sheet.write(row, 1, datetime(2026, 3, 1, 13, 0, row), style)
        sheet.write(row, 2, value)
    book.save(path := tmp_path / "book")
    found = load(path, timezone="Europe/Oslo")
    assert (found.values["F"].tolist(), found.units) == (FORCE, {"F": "kN"})
    assert list(found.times["F"]) == list(np.datetime64("2026-03-01T12:00:01") + np.arange(3))
    with pytest.raises(DataError, match="no sheet 'Dta'"):
        load(path, sheet="Dta")
    path.write_bytes(path.read_bytes()[:1500])
    with pytest.raises(DataError, match="damaged"):
        load(path)
