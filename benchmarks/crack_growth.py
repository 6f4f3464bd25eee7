"""Paris growth in cycles a second, beside py-fatigue.

py-fatigue pins its own Numba and NumPy, so give the interpreter of an environment that holds it:

    python benchmarks/crack_growth.py PEER_PYTHON [--cycles N]
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from common import machine, race
from rainlake.life.crack.model import Crack

C, M, SIZE = 1e-11, 3.0, 0.001

# The peer gets counted ranges, and works in mm and N/mm^1.5.
PEER = """
import statistics, sys, time
import numpy as np, py_fatigue as pf
from py_fatigue.damage.crack_growth import CalcCrackGrowth
from py_fatigue.utils import to_numba_dict

ranges, (c, m, size) = np.load(sys.argv[1]), map(float, sys.argv[2:])
curve = pf.ParisCurve(slope=m, intercept=c * 1000 ** (1 - m / 2))
counts, geometry, seconds = np.ones(len(ranges)), to_numba_dict({"initial_depth": 1000 * size}), []
for _ in range(4):
    start = time.perf_counter()
    growth = CalcCrackGrowth(
        ranges, counts, curve.slope, curve.intercept, 0.0, 1e9, "INF_SUR_00", geometry
    )
    seconds.append(time.perf_counter() - start)
print(statistics.median(seconds[1:]), growth.crack_depth[-1] / 1000)
"""


def time_peer(python, ranges):
    with tempfile.TemporaryDirectory() as folder:
        np.save(file := Path(folder, "ranges.npy"), ranges)
        command = [python, "-c", PEER, *map(str, (file, C, M, SIZE))]
        return map(float, subprocess.check_output(command, text=True).split()[-2:])


def main():
    parser = argparse.ArgumentParser(description="Paris growth beside py-fatigue.")
    parser.add_argument("peer_python")
    parser.add_argument("--cycles", type=int, default=2_000_000)
    options = parser.parse_args()

    # Every cycle starts at 0, so both tools see the same ranges.
    ranges = np.random.default_rng(0).rayleigh(20, options.cycles)
    history = np.column_stack([np.zeros_like(ranges), ranges]).ravel()
    crack = Crack(c=C, m=M, initial_size=SIZE, geometry_factor=1.0)
    own = race({"own": lambda: crack.grow(history)})["own"], crack.grow(history).size[-1]
    peer = time_peer(options.peer_python, ranges)
    print(machine())
    for name, (seconds, size) in {"Rainlake, with counting": own, "py-fatigue": peer}.items():
        print(f"{name:24} {options.cycles / seconds:.2e} cycles/s, final size {size:.6e} m")


if __name__ == "__main__":
    main()
