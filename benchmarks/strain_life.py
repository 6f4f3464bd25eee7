"""Neuber strain-life on one core, beside pyLife's HCM detector: [REVERSALS].

pyLife takes a shorter stretch of the same history, and finds the loops without their damage.
"""

import sys

from pylife.materiallaws.notch_approximation_law import ExtendedNeuber
from pylife.stress.rainflow.fkm_nonlinear import FKMNonlinearDetector
from pylife.stress.rainflow.recorders import FKMNonlinearRecorder

from common import machine, make_signal, race
from rainlake.counting.arrays import turning_points
from rainlake.life.strain.model import StrainLife

CYCLIC = {"modulus": 203000.0, "cyclic_k": 1200.6, "cyclic_n": 0.2}
LIFE = {"sigma_f": 915.0, "b": -0.095, "epsilon_f": 0.26, "c": -0.47}
KP = 3.5


def pylife_loops(loads):
    law = ExtendedNeuber(*CYCLIC.values(), K_p=KP)
    return FKMNonlinearDetector(FKMNonlinearRecorder(), law).process(loads)


def main(size=1_000_000):
    signal = 250 * make_signal("white", 2 * size)
    loads = signal[turning_points(signal)][:size]
    few = loads[: max(size // 100, 1000)]
    plain, extended = StrainLife(**CYCLIC, **LIFE), StrainLife(**CYCLIC, **LIFE, kp=KP)
    contenders = {
        ("Rainlake, Neuber", len(loads)): lambda: plain.damage(loads),
        ("Rainlake, extended Neuber", len(loads)): lambda: extended.damage(loads),
        ("pyLife, extended Neuber", len(few)): lambda: pylife_loops(few),
    }
    print(machine())
    for (name, count), seconds in race(contenders, rounds=3).items():
        print(f"{name:26} {count:>10,} reversals {count / seconds:>12,.0f} a second")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
