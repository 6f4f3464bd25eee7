"""The fully reversed amplitude that does the damage of an amplitude about a mean.

sql/internal/reversed_amplitude.sql is its twin.
"""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

Rule = Literal["none", "goodman", "gerber", "soderberg", "morrow", "swt", "walker", "fkm"]

CONSTANTS = {
    "goodman": "ultimate_strength",
    "gerber": "ultimate_strength",
    "soderberg": "yield_strength",
    "morrow": "sigma_f",
    "walker": "walker_gamma",
    "fkm": "mean_sensitivity",
}
"""The key of the one constant that each rule takes."""

CREDIT_COMPRESSION = ("morrow", "swt", "walker", "fkm")
"""The rules under which a compressive mean lengthens life by default. The others take it as 0."""


def reversed_amplitude(rule: Rule, amplitude: NDArray, mean: NDArray, constant: float) -> NDArray:
    """Infinite where the mean alone reaches the strength."""
    if rule in ("swt", "walker"):
        gamma, peak = 0.5 if rule == "swt" else constant, np.maximum(mean + amplitude, 0)
        return peak ** (1 - gamma) * amplitude**gamma
    if rule == "fkm":
        s = constant
        held = np.clip(mean, -amplitude, 3 * amplitude)  # the Haigh diagram is level beyond these
        above_zero = (1 + s) * (3 * amplitude + s * held) / (3 + s)
        return np.where(held <= amplitude, amplitude + s * held, above_zero)
    left = 1 - (np.maximum(mean, 0) / constant) ** 2 if rule == "gerber" else 1 - mean / constant
    return np.divide(amplitude, left, out=np.full(len(left), np.inf), where=left > 0)
