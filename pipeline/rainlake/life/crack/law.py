"""A crack's growth law and load interaction, in the form that the kernel takes."""

import math

from rainlake.kernels.crack import Law
from rainlake.life.crack.keys import CrackKeys


def growth_law(crack: CrackKeys) -> Law:
    ratio_exponent = crack.m * (1 - crack.walker_gamma) if crack.walker_gamma else 0.0
    zone = 0.0
    if crack.yield_strength and crack.plastic_zone_factor:
        zone = 1 / (crack.plastic_zone_factor * math.pi * crack.yield_strength**2)
    return Law(
        c=crack.c,
        m=crack.m,
        threshold=crack.threshold,
        toughness=crack.toughness or math.inf,
        floor=-math.inf if crack.compression == "full" else 0.0,
        # Forman's (1 − R)·Kc − ΔK is (1 − R)·(Kc − Kmax).
        ratio_exponent=1.0 if crack.law == "forman" else ratio_exponent,
        forman=crack.law == "forman",
        zone_per_k2=zone,
        wheeler_exponent=crack.wheeler_exponent or 0.0,
        shut_off_ratio=crack.shut_off_ratio or 0.0,
        willenborg=crack.interaction == "willenborg",
        closure=crack.interaction == "closure",
        newman=newman_coefficients(crack),
    )


def newman_coefficients(crack: CrackKeys) -> tuple[float, float, float, float]:
    """A0 to A3 of Newman's opening function."""
    alpha, s = crack.constraint_factor, crack.flow_stress_ratio
    if alpha is None or s is None:
        return 0.0, 0.0, 0.0, 0.0
    a0 = (0.825 - 0.34 * alpha + 0.05 * alpha**2) * math.cos(math.pi * s / 2) ** (1 / alpha)
    a1 = (0.415 - 0.071 * alpha) * s
    a3 = 2 * a0 + a1 - 1
    return a0, a1, 1 - a0 - a1 - a3, a3
