"""The checks of arguments that several methods share."""

import math
from numbers import Real
from typing import Any

from rainlake.errors import UsageError


def positive(name: str, value: Any) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise UsageError(f"{name} must be a positive number, not {value!r}.")
    return float(value)
