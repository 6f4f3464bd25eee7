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
    """A rainflow counter (ASTM E1049) for a history that arrives in chunks.

    The cycles from all calls of `feed`, plus those from `finish`, equal those of `rainflow` on the
    whole history. Sample indices count from the start of the first chunk.

    Args:
        residue: The residue treatment: "half", "repeat", "full" or "discard", as for `rainflow`.
        gate: Cycles with a smaller range are left out. It is in the signal's unit.
        missing: "bridge" skips missing samples, and "split" splits the history at them.

    Example:

        >>> counter = rainlake.RainflowCounter()
        >>> counter.feed([0, 10, 4]) + counter.feed([6, 0]) + counter.finish()
        <Cycles: 1 whole, 2 half>
    """

    def __init__(
        self, *, residue: Treatment = "half", gate: float = 0.0, missing: Missing = "bridge"
    ) -> None:
        check_gate(gate)
        if missing not in ("bridge", "split"):
            raise UsageError(f"missing must be 'bridge' or 'split', not {missing!r}.")
        self._residue = Residue(residue)
        self._gate = float(gate)
        self._missing = missing
        self._stack = Stack()
        self._samples = 0
        self._float32 = True  # until a wider sample arrives

    def feed(self, x: Any) -> Cycles:
        """Add the next samples of the history.

        Args:
            x: The samples, as a list or a NumPy, Polars, pandas or Arrow vector.

        Returns the new `Cycles` that later samples can no longer change.

        Example:

            >>> rainlake.RainflowCounter().feed([0, 10, 4, 6, 0, 5]).range.tolist()
            [2.0]
        """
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
        """Count the residue as if the history ended here. You can still call `feed` afterwards.

        Returns the `Cycles` that `feed` has not returned yet.

        Example:

            >>> counter = rainlake.RainflowCounter()
            >>> len(counter.feed([0, 10])), len(counter.finish())
            (0, 1)
        """
        rest = self._stack.open_points  # these hold the extremes since the last split
        return with_extremes(self._cycles([], self._residue.finish(rest)), rest.values)

    def state(self) -> dict[str, Any]:
        """Save the counter, so that another process can continue the count.

        Returns a dictionary for `from_state`, which can be stored as JSON without loss.

        Example:

            >>> rainlake.RainflowCounter(gate=2).state()["gate"]
            2.0
        """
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
        """Restore a saved counter.

        Args:
            state: The dictionary that `state` returned.

        Returns a `RainflowCounter` that continues where the state was saved.

        Example:

            >>> counter = rainlake.RainflowCounter()
            >>> _ = counter.feed([0, 10])
            >>> rainlake.RainflowCounter.from_state(counter.state()).finish().range.tolist()
            [10.0]
        """
        if state.get("version") != _STATE_VERSION:
            raise UsageError(
                "This is not a counter's state, or it was saved by a newer version of Rainlake."
            )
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


def check_gate(gate: float) -> None:
    if not 0 <= gate < math.inf:
        raise UsageError(f"The gate is a range, so it must be 0 or more, not {gate}.")


def _to_lists(points: Points) -> list[list[Any]]:
    values = points.values.astype(object)
    values[np.isnan(points.values)] = None
    return [values.tolist(), points.keys.tolist()]


def _from_lists(values: list[float | None], keys: list[int]) -> Points:
    return Points(np.array(values, np.float64), np.array(keys, np.int64))
