"""The counting tests again in other builds, and the cache that keeps those."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import rainlake
from rainlake.kernels.compiler import vector_unit

TESTS = Path(__file__).parents[1]
COUNT = (
    "import numpy, rainlake; print(len(rainlake.turning_points(numpy.arange(999, dtype='{}') % 3)))"
)
PORTABLE = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
# This compiles faster, and the rest of the suite runs the optimised native build.
UNOPTIMISED = {"NUMBA_OPT": "0"}


def python(*arguments, **environment):
    return subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        env=os.environ | {name: str(value) for name, value in environment.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def output(process):
    text = process.communicate(timeout=280)[0]
    assert process.returncode == 0, text
    return text.strip()


BUILDS = {"native": UNOPTIMISED, "portable": PORTABLE | UNOPTIMISED}
COMPARISON = """
import numpy as np, rainlake, reference
from rainlake.kernels.compiler import vector_unit
from rainlake.kernels.turning_points import find_turning_points

for size in 63, 64, 65, 130, 1025, 2050:
    for x in np.random.default_rng(size).integers(0, 5, size), np.arange(size) % 2:
        assert reference.rows(rainlake.rainflow(x.astype(float))) == reference.astm(x), size
try:
    find_turning_points(np.arange(200.0) % 2, np.empty(60), np.empty(60, int))
except IndexError:
    print(vector_unit(), "is checked")
"""


@pytest.mark.parametrize("build", [pytest.param("native", marks=pytest.mark.slow), "portable"])
@pytest.mark.slow
def test_counting_with_bounds_checks(build):
    path = os.pathsep.join(sys.path)
    found = output(python("-c", COMPARISON, NUMBA_BOUNDSCHECK=1, PYTHONPATH=path, **BUILDS[build]))
    assert found == f"{vector_unit() if build == 'native' else build} is checked"


@pytest.mark.parametrize("build", [UNOPTIMISED, PORTABLE], ids=["native", "portable"])
@pytest.mark.slow
def test_all_counting_tests_with_bounds_checks(build):
    arguments = "-m", "pytest", "-qx", "-p", "no:cacheprovider", "-p", "no:xdist"
    files = TESTS / "counting/test_rainflow.py", TESTS / "counting/test_statistics.py"
    assert " passed" in output(python(*arguments, *files, NUMBA_BOUNDSCHECK=1, **build))


@pytest.mark.slow
def test_simultaneous_cold_starts_fill_one_cache(tmp_path):
    scripts = [COUNT.format(kind) for kind in ("f4", "f8", "f4")]
    cold = [python("-c", script, NUMBA_CACHE_DIR=tmp_path, **UNOPTIMISED) for script in scripts]
    assert set(map(output, cold)) == {"666"}
    files = {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*.nbc")}
    assert output(python("-c", ";".join(scripts[:2]), NUMBA_CACHE_DIR=tmp_path)) == "666\n666"
    assert len(files) == 2
    assert files == {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*.nbc")}


@pytest.mark.slow
def test_an_install_without_any_writable_folder_works(tmp_path):
    package = tmp_path / "rainlake"
    shutil.copytree(Path(rainlake.__file__).parent, package, ignore=shutil.ignore_patterns("__py*"))
    # A file in the folder's place stops even root.
    (blocked := package / "kernels/__pycache__").touch()
    places = {"PYTHONPATH": tmp_path, "HOME": blocked, "XDG_CACHE_HOME": blocked}
    script = COUNT.format("f8") + "; print(rainlake.__file__)"
    found = output(python("-c", script, NUMBA_CACHE_DIR="", **places, **UNOPTIMISED))
    assert found.splitlines() == ["666", str(package / "__init__.py")]
