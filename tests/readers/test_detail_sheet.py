import pytest
import xlsxwriter

from rainlake import Assessment
from rainlake.errors import DataError
from rainlake.readers.lists.detail_headers import key_and_unit
from rainlake.readers.lists.detail_sheet import read_details

LIST = """Tower details, rev. 3

Drawing no.;SENSOR;Detail;Turbine;S-N curve;Kt;γMf;Thickness [cm];Elevation;Comment
Flanges
4711;s1;weld 1;T01;DNV:D;1,4;1,35;2,5;12;"seen; twice"
;;;;;;;;;
4712;s2;door;;DNV:F;1,125;;30 mm;14;
"""


def test_a_list_as_engineers_keep_it(tmp_path):
    (file := tmp_path / "d.csv").write_text(LIST, encoding="utf-16")
    notes = []
    weld = {"name": "weld 1", "match": "T01/s1", "curve": "DNV:D", "stress_concentration": 1.4}
    door = {"name": "door", "match": "*/s2", "curve": "DNV:F", "stress_concentration": 1.125}
    assert read_details(file, None, notes.append) == [
        (5, weld | {"strength_factor": 1.35, "thickness": 25.0}),
        (7, door | {"thickness": 30.0}),
    ]
    assert "'Elevation' holds numbers" in notes[0]


def test_every_key_of_an_assessment_is_a_header():
    for key in (*Assessment.model_fields, "max_damage", "min_remaining_years"):
        assert key_and_unit(key) == (key, "")


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("Thicknes", "25", "line 1.*Did you mean 'thickness'"),
        ("DFF", "3", "looks like a factor"),
        ("t [kg]", "3", "Give it as mm"),
        ("SCF,Kt", "1,2", "both give"),
        ("SCF,Comment", "1,4,ok", "line 2 has 5 cells"),
        ("SCF", "high", "line 2.*not a number"),
        ("UTS", '"1,200"', "decimals or thousands"),
        ("Comment", '"open\nb,s2,', "never closed"),
        ("SCF", "1\nb,,2", "line 3.*no gauge"),
    ],
)
def test_no_factor_is_lost(tmp_path, header, cells, message):
    (file := tmp_path / "d.csv").write_text(f"Detail,Gauge,{header}\na,s1,{cells}\n")
    with pytest.raises(DataError, match=f"d.csv: .*{message}"):
        read_details(file, None, print)


def test_a_workbook_with_merged_cells_and_failed_formulas(tmp_path):
    with xlsxwriter.Workbook(file := tmp_path / "d.xlsx") as book:
        for name in "good", "bad":
            sheet = book.add_worksheet(name)
            sheet.write_row("B3", ["Name", "Gauge", "SCF", "Scale", "Compression helps"])
            sheet.write_row("B4", ["007", 1, None, 1.234, True])
            sheet.write_row("B5", ["b", "s2", None, 2.1e-11])
            sheet.merge_range("D4:D5", 1.5, book.add_format())
        sheet.write_formula("E5", "=1/0", None, "#DIV/0!")
    both = {"stress_concentration": 1.5}
    assert read_details(file, "good", print) == [
        (4, both | {"name": "007", "match": "*/1", "scale": 1.234, "compression_helps": True}),
        (5, both | {"name": "b", "match": "*/s2", "scale": 2.1e-11}),
    ]
    for name, message in ("bad", "line 5.*formula"), (None, "Choose one sheet"), ("god", "'good'"):
        with pytest.raises(DataError, match=message):
            read_details(file, name, print)
