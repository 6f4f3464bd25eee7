"""The life until a crack starts, plus the life while it grows."""

from dataclasses import dataclass
from typing import Any

from rainlake.counting.samples import as_samples
from rainlake.errors import UsageError
from rainlake.life.crack.model import Crack
from rainlake.life.strain.model import StrainLife


@dataclass(frozen=True)
class TotalLife:
    """The result of `total_life`, in repeats of the history.

    Attributes:
        initiation: The life until a crack starts.
        growth: The life from then until the crack is critical.
        total: The sum of both.

    Example:

        >>> steel = rainlake.StrainLife(modulus=203_000, cyclic_k=1200.6, cyclic_n=0.2,
        ...     sigma_f=915, b=-0.095, epsilon_f=0.26, c=-0.47)
        >>> crack = rainlake.Crack(c=1e-11, m=3, initial_size=0.001, geometry_factor=1.12,
        ...     toughness=60)
        >>> life = rainlake.total_life([-250, 250], initiation=steel, growth=crack)
        >>> life.total == life.initiation + life.growth
        True
    """

    initiation: float
    growth: float
    total: float


def total_life(history: Any, *, initiation: StrainLife, growth: Crack) -> TotalLife:
    """How many times a history can be repeated until a crack has started and become critical.

    This is the two-stage model, which adds the `blocks_to_failure` of both stages.

    Args:
        history: The stresses in MPa. With `[minimum, maximum]`, the lives are in cycles.
        initiation: The material and its notch. Its `kt` is not applied to the crack.
        growth: The crack. Its `initial_size` is the size at which initiation ends, and its geometry
            factor must include the notch.

    Returns a `TotalLife` with `initiation`, `growth` and `total`, in repeats of the history. The
    life of a stage that never ends is infinite.

    Example:

        >>> steel = rainlake.StrainLife(modulus=203_000, cyclic_k=1200.6, cyclic_n=0.2,
        ...     sigma_f=915, b=-0.095, epsilon_f=0.26, c=-0.47)
        >>> crack = rainlake.Crack(c=1e-11, m=3, initial_size=0.001, geometry_factor=1.12,
        ...     toughness=60)
        >>> life = rainlake.total_life([-250, 250], initiation=steel, growth=crack)
        >>> round(life.initiation), round(life.growth), round(life.total)
        (1308438, 4776, 1313214)
    """
    if not (isinstance(initiation, StrainLife) and isinstance(growth, Crack)):
        raise UsageError("total_life takes initiation=StrainLife(...) and growth=Crack(...).")
    if initiation.driven_by == "strain":
        raise UsageError(
            'A crack grows under stresses in MPa, but with driven_by = "strain" the history holds '
            "strains. Call blocks_to_failure of each model with its own history, and add the two."
        )
    samples = as_samples(history)
    first, second = initiation.blocks_to_failure(samples), growth.blocks_to_failure(samples)
    return TotalLife(initiation=first, growth=second, total=first + second)
