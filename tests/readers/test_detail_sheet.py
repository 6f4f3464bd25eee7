import pytest

from rainlake import RainlakeError
from rainlake.readers.detail_sheet import read_details

SHEET = """Tower welds, rev. 7;;;;;
;;;;;
Drawing;Detail;Gauge;S-N curve;SCF;Thickness [mm]
Section 1;;;;;
4711;"flange;
outer";s1;EN1993-1-9:71;1,4;40
4712;door;T1/s2;;-;
"""
WANTED = [
    {
        "name": "flange; outer",
        "match": "*/s1",
        "curve": "EN1993-1-9:71",
        "stress_concentration": 1.4,
        "thickness": 40,
    },
    {"name": "door", "match": "T1/s2"},
]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_reads_a_list_as_engineers_keep_it(tmp_path, encoding):
    (file := tmp_path / "d.csv").write_text(SHEET, encoding, newline="\r\n")
    notes = []
    assert read_details(file, None, notes.append) == list(zip([5, 7], WANTED, strict=True))
    assert "The numbers in 'Drawing' are not used." in notes


def test_reads_a_workbook(tmp_path):
    book = pytest.importorskip("xlsxwriter").Workbook(file := tmp_path / "d.xlsx")
    sheet = book.add_worksheet()
    for at, row in enumerate(
        [["Welds"], ["Turbine", "Sensor", "Name", "γMf"], ["T1", "s1", 12, 1.35]]
    ):
        sheet.write_row(at, 0, row)
    book.close()
    assert read_details(file, None, print) == [
        (3, {"match": "T1/s1", "name": "12", "strength_factor": 1.35})
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("SCF", "Stress concentation", "line 3: does .* mean stress_concentration"),
        ("[mm]", "[in]", "must be in mm"),
        ("1,4", "ca. 1,4", "line 5: .* is not a number"),
        ("T1/s2", "", "line 7 lacks the gauge"),
        ("Gauge", "Where", "no line has the headers"),
    ],
)
def test_no_factor_is_lost_silently(tmp_path, old, new, message):
    (file := tmp_path / "d.csv").write_text(SHEET.replace(old, new))
    with pytest.raises(RainlakeError, match=message):
        read_details(file, None, print)
