import struct
from functools import partial

import numpy as np
import pytest

from binary_files import LOADS, STEP, load, seconds
from rainlake.config.reading import ReadOptions
from rainlake.errors import DataError
from rainlake.readers.detect import is_companion, read_file
from rainlake.readers.recording import Source

TIMES = STEP * np.arange(7)
START = np.datetime64("2025-03-24T10:00:00", "ns")


def save(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode("cp1252"))
    return path


def lines(rows):
    return "".join("\t".join(map(str, row)) + "\r\n" for row in rows)


def since_start(times):
    return seconds(times - START if times.dtype.kind == "M" else times)


def lvm_segment(rows, x="One", time="10:00:00", names=("Fx", "My"), **tags):
    tags = {"Samples": [len(rows)] * 2, "Date": ["2025/03/24"] * 2, "Time": [time] * 2} | tags
    tags = {"Y_Unit_Label": ["kN", "N m"], "X0": [0, 0], "Delta_X": [STEP, STEP]} | tags
    multi = x == "Multi"
    header = [[key, a, *[""] * multi, b] for key, (a, b) in tags.items()]
    titles = ["X_Value", names[0], *["X_Value"] * multi, names[1], "Comment"]
    return lines([[""], ["Channels", 2], *header, ["***End_of_Header***"], titles, *rows])


def lvm_file(folder, *segments, x="One", change=("", "")):
    head = [["LabVIEW Measurement", ""], ["Separator", "Tab"], ["X_Columns", x]]
    text = lines([*head, ["***End_of_Header***"]]) + "".join(segments)
    return save(folder / "rig.lvm", text.replace(*change))


def write_lvm(folder, x="One", change=("", "")):
    columns = {"No": [[""] * 7, *LOADS], "One": [TIMES, *LOADS, ["fine"] * 7]}
    rows = list(zip(*columns.get(x, [TIMES, LOADS[0], TIMES, LOADS[1]]), strict=True))
    return lvm_file(folder, lvm_segment(rows, x), x=x, change=change)


def catman_channels():
    return [
        ("Zeit 1", "s", STEP, TIMES),
        ("Fx", "kN", STEP, LOADS[0]),
        ("My", "N m", STEP, LOADS[1]),
    ]


def write_catman(folder, channels=None, form=0):
    def text(words):
        return struct.pack("<h", len(words)) + words.encode("cp1252")

    channels = channels or catman_channels()
    head, data = text("") * 33 + struct.pack("<hi", len(channels), 0), b""
    head += bytes(4 * len(channels) + 4)
    for name, unit, step, values in channels:
        head += struct.pack("<hi", 0, len(values)) + text(name) + text(unit) + text("")
        head += struct.pack("<hhdidd", 0, 8, 0, 148, 45740 + 10 / 24, 1000 * step) + bytes(124)
        head += bytes([form]) + bytes(7) + b"\0\0\1" + bytes(10) + text("a+b") + bytes(4)
        if form == 2:
            data += struct.pack("<dd", -8, -8 + 32767 / 8)
            values = (values + 8) * 8
        data += np.asarray(values).astype(["<f8", "<f4", "<u2"][form]).tobytes()
    return save(folder / "rig.bin", struct.pack("<hi", 5012, 6 + len(head)) + head + data)


def write_catman_text(folder, channels=None, start="24.03.25 10:00:00"):
    names, units, steps, columns = zip(*channels or catman_channels(), strict=True)
    count = max(map(len, columns))
    head = ["HBM_CATMAN_DATAFILE_40", "", "24.03.2025", "10:05", f"CHANNELS: {len(names)}"]
    head += ["SEPARATOR: 9", f"MAXLINES: {count}", ""]
    settings = [[f"T0 ={start}"] * len(names), [f"dt ={1000 * step} ms" for step in steps]]
    rows = [[c[row] if row < len(c) else "" for c in columns] for row in range(count)]
    text = lines([*zip(head), names, units, [""] * len(names), *settings, [7] * len(names), []])
    return save(folder / "rig.asc", text + lines(rows).replace(".", ","))


def mts_block(rows, names=("Time", "Running Time", "Fx", "My"), units=("s", "s", "kN", "N m")):
    return lines([[], ["Data Acquisition", "", "Time:", 9.5, "s"], names, units, *rows])


def write_mts(folder, *more, delimiter="\t"):
    rows = list(zip(TIMES % 0.5, TIMES, *LOADS, strict=True))
    remarks = lines([[], ["Operator Information"], [5342], ["Operator Information End"]])
    text = "MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\r\n" + remarks + mts_block(rows[:4])
    text += mts_block(rows[4:]) + "".join(more)
    return save(folder / "specimen.dat", text.replace("\t", delimiter))


def uff_set(name, unit, values, dtype=None, even=True, function=1, node=0):
    double = dtype is not None and dtype.endswith("8")
    if dtype:
        fields = [("t", dtype[0] + "f4")] * (not even) + [("y", dtype)]
        data = np.rec.fromarrays([TIMES] * (not even) + [values], fields).tobytes()
        kind = f"    58b{1 + (dtype[0] == '>'):6}{2:6}{11:12}{len(data):12}"
    else:  # three digits in the exponent fill the field of a negative number
        numbers = values if even else np.column_stack([TIMES, values]).ravel()
        cells = [f"{n:12.5E}".replace("E+", "E+0").replace("E-", "E-0") for n in numbers]
        rows = ["".join(cells[at : at + 6]) + "\n" for at in range(0, len(cells), 6)]
        kind, data = "    58", "".join(rows).encode()
    axes = [(17, "s"), (13, unit), (0, "NONE"), (0, "NONE")]
    head = [
        "    -1",
        kind,
        name,
        *["NONE"] * 4,
        f"{function:5}{0:10}{0:5}{0:10} {'NONE':10}{node:10}{-3:4}",
    ]
    head += [f"{4 if double else 2:10}{len(values):10}{even:10}{0:13.5E}{STEP:13.5E}{0:13.5E}"]
    head += [f"{code:10}{0:5}{0:5}{0:5} {'NONE':20} {label:20}" for code, label in axes]
    return "\n".join([*head, ""]).encode() + data + b"    -1\n"


def write_uff(folder, **how):
    sets = uff_set("Fx", "kN", LOADS[0], **how) + uff_set("My", "N m", LOADS[1], **how)
    return save(folder / "rig.uff", b"    -1\n   151\nmodel\n    -1\n" + sets)


def write_bladed(folder, dtype=None, table=LOADS.T, axis="", sizes="2\t7", over="T"):
    header = f"FILE\trun.$07\nFORMAT\tR*{(dtype or '4')[-1]}\nNDIMENS\t{len(sizes.split())}\n"
    header += f"DIMENS\t{sizes}\nVARIAB\t'Fx'\n  'My'\nVARUNIT\tL/TT FL\n{axis}AXISLAB\t'Time'\n"
    header += f"AXIUNIT\t{over}\nAXIMETH\t2\nMIN \t0.0\nSTEP\t1.2500001E-001\nNVARS\t0\n"
    save(folder / "run.%07", header)
    return save(folder / "run.$07", table.astype(dtype).tobytes() if dtype else lines(table))


WRITERS = {
    **{f"lvm {x}": partial(write_lvm, x=x) for x in ("No", "One", "Multi")},
    "lvm decimal comma": partial(write_lvm, change=(".", ",")),
    "lvm commas": partial(write_lvm, x="No", change=("\t", ",")),
    **{f"catman {form}": partial(write_catman, form=form) for form in range(3)},
    "catman text": write_catman_text,
    "mts": write_mts,
    "mts commas": partial(write_mts, delimiter=","),
    **{
        f"uff {dtype} {even}": partial(write_uff, dtype=dtype, even=even)
        for dtype in (None, "<f4", ">f8")
        for even in (True, False)
    },
    **{f"bladed {dtype}": partial(write_bladed, dtype=dtype) for dtype in (None, "<f4", "<f8")},
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("small", [False, True])
def test_values_times_and_units_come_back(name, small, tmp_path, monkeypatch):
    for module in (
        "binary_file",
        "formats.common.number_rows",
        "formats.lvm",
        "formats.bladed",
    ) * small:
        monkeypatch.setattr(f"rainlake.readers.{module}.BLOCK_SAMPLES", 5)
    monkeypatch.setattr("rainlake.readers.formats.uff._PIECE_BYTES", 5 if small else 1000)
    found = load(WRITERS[name](tmp_path))
    assert {k: v.tolist() for k, v in found.values.items()} == {
        "Fx": LOADS[0].tolist(),
        "My": LOADS[1].tolist(),
    }
    assert since_start(found.times["Fx"]) == since_start(found.times["My"]) == TIMES.tolist()
    assert (found.times["Fx"].dtype.kind == "M") == name.startswith(("lvm", "catman"))
    assert found.units == {"Fx": "m/s^2" if "bladed" in name else "kN", "My": "N m"}


@pytest.mark.parametrize("name", WRITERS)
def test_cut_and_corrupted_files_raise_only_errors_of_ours(name, tmp_path):
    path, random = WRITERS[name](tmp_path), np.random.default_rng(14)
    for target in sorted(tmp_path.iterdir()):
        whole = target.read_bytes()
        for trial in range(40):
            data = bytearray(whole[: random.integers(len(whole))] if trial % 4 == 0 else whole)
            for at in random.integers(len(whole), size=trial % 4):
                data[at] = random.choice(list(b"\0\xff\x7f\t\n -.e9"))
            target.write_bytes(data)
            cause = None
            try:
                list(read_file(Source(path, ReadOptions(), lambda note: None)))
            except DataError as error:
                cause = error.__cause__
            assert cause is None, bytes(data)
        target.write_bytes(whole)


@pytest.mark.parametrize("name", [name for name in WRITERS if name[:3] in ("uff", "bla")])
def test_a_cut_file_is_refused(name, tmp_path):
    path = WRITERS[name](tmp_path)
    with pytest.raises(DataError, match="cut short"):
        load(save(path, path.read_bytes()[:-12]))


@pytest.mark.parametrize("write", [write_lvm, write_catman, write_catman_text])
def test_a_start_in_the_header_follows_the_time_zone(write, tmp_path):
    assert "--timezone" in load(write(tmp_path)).notes
    assert since_start(load(write(tmp_path), timezone="Europe/Oslo").times["Fx"])[0] == -3600


@pytest.mark.parametrize("write", [write_lvm, write_mts, write_catman_text])
@pytest.mark.parametrize("cell", [b"0.625\t", b"\t0.0"])
def test_a_spoiled_row_is_refused_with_its_line(write, cell, tmp_path):
    path = write(tmp_path)
    data = path.read_bytes().replace(b",", b".")
    before, _, after = data.rpartition(cell)
    line = before.count(b"\n") + 1
    with pytest.raises(DataError, match=f"line {line}"):
        load(save(path, before + cell.replace(b"0", b"x") + after))


@pytest.mark.parametrize(
    ("time", "x0", "expected", "noted"),
    [
        ("10:00:05", 0, 5, False),
        ("10:00:00", 0.25, 0.25, False),
        ("10:00:00.26", 0.25, 0.25, False),
        ("10:00:09", 0.25, 9, False),
        ("10:00:00", 0, 0.25, True),
        ("10:00:00.1", 0, 0.25, True),
    ],
)
def test_lvm_segments_follow_each_other(time, x0, expected, noted, tmp_path):
    special = lines([["***Start_Special***"], [1, 2, 3], ["***End_Special***"]])
    first = lvm_segment([[0, 1, 5], [STEP, 2, 6]])
    second = lvm_segment([[x0, 3, 7], [x0 + STEP, 4, 8]], time=time, X0=[x0, x0])
    found = load(lvm_file(tmp_path, first, special, second))
    assert found.values["Fx"].tolist() == [1, 2, 3, 4]
    assert since_start(found.times["My"]) == [0, STEP, expected, expected + STEP]
    assert ("start again" in found.notes) == noted


def test_lvm_segment_from_the_past_needs_an_option(tmp_path):
    path = lvm_file(tmp_path, lvm_segment([[0, 1, 5]]), lvm_segment([[0, 2, 6]], time="09:00:00"))
    with pytest.raises(DataError, match="--time-column none"):
        load(path)
    assert load(path, time_column="none").values["Fx"].tolist() == [1, 2]


@pytest.mark.parametrize("x", ["No", "One"])
def test_lvm_channels_of_two_rates_under_one_header(x, tmp_path):
    rows = [[n * STEP if x == "One" else "", n, n if n % 4 < 2 else ""] for n in range(8)]
    segment = lvm_segment(rows, Samples=[4, 2], Delta_X=[STEP, 2 * STEP])
    found = load(lvm_file(tmp_path, segment, x=x))
    assert found.values["My"].tolist() == [0, 1, 4, 5]
    assert since_start(found.times["My"]) == [0, 0.25, 0.5, 0.75]


def test_lvm_x_values_since_1904(tmp_path):
    x = (START - np.datetime64("1904-01-01")) / np.timedelta64(1, "s")
    path = lvm_file(tmp_path, lvm_segment([[x, 1, 5], [x + 0.5, 2, 6]]))
    assert since_start(load(path, timezone="Asia/Tokyo").times["Fx"]) == [0, 0.5]


@pytest.mark.parametrize("write", [write_catman, write_catman_text])
def test_catman_rates_pauses_and_overflow(write, tmp_path):
    slow = [("Temps 2", "ms", 0.5, [0, 500, 9000]), ("Web", "µm/m", 0.5, [1, -1e6, 3])]
    more = [("Air", "°C", 2.0, [20, 21]), ("NTP time", "s", STEP, 3.9e9 + TIMES)]
    found = load(write(tmp_path, catman_channels() + slow + more))
    assert list(found.values) == ["Fx", "My", "Web", "Air"]
    np.testing.assert_array_equal(found.values["Web"], [1, np.nan, 3])
    assert [since_start(found.times[name]) for name in ("Web", "Air")] == [[0, 0.5, 9], [0, 2]]
    assert "overflow" in found.notes
    assert "'NTP time'" in found.notes


def test_catman_text_with_a_rounded_time(tmp_path):
    channels = [("Fx", "kN", STEP, LOADS[0]), ("Time", "s", STEP, TIMES.round())]
    assert since_start(load(write_catman_text(tmp_path, channels)).times["Fx"]) == TIMES.tolist()
    channels[1] = "Time", "s", STEP, [0, 0, 0, 0, 1, 1, 60]
    with pytest.raises(DataError, match="more decimals"):
        load(write_catman_text(tmp_path, channels))


def test_catman_date_that_reads_two_ways(tmp_path):
    path = write_catman_text(tmp_path, start="3/4/2025 1:00:00 PM")
    assert load(path).times["Fx"].dtype.kind == "m"
    assert load(path, date_order="mdy").times["Fx"][0] == np.datetime64("2025-03-04T13:00")


def test_mts_tables_with_other_columns_stay_apart(tmp_path):
    extremes = mts_block([[5, 1], [-3, -2]], ["Fx", "My"], ["kN", "N m"])
    peaks = mts_block(
        [[n, n, -n] for n in range(3)], ["Time", "Count", "Fx"], ["s", "cycles", "kN"]
    )
    found = load(write_mts(tmp_path, extremes, peaks))
    assert {name: len(each) for name, each in found.values.items()} == {
        "Fx": 7,
        "My": 7,
        "Fx (2)": 3,
    }
    assert "2 rows with other columns" in found.notes


def test_mts_time_that_starts_again_follows_on(tmp_path):
    path = write_mts(tmp_path, mts_block([[0, 0, 9, 9]]))
    assert seconds(load(path).times["Fx"]) == [*TIMES, TIMES[-1] + STEP]
    assert load(path, time_column="none").values["Fx"].tolist() == [*LOADS[0], 9]


def test_mts_time_that_repeats_with_other_values_is_spread(tmp_path):
    again = [0, TIMES[-1], *LOADS[:, -1]]
    assert len(load(write_mts(tmp_path, mts_block([again]))).values["Fx"]) == 8
    found = load(write_mts(tmp_path, mts_block([[*again[:-1], 9]])))
    assert seconds(found.times["Fx"]) == [*TIMES, TIMES[-1] + STEP / 2]


def test_uff_keeps_histories_apart_and_leaves_spectra_out(tmp_path):
    spectrum = uff_set("PSD", "g", LOADS[0], function=9)
    sets = [uff_set("Strain", "NONE", values, node=n) for n, values in enumerate(LOADS, 1)]
    found = load(save(tmp_path / "a.unv", spectrum + b"".join(sets)))
    assert list(found.values) == ["Strain (1 -Z)", "Strain (2 -Z)"]
    assert "'PSD'" in found.notes
    with pytest.raises(DataError, match="no time history"):
        load(save(tmp_path / "a.unv", spectrum))


@pytest.mark.parametrize("dtype", [None, "<f4"])
@pytest.mark.parametrize(
    ("places", "last"),
    [("AXIVAL\t0.0 20.2000008", "20.2"), ("AXITICK\t'foot'\n 'top end'", "top end")],
)
def test_bladed_stations_are_channels(dtype, places, last, tmp_path):
    table, axis = np.arange(12.0).reshape(6, 2), f"AXISLAB\t'Station'\n{places}\n"
    for steps in (3, 0):
        found = load(write_bladed(tmp_path, dtype, table, axis, f"2\t2\t{steps}"))
        assert found.values[f"Fx at {last}"].tolist() == [2, 6, 10]
        assert len(found.values) == 4


def test_bladed_files_come_as_a_pair(tmp_path):
    data, header = write_bladed(tmp_path), tmp_path / "run.%07"
    assert is_companion(header, {data})
    assert not is_companion(data, {header})
    assert load(header).values["My"].tolist() == LOADS[1].tolist()
    with pytest.raises(DataError, match="Give a time history"):
        load(write_bladed(tmp_path, over="L/T"))
    header.unlink()
    with pytest.raises(DataError, match=r"Put run\.%07 in the same folder"):
        load(data)


@pytest.mark.parametrize(
    ("name", "channel", "channels", "rows", "span"),
    [  # as lvm_read, pyuff and apread read them
        ("labview/short.lvm", "Excitation (Trigger)", 2, 10, 0.652588),
        ("labview/multi_time_column.lvm", "Acceleration", 2, 3, 0.065067),
        ("labview/with_empty_fields.lvm", "Dev0/Ai2", 3, 7, 0.003662),
        ("uff/time-history-not-all-columns-filled.uff", "1x : m/s²", 1, 13, 3.21889),
        ("uff/Sample_UFF58b_bin.uff", "Mic 01.0Scalar", 1, 79_292, 0.258785),
        ("catman/Example_Catman_Data.bin", "TE037", 10, 12_164, 0.1408),
    ],
)
def test_public_files(public_data, name, channel, channels, rows, span):
    values = load(public_data / name).values
    assert (len(values), len(values[channel])) == (channels, rows)
    assert np.ptp(values[channel]) == pytest.approx(span, abs=1e-6)


@pytest.mark.parametrize("form", ["ascii", "binary"])
def test_bladed_agrees_with_the_extremes_in_its_header(public_data, form):
    header = public_data / f"bladed/Bladed_out_{form}.%41"
    stated = [
        float(line.split()[1]) for line in header.read_text().splitlines() if "ULOADS" in line
    ]
    found = load(header)
    peaks = [values.max() for name, values in found.values.items() if " Mx " in name]
    assert peaks == pytest.approx(stated, rel=1e-6)
    assert seconds(found.times["Blade 1 Fz (Root axes) at 61.5"])[100] == 5
