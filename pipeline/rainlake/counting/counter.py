"""The streaming counter."""

import math
from typing import Any, Literal, Self

import numpy as np

from rainlake.counting.cycles import Cycles, cycles_of, with_extremes
from rainlake.counting.points import NO_POINTS, Points, join
from rainlake.counting.residue import Residue, Treatment
from rainlake.counting.samples import as_samples, present
from rainlake.counting.stream import MAX_PIECE, Stack
from rainlake.errors import UsageError

Missing = Literal["bridge", "split"]

_STATE_VERSION = 1


class RainflowCounter:
    """Counts a history that arrives in chunks, with the options of `rainflow`.

    However the history is cut, the cycles from every `feed` and then `finish` are those of one
    count of the whole, with indices from the start of the first chunk.
    """

    def __init__(
        self, *, residue: Treatment = "half", gate: float = 0.0, missing: Missing = "bridge"
    ) -> None:
        if not 0 <= gate < math.inf:
            raise UsageError(f"The gate is a range, so it must be 0 or more, not {gate}.")
        if missing not in ("bridge", "split"):
            raise UsageError(f"missing must be 'bridge' or 'split', not {missing!r}.")
        self._residue = Residue(residue)
        self._gate = float(gate)
        self._missing = missing
        self._stack = Stack()
        self._samples = 0
        self._float32 = True  # until a wider sample arrives

    def feed(self, x: Any) -> Cycles:
        """Add the next samples; return the cycles that later samples can no longer change."""
        samples = as_samples(x)
        self._float32 &= samples.dtype == np.float32 or not len(samples)
        closed: list[Points] = []
        treated = []
        for start in range(0, len(samples), MAX_PIECE):
            piece = samples[start : start + MAX_PIECE]
            keys: Any = self._samples + start
            if not np.isfinite(piece).all():
                keep = present(piece)
                if self._missing == "split":
                    piece = as_samples(np.where(keep, piece, np.nan))
                else:
                    piece, keys = as_samples(piece[keep]), np.flatnonzero(keep) + keys
            pairs, settled = self._stack.push_samples(piece, keys)
            closed += pairs
            treated.append(self._residue.add(settled))
        self._samples += len(samples)
        return self._cycles(closed, join(treated))

    def finish(self) -> Cycles:
        """The remaining cycles if the history ends here. Feeding may still go on."""
        rest = self._stack.open_points  # these hold the extremes since the last split
        return with_extremes(self._cycles([], self._residue.finish(rest)), rest.values)

    def state(self) -> dict[str, Any]:
        """Everything that `from_state` needs, as plain data that JSON keeps exactly."""
        return {
            "version": _STATE_VERSION,
            "residue": self._residue.treatment,
            "gate": self._gate,
            "missing": self._missing,
            "samples": self._samples,
            "float32": bool(self._float32),
            "settled": _to_lists(self._residue.held),
            "open": _to_lists(self._stack.open_points),
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        """A counter that goes on where `state` was taken."""
        if state.get("version") != _STATE_VERSION:
            raise UsageError("This is not a counter's state, or it is from a newer Rainlake.")
        counter = cls(residue=state["residue"], gate=state["gate"], missing=state["missing"])
        counter._samples, counter._float32 = state["samples"], state["float32"]
        counter._residue.held = _from_lists(*state["settled"])
        counter._stack = Stack(_from_lists(*state["open"]))
        return counter

    def _cycles(self, closed: list[Points], treated: Points) -> Cycles:
        def typed(parts: list[Points]) -> Points:
            kind = np.float32 if self._float32 else np.float64
            return join([Points(part.values.astype(kind, copy=False), part.keys) for part in parts])

        if self._residue.treatment == "half":
            return cycles_of(typed(closed), typed([treated]), self._gate)
        return cycles_of(typed([*closed, treated]), NO_POINTS, self._gate)


def _to_lists(points: Points) -> list[list[Any]]:
    values = points.values.astype(object)
    values[np.isnan(points.values)] = None
    return [values.tolist(), points.keys.tolist()]


def _from_lists(values: list[float | None], keys: list[int]) -> Points:
    return Points(np.array(values, np.float64), np.array(keys, np.int64))
