import fcntl
import gc
import logging
import os
import re
import shutil
import tempfile
import time
import warnings
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from fleet import THOROUGH, Fleet, examples, kept_session
from rainlake import Lake
from rainlake.cli import dispatch
from rainlake.demo.fleet import CONFIG, make_fleet
from rainlake.query.catalogue_file import refresh_catalogue
from rainlake.storage.store import open_store

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=HealthCheck,
    max_examples=examples(160),
)
settings.load_profile("seeded")


def pytest_configure():
    gc.set_threshold(50_000)  # imports and compiling make many objects, and little garbage
    # Tests write many small files, which is faster in memory where there is room.
    memory = "/dev/shm"
    has_room = os.access(memory, os.W_OK) and shutil.disk_usage(memory).free > 4 * 2**30
    if has_room and "TMPDIR" not in os.environ:
        os.environ["TMPDIR"] = tempfile.tempdir = memory


def pytest_collection_modifyitems(config, items):
    if not (THOROUGH or config.option.markexpr):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]
    gc.freeze()  # the collector need not search the imported libraries again and again


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """One folder for all processes of a test run."""
    folder = tmp_path_factory.getbasetemp()
    return folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder


@pytest.fixture(scope="session")
def public_data():
    """Third-party measurements, which are kept beside the checkout and never in it."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public reference data is not beside this checkout")
    return folder


@pytest.fixture
def fleet(tmp_path):
    return Fleet(tmp_path)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder; returns its status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    log = logging.getLogger("rainlake")

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["rainlake", *map(str, arguments)])
        with warnings.catch_warnings(), pytest.raises(SystemExit) as exit:
            dispatch()
        out, err = capsys.readouterr()
        # Which test finds the kernels' cache cold is a matter of chance.
        err = re.sub(r"(?m)^.*Compiling.*\n", "", err)
        return SimpleNamespace(status=exit.value.code or 0, out=out, err=err)

    yield run
    log.handlers, log.propagate, log.level = [], True, logging.NOTSET


@pytest.fixture(scope="session")
def demo_lake(shared_folder):
    """The first process that needs it makes it. No test may change it."""
    folder, done = shared_folder / "demo/data_lake", shared_folder / "demo.done"
    with (shared_folder / "demo.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not done.exists():
            make_fleet(open_store(folder))
            Lake(folder, config=CONFIG).run()
            done.touch()
    return Lake(folder)


@pytest.fixture
def tiny_batches(monkeypatch):
    """Puts batch edges all through the small files of a test."""
    for name, size in {"BATCH_SAMPLES": 16, "MIN_ROWS": 3, "SORT_SAMPLES": 40}.items():
        monkeypatch.setattr(f"rainlake.lake.merge.{name}", size)
    monkeypatch.setattr("rainlake.run.count.day.CHANNELS_AT_ONCE", 2)


@pytest.fixture
def catalogue(monkeypatch):
    """Asks for rainlake.duckdb, which takes longer to build than most tests take."""
    monkeypatch.setattr("rainlake.run.job.refresh_catalogue", refresh_catalogue)
    monkeypatch.setattr("rainlake.lake.journal.time", time)


@pytest.fixture(scope="session", autouse=True)
def _short_cuts(shared_folder):
    """For the whole session, so that they hold in fixtures of every scope."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(shared_folder / "cache"))
        patch.setattr("rainlake.run.job.refresh_catalogue", lambda *_: None)
        # Only a client of the catalogue needs a run to wait until its state is valid.
        hasty = SimpleNamespace(time_ns=time.time_ns, sleep=lambda _: None)
        patch.setattr("rainlake.lake.journal.time", hasty)
        # No test cuts the power, and a run syncs hundreds of files.
        patch.setattr("os.fsync", lambda _: None)
        yield
    kept_session.close()
