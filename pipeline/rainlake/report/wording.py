"""Numbers and states as an owner reads them."""

import math
from typing import Any

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_INCOMPLETE = "Some of this asset's data is not counted, so the damage may be too low."
_CAVEATS = {
    "static failure": "A cycle reaches the material's static strength. Check the part and sensor.",
    "no curve": "No S-N curve is configured, so cycles are counted but the damage is unknown.",
    "flat": "The signal never moves. The sensor may be dead, and the damage is unknown.",
    "no data": "There are no valid samples, so the damage is unknown.",
    "no cycles": "No cycles were counted. The sensor may be dead, and the damage is unknown.",
}


def number(value: float | None) -> str:
    """To three digits. What is unknown never looks like zero."""
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞"
    if value == 0 or 1e-3 <= abs(value) < 1e6:
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    digits, exponent = f"{value:.2e}".split("e")
    return f"{digits}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def count(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0")


def percent(share: float | None) -> str:
    """Only the whole is 100 %."""
    if share is None:
        return "–"
    if 0 < share < 0.001:
        return "<0.1%"
    return "100%" if share > 1 - 1e-6 else f"{min(share, 0.999):.1%}"


def caveat(summary: dict[str, Any]) -> str:
    """What to know before trusting a channel's damage, if anything."""
    if summary.get("message") and summary["status"] not in ("flat", "no data"):
        return summary["message"]
    sentences = [
        _CAVEATS.get(summary["status"]),
        None if summary.get("complete", True) else _INCOMPLETE,
    ]
    return " ".join(filter(None, sentences))
