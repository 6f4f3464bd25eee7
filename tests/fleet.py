"""Builds small lakes, and reads their results in a form that tests can compare."""

import itertools
import json
import os
from contextlib import ExitStack
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import reference
from rainlake import Lake, RainlakeError
from rainlake.lake.manifest import Manifest
from rainlake.query.library import rollup_names
from rainlake.query.session import Session
from rainlake.query.sources.choose import open_sources
from rainlake.query.sources.published import Published

SECOND = 10**9
MINUTE = 60 * SECOND
HOUR = 3600 * SECOND
DAY = 24 * HOUR
START = 20454 * DAY  # 2026-01-01

WELD = """
[curves.weld]
m = 3.0
log_c = 12.0

[[channels]]
match = "*"
curve = "weld"
"""

MAN_TEN = {
    "modulus": 203000.0,
    "cyclic_k": 1200.6,
    "cyclic_n": 0.2,
    "sigma_f": 915.0,
    "b": -0.095,
    "epsilon_f": 0.26,
    "c": -0.47,
}

CRACK = {"c": 1e-11, "m": 3.0, "initial_size": 0.001, "geometry_factor": 1.12, "toughness": 60.0}

THOROUGH = bool(os.environ.get("RAINLAKE_THOROUGH_TESTS"))
"""Whether slow tests try all their variants, as in `make test-thorough`, or a sample of them."""

_ticks = itertools.count(1)


def sample(variants, every, first=0):
    """One variant in `every`, or all of them in a thorough run."""
    return list(variants) if THOROUGH else list(variants)[first::every]


def examples(thorough):
    """The number of random cases for a test that tries this many in a thorough run."""
    return thorough if THOROUGH else thorough // 4


class _KeptSession:
    """The session of the lake that was queried last, for as long as none of its files changes."""

    def __init__(self):
        self._state, self._open = None, ExitStack()

    def of(self, lake):
        folder = lake._store.url
        files = (os.path.join(at, name) for at, _, names in os.walk(folder) for name in names)
        state = folder, {file: os.stat(file).st_ctime_ns for file in files}
        if state != self._state:
            self.close()
            self._session = self._open.enter_context(Session(open_sources(lake._store)))
            self._state = state
        return self._session

    def close(self):
        self._state = None
        self._open.close()


kept_session = _KeptSession()


def ask(lake, query, parameters=None):
    """As `lake.sql`, but the views that one query has computed serve the next ones too.

    A test of warnings, or of queries during a run, must use `lake.sql` itself.
    """
    if not THOROUGH:
        try:
            return kept_session.of(lake).execute(query, parameters).pl()
        except (duckdb.Error, RainlakeError):
            kept_session.close()  # and `lake.sql` explains the error
    return lake.sql(query, parameters)


def section(name, keys):
    return f"[channels.{name}]\n" + "".join(f"{key} = {json.dumps(v)}\n" for key, v in keys.items())


def sections():
    """Both sequence models, for the end of a rule."""
    return section("strain_life", MAN_TEN | {"kt": 3.0}) + section("crack", CRACK)


def clock(size, step=HOUR, start=START):
    return start + np.arange(size, dtype=np.int64) * step


def write(path, times, row_group_size=None, **channels):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    time = times if isinstance(times, pa.Array) else pa.array(times, pa.timestamp("ns", "UTC"))
    pq.write_table(pa.table({"time": time, **channels}), path, row_group_size=row_group_size)
    # File times are coarse, and tests rewrite faster than any logger.
    os.utime(path, ns=(START, START + next(_ticks) * SECOND))
    return path


class Fleet:
    """A lake in a folder, with short ways to fill and ask it."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.path = self.folder / "lake"
        self.lake = Lake(self.path)

    def put(self, name, times, asset="a", **channels):
        return write(self.path / f"signals/asset={asset}/{name}.parquet", times, **channels)

    def put_days(self, times, asset="a", **channels):
        """One file for each day; returns their paths."""
        files = []
        for day in np.unique(times // DAY):
            on = times // DAY == day
            columns = {name: np.asarray(values)[on] for name, values in channels.items()}
            files.append(
                self.put(f"date={np.datetime64(int(day), 'D')}/0", times[on], asset, **columns)
            )
        return files

    def configured(self, text):
        file = self.folder / f"config{next(_ticks)}.toml"
        file.write_text(text, encoding="utf-8")
        return Lake(self.path, config=file)

    def run(self, config=None, **options):
        return (self.lake if config is None else self.configured(config)).run(**options)

    def sql(self, query, *parameters):
        return ask(self.lake, query, parameters or None)

    def rows(self, query, *parameters):
        return self.sql(query, *parameters).rows()

    def one(self, query, *parameters):
        return self.sql(query, *parameters).row(named=True)

    def answers(self, queries):
        return [self.sql(query) for query in queries]

    def cycles(self, channel="x", asset="a"):
        columns = "start_ns, end_ns, from_value, to_value, count"
        query = f"select {columns} from cycles where asset = ? and channel = ?"
        return sorted(self.lake.sql(query, [asset, channel]).rows())

    def stamps(self, *folders):
        files = [f for folder in folders or [""] for f in (self.path / folder).rglob("[!.]*")]
        return {
            f: (f.stat().st_mtime_ns, f.stat().st_ino)
            for f in files
            if f.is_file() and f.suffix != ".jsonl"
        }


def timed(rows, times):
    """Rows of the reference, with times in the place of indices."""
    return sorted((int(times[a]), int(times[b]), *rest) for a, b, *rest in rows)


def expected_cycles(times, values):
    return timed(reference.astm(list(values)), times)


def noise(size, seed=0):
    """A drifting signal with ties, whose large cycles span days."""
    random = np.random.default_rng(seed)
    return (random.integers(-9, 10, size) + random.integers(-2, 3, size).cumsum()).astype(float)


def assert_same(found, wanted, rtol=1e-9, atol=1e-300):
    """Two query results are equal, but for rounding and the order of rows."""
    from polars.testing import assert_frame_equal

    keys = [name for name, kind in found.schema.items() if not kind.is_float()]
    order = keys + [name for name in found.columns if name not in keys]
    assert_frame_equal(found.sort(order), wanted.sort(order), rel_tol=rtol, abs_tol=atol)


ROLLED_UP = (
    "from damage_daily",
    "from range_mean_histogram",
    "from from_to_matrix",
    "from damage_by_range",
    "from damage_by_range(5)",
    "from range_mean_histogram(10, 10)",
    "from level_exceedance",
    "from equivalent_load(4, 1)",
    "from equivalent_load_by_window(5)",
    "select asset, channel, rank, damage, damage_share from damaging_events(3)",
    "select asset, channel, date, bin, count, effective_range, range_sum from internal.grid_stresses",
)
"""Between them, these read every roll-up."""


class WithoutRollUps(Published):
    def table(self, name):
        return None if name in rollup_names() else super().table(name)


def assert_same_answers(found, wanted, queries):
    with Session(found) as one, Session(wanted) as other:
        for query in queries:
            tables = [session.execute(query).pl() for session in (one, other)]
            try:
                assert_same(tables[0].cast(tables[1].schema), tables[1])
            except AssertionError as error:
                error.add_note(query)
                raise


def assert_rollups_hold(lake, queries=None):
    """What comes from the roll-ups is what a scan of the cycles gives."""
    state = lake._store, Manifest.read(lake._store)
    assert_same_answers(Published(*state), WithoutRollUps(*state), queries or sample(ROLLED_UP, 2))


def assert_same_lakes(found, wanted):
    """Two lakes hold the same results, however they came by them."""
    queries = [
        "from cycles",
        "from reservoir",
        "select * exclude (m3) from internal.days",  # which may be zero but for rounding
        "from internal.windows",
        "from internal.residues",
        "select asset, channel, date, status, seconds, m0, m2 from internal.spectra",
        "select asset, channel, model, date, state::text, figures::text, worst::text from internal.models",
        "from internal.problems",
        *ROLLED_UP,
    ]
    assert_same_answers(open_sources(found._store), open_sources(wanted._store), queries)


def example_of(definition, asset, channel):
    """A query of a view or macro, for a lake with this asset and channel."""
    query = (definition.example or f"from {definition.name}").replace("turbine-01", asset)
    return query.replace("strain_tower", channel).replace("'wind'", f"'{channel}'")
