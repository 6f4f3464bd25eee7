"""Whether Welch's segments are long enough for the cycles that do the damage.

sql/internal/spectral_resolution.sql does the same, and docs/spectral.md has the reasoning.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rainlake.life.spectral.welch import MAX_SEGMENT

ENOUGH = 0.8
"""A spectral damage under this share of what it should be is too low."""

LOW_LINES = 3
"""A Hann window spreads whatever is slower than one segment over this many lines."""

PERIODS = 4
"""A suggested segment holds this many of the slow cycles."""


class Resolution(NamedTuple):
    share_seen: float
    """The estimated share of the damage that the PSD holds. Drift makes it too low."""
    mostly_slow: bool
    """Whether the low lines do most of the damage that it holds."""
    suggested_samples: int | None
    """None if the slow cycles are too long for any segment."""

    def is_too_short(self, dirlik: float, rainflow: float) -> bool:
        return self.share_seen < ENOUGH and (self.mostly_slow or dirlik < ENOUGH * rainflow)


def resolution(densities: NDArray, lost: float, m: float, samples: int) -> Resolution:
    """`lost` is the variance that the PSD lacks, divided by its frequency step."""
    low = densities[:LOW_LINES].sum() - densities[0] / 2
    if not low:
        return Resolution(1.0, False, None)
    slow = low + max(0.0, lost)
    # What a slow cycle leaves in a segment is a ramp, whose power goes with frequency squared.
    periods = math.sqrt(low / slow)
    # Damage goes with (Σ density · frequency^(2/m))^(m/2), which lets bands be added.
    lines = np.arange(LOW_LINES, len(densities))
    high = (densities[LOW_LINES:] * lines ** (2 / m)).sum()
    share = ((low + high) / (slow * periods ** (2 / m) + high)) ** (m / 2)
    needed = 2 ** math.ceil(math.log2(2 * (len(densities) - 1) * PERIODS / periods))
    return Resolution(
        share, low > high, needed if needed <= min(MAX_SEGMENT, samples / 2) else None
    )
