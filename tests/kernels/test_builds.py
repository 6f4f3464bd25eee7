"""The counting tests again in other builds, and the cache that keeps those."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import rainlake

TESTS = Path(__file__).parents[1]
COUNT = "import numpy, rainlake; print(len(rainlake.rainflow(numpy.arange(999, dtype='{}') % 3)))"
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


@pytest.mark.parametrize("build", [UNOPTIMISED, PORTABLE], ids=["native", "portable"])
def test_counting_with_bounds_checks(build):
    arguments = "-m", "pytest", "-qx", "-p", "no:cacheprovider", "-p", "no:xdist"
    files = TESTS / "counting/test_rainflow.py", TESTS / "counting/test_statistics.py"
    assert " passed" in output(python(*arguments, *files, NUMBA_BOUNDSCHECK=1, **build))


def test_bounds_checks_reach_the_vector_code():
    script = (
        "import numpy as np; from rainlake.kernels.turning_points import find_turning_points as f\n"
        "try: f(np.arange(200.0) % 2, np.empty(60), np.empty(60, int))\n"
        "except IndexError: print('caught')"
    )
    assert output(python("-c", script, NUMBA_BOUNDSCHECK=1, **UNOPTIMISED)) == "caught"


def test_the_portable_path_is_chosen_by_cpu_feature():
    script = "from rainlake.kernels.packing import pack; print(pack.__name__)"
    assert output(python("-c", script, **PORTABLE)) == "_pack_portably"


def test_simultaneous_cold_starts_fill_one_cache(tmp_path):
    scripts = [COUNT.format(kind) for kind in ("f4", "f8", "f4")]
    cold = [python("-c", script, NUMBA_CACHE_DIR=tmp_path, **UNOPTIMISED) for script in scripts]
    assert set(map(output, cold)) == {"665"}
    files = {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*.nbc")}
    assert output(python("-c", ";".join(scripts[:2]), NUMBA_CACHE_DIR=tmp_path)) == "665\n665"
    assert len(files) == 2
    assert files == {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*.nbc")}


def test_an_install_without_any_writable_folder_works(tmp_path):
    package = tmp_path / "rainlake"
    shutil.copytree(Path(rainlake.__file__).parent, package, ignore=shutil.ignore_patterns("__py*"))
    # A file in the folder's place stops even root.
    (blocked := package / "kernels/__pycache__").touch()
    places = {"PYTHONPATH": tmp_path, "HOME": blocked, "XDG_CACHE_HOME": blocked}
    script = COUNT.format("f8") + "; print(rainlake.__file__)"
    found = output(python("-c", script, NUMBA_CACHE_DIR="", **places, **UNOPTIMISED))
    assert found.splitlines() == ["665", str(package / "__init__.py")]
