"""The `limit_checks` view in the text format that Prometheus scrapes."""

import math
import time
from collections.abc import Sequence
from typing import Any

_METRICS = {
    "rainlake_check_value": "The value that is checked.",
    "rainlake_check_bound": "Its limit.",
    "rainlake_check_breached": "1 if the limit is breached.",
}


def metrics(checks: Sequence[Sequence[Any]]) -> str:
    """`checks` has the rows of the view, with its columns in order."""
    lines: list[str] = []
    for column, (name, meaning) in enumerate(_METRICS.items(), start=3):
        lines += f"# HELP {name} {meaning}", f"# TYPE {name} gauge"
        for row in checks:
            asset, channel, criterion = (_escaped(text or "") for text in row[:3])
            labels = f'asset="{asset}",channel="{channel}",criterion="{criterion}"'
            labels += f',detail="{_escaped(row[7])}"' if row[7] else ""
            lines.append(f"{name}{{{labels}}} {_number(row[column])}")
    name = "rainlake_check_time_seconds"
    lines += (
        f"# HELP {name} When the check ran.",
        f"# TYPE {name} gauge",
        f"{name} {time.time():.0f}",
    )
    return "\n".join(lines) + "\n"


def _escaped(text: str) -> str:
    return text.replace("\\", r"\\").replace('"', r"\"").replace("\n", r"\n")


def _number(value: float | None) -> str:
    if value is None or math.isnan(value):
        return "NaN"
    return f"{value:+}".replace("inf", "Inf") if math.isinf(value) else repr(float(value))
