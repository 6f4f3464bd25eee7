"""A run in time order goes on from a checkpoint, and its results are those of one count."""

import tempfile

import numpy as np
import pytest
import rainflow as peer
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

from fleet import (
    DAY,
    HOUR,
    MINUTE,
    START,
    THOROUGH,
    WELD,
    Fleet,
    assert_same_lakes,
    clock,
    expected_cycles,
    noise,
    sections,
)
from rainlake.lake.signal_file import SignalReader
from rainlake.storage.store import LocalStore

CONDITIONING = [
    "",
    "gate = 4\nmax_gap_seconds = 1500\nresidue = 'repeat'\n",
    "spike_threshold = 11.0\nvalid_range = [-25.0, 25.0]\n",
]
DERIVED = "[[derived]]\nname = 'sum'\nexpression = 'x + y'\noptional = true\n"


@settings(max_examples=10, phases=list(Phase) if THOROUGH else [Phase.explicit])
@given(st.integers(0, 2**32), st.sampled_from(CONDITIONING), st.booleans())
@example(1, CONDITIONING[0], False)
@example(2, CONDITIONING[1], False)
@example(5, CONDITIONING[2], True)
def test_any_appends_give_the_results_of_one_run(monkeypatch, seed, conditioning, disorder):
    monkeypatch.setattr("rainlake.run.execute.SAMPLES_A_SHARE", 1)
    random = np.random.default_rng(seed)
    size, files = 500, 10 if THOROUGH else 6
    steps = random.choice([1, 2, 2, 2, 2, 2, 2, 30], size) if seed % 2 else np.full(size, 4)
    times = START + 30 * DAY + 11 * HOUR + steps.cumsum() * MINUTE  # into February
    x, y = noise(size, seed), noise(size, seed + 1).round(-1)
    x[random.integers(0, size, seed % 3 * 4)], y[100:130] = np.nan, 3
    cuts = np.r_[0, np.sort(random.choice(size - 1, files - 1, replace=False)) + 1, size]
    config = f"{DERIVED}{WELD}{conditioning}spectral = {{ segment_samples = 64 }}\n{sections()}"
    order = np.argsort(np.arange(files) + disorder * random.normal(0, 1.5, files))

    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        pieces, whole = Fleet(one), Fleet(other)
        for k in order:
            rows = slice(cuts[k], cuts[k + 1] + (k % 3 == 0))  # some overlap by a sample
            pieces.put(f"{k}", times[rows], x=x[rows], y=y[rows])
            curve = config.replace("log_c = 12", "log_c = 11") if k in (3, 4) else config
            assert not pieces.run(curve, workers=int(1 + k % 4)).problems
            if random.random() < 0.2:
                assert not pieces.lake.compact().problems
        assert not pieces.run(config).problems
        whole.put("all", times, x=x, y=y)
        whole.run(config)
        assert_same_lakes(pieces.lake, whole.lake)
        if not conditioning:
            assert pieces.cycles("x") == expected_cycles(times, x)


@pytest.fixture
def samples_read(monkeypatch):
    """The times of the rows that are read."""
    times, read = [], SignalReader.read

    def spy(*arguments):
        for rows in read(*arguments):
            times.extend(rows.times)
            yield rows

    monkeypatch.setattr(SignalReader, "read", spy)
    return times


@pytest.mark.parametrize("conditioning", ["", "spike_threshold = 50.0\n"])
@pytest.mark.slow
def test_a_run_in_time_order_reads_at_most_an_hour_of_old_samples(
    fleet, samples_read, conditioning
):
    times, x = clock(1500, MINUTE), noise(1500)
    fleet.put("first", times[:1380], x=x[:1380])
    fleet.run(WELD + conditioning)
    for at in range(1380, 1500, 10):  # through midnight
        samples_read.clear()
        fleet.put(f"{at}", times[at : at + 10], x=x[at : at + 10])
        fleet.run()
        assert times[at] - HOUR <= min(samples_read) <= times[at]
    assert fleet.cycles() == expected_cycles(times, x)
    assert [file.name for file in fleet.path.glob("cycles/*/2026-01-01*")] == ["2026-01-01.parquet"]


def test_closed_periods_are_neither_read_nor_written(fleet, monkeypatch):
    times, x = clock(70 * 4, 6 * HOUR), noise(70 * 4)
    fleet.put_days(times[:-2], x=x[:-2])
    fleet.run(WELD + sections())
    before, read = fleet.stamps(), []

    def spying(step):
        return lambda store, path, *more: read.append(path) or step(store, path, *more)

    for name in ("read", "open"):
        monkeypatch.setattr(LocalStore, name, spying(getattr(LocalStore, name)))
    fleet.put("date=2026-03-11/1", times[-2:-1], x=x[-2:-1])
    assert fleet.run().partitions == 1
    assert not [p for p in read if "2026-" in p and "2026-03-11" not in p and "runs/" not in p]
    changed = {file.name for file, stamp in fleet.stamps().items() if before.get(file) != stamp}
    assert not [name for name in changed if "2026-" in name and "2026-03-11" not in name]
    assert not [name for name in changed if "closed" in name]
    assert fleet.cycles() == expected_cycles(times[:-1], x[:-1])


def test_late_data_leaves_the_other_months_alone(fleet):
    times, x = clock(70 * 4, 6 * HOUR), noise(70 * 4)
    on_time = np.arange(len(x)) != 161
    fleet.put_days(times[on_time], x=x[on_time])
    fleet.run(WELD)
    before = fleet.stamps()
    fleet.put("late", times[~on_time], x=x[~on_time])
    assert fleet.run().partitions == 1
    changed = {file.name for file, stamp in fleet.stamps().items() if before.get(file) != stamp}
    assert not [name for name in changed if "2026-01" in name or "2026-03" in name]
    assert fleet.cycles() == expected_cycles(times, x)


def test_a_backfill_writes_one_cycle_file_a_day(fleet):
    fleet.put("all", clock(72), x=noise(72))
    fleet.run()
    assert len(list(fleet.path.glob("cycles/*/2026*"))) == 3


def test_a_day_goes_on_after_its_first_files_are_archived(fleet):
    times, x = clock(300, MINUTE), noise(300)
    early = fleet.put("0", times[:100], x=x[:100])
    fleet.put("1", times[100:200], x=x[100:200])
    fleet.run(WELD)
    early.unlink()
    fleet.put("2", times[200:], x=x[200:])
    assert not fleet.run().problems
    assert fleet.cycles() == expected_cycles(times, x)
    assert fleet.run().assets == 0


@pytest.mark.slow
def test_road_bridge_in_twenty_appends(fleet, public_data):
    source = public_data / "road_bridge/ReferenceStateDMS_CNAt100Hz.csv"
    header, *lines = source.read_text().splitlines(keepends=True)
    times, x = zip(*(line.split(",") for line in lines), strict=True)
    times, x = np.array(times, "M8[ns]").view(np.int64).tolist(), list(map(float, x))
    for k in range(20):
        piece = fleet.folder / f"{k}.csv"
        piece.write_text(header + "".join(lines[3000 * k : 3000 * (k + 1)]))
        assert not fleet.lake.ingest(piece, asset="bridge").problems
        assert not fleet.run().problems
        cycles = peer.extract_cycles(x[: 3000 * (k + 1)])
        found = fleet.rows("select start_ns, end_ns, range, mean, count from cycles")
        assert sorted(found) == sorted((times[a], times[b], *row) for *row, a, b in cycles)
