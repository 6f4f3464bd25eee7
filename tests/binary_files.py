"""Writes small files in the formats whose parsers are ours, and reads any file back."""

import struct
from types import SimpleNamespace

import numpy as np

from rainlake.config.reading import ReadOptions
from rainlake.readers.detect import read_file
from rainlake.readers.recording import Source

COUNTS = np.array([[0, 4, -6, 10, -2, 8, 2], [7, -1, 3, -9, 5, 0, 1]])
SCALES = np.array([[0.5], [0.25]])
LOADS = COUNTS * SCALES
STEP = 0.125


def load(path, **options):
    """Each channel's values, times and unit, with the notes and the number of blocks."""
    notes, values, times, units = [], {}, {}, {}
    blocks = list(read_file(Source(path, ReadOptions(**options), notes.append)))
    for block in blocks:
        units |= block.units
        for name, samples in block.channels.items():
            values.setdefault(name, []).append(samples)
            if block.times is not None:
                times.setdefault(name, []).append(block.times)
    return SimpleNamespace(
        values={name: np.concatenate(parts) for name, parts in values.items()},
        times={name: np.concatenate(parts) for name, parts in times.items()},
        units=units,
        notes=" ".join(notes),
        blocks=len(blocks),
    )


def seconds(times):
    return (times / np.timedelta64(1, "s")).tolist()


def write_outb(folder, kind, names=("Fx", "My")):
    width, rows = COUNTS.shape
    chars = 13 if kind == 4 else 10
    data = struct.pack("<hh", kind, chars) if kind == 4 else struct.pack("<h", kind)
    data += struct.pack("<iidd", width, rows, *((80, -30) if kind == 1 else (0, STEP)))
    if kind != 3:
        data += np.array([*1 / SCALES[:, 0], 100, 100], "<f4").tobytes()
    data += struct.pack("<i", 3) + b"run"
    for text in ("Time", *names, "(s)", "(kN)", "(kN·m)"):
        data += text.ljust(chars).encode("latin-1")
    if kind == 1:
        data += (10 * np.arange(rows) - 30).astype("<i4").tobytes()
    data += (LOADS.astype("<f8") if kind == 3 else (COUNTS + 100).astype("<i2")).T.tobytes()
    (path := folder / "run.outb").write_bytes(data)
    return path


def write_rpc3(folder, dtype, **overrides):
    floats = "f" in dtype
    keys = {
        "FORMAT": "BINARY_IEEE_BIG_END" if ">" in dtype else "BINARY_IEEE_LITTLE_END",
        "NUM_HEADER_BLOCKS": 5,
        "NUM_PARAMS": 16,
        "DATA_TYPE": "FLOATING_POINT" if floats else "SHORT_INTEGER",
        "DELTA_T": STEP,
        "CHANNELS": 2,
        "PTS_PER_FRAME": 2,
        "PTS_PER_GROUP": 6,
        "FRAMES": 4,
        "SAMPLES": 7,
    }
    for n, (name, unit) in enumerate([("Fx", "kN"), ("My", "kN·m")], 1):
        scale = 1 if floats else SCALES[n - 1, 0]
        keys |= {f"DESC.CHAN_{n}": name, f"UNITS.CHAN_{n}": unit, f"SCALE.CHAN_{n}": scale}
    header = "".join(f"{key:\0<32}{value!s:\0<96}" for key, value in (keys | overrides).items())
    table = np.pad(LOADS if floats else COUNTS, [(0, 0), (0, 5)]).astype(dtype)
    data = table[:, :6].tobytes() + table[:, 6:].tobytes()
    (path := folder / "rig.rsp").write_bytes(header.encode("latin-1").ljust(2560, b"\0") + data)
    return path


def write_hawc2(folder, form):
    rows = COUNTS.shape[1]
    lines = ["_" * 60, "   Scans    Channels    Time [sec]      Format"]
    lines += [f"   {rows}   3   {rows * STEP:.3f}   {form}", "", "  Channel   Variable Description"]
    for n, (name, unit) in enumerate([("Time", "s"), ("Fx", "kN"), ("My", "kN·m")], 1):
        lines.append(f"{n:6}      {name:31}{unit:11}About it")
    path = folder / "run.dat"
    if form == "BINARY":
        lines += ["_" * 60, "Scale factors:", *(f"  {s:.5E}" for s in (STEP, *SCALES[:, 0]))]
        path.write_bytes(np.vstack([np.arange(rows), COUNTS]).astype("<i2").tobytes())
    else:
        np.savetxt(path, np.vstack([np.arange(rows) * STEP, LOADS]).T, "%13.5E")
    path.with_suffix(".sel").write_bytes("\r\n".join([*lines, ""]).encode("latin-1"))
    return path
