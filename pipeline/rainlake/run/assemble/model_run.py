"""One sequence model on one channel."""

from typing import Any

import numpy as np

from rainlake.config.channel import Channel
from rainlake.config.models import sequence_model
from rainlake.counting.arrays import turning_points
from rainlake.counting.points import Points, join
from rainlake.counting.samples import read_only
from rainlake.errors import RainlakeError
from rainlake.life.sequence import Step, worst_of

Row = dict[str, Any]
"""A row of the models table. It holds all that the model needs to go on."""


class ModelRun:
    def __init__(self, asset: str, channel: str, name: str, settings: Channel) -> None:
        self.channel, self.name, self.settings = channel, name, settings
        self.key = {"asset": asset, "channel": channel, "model": name}
        self.error: str | None = None
        try:
            self._model = sequence_model(name, settings.models[name])
        except RainlakeError as error:
            self._fail(error)

    def after(self, last: Row, day: int, points: Points) -> Row:
        """The row once these points of a day are known: its reversals in order, with its ends."""
        if last.get("date") == day:
            points = points.take(points.keys > last["held_ns"][-1])
        if self.error or not points.size:
            return last
        scale, offset = self.settings.assessment.scale, self.settings.assessment.offset
        # The latest point may yet turn out to be no reversal, so it waits, behind the one before.
        held = Points(
            np.array(last.get("held", []), float), np.array(last.get("held_ns", []), np.int64)
        )
        points = join([held, Points(scale * points.values + offset, points.keys)])
        turns = points.take(turning_points(points.values))
        state = np.array(last["state"]) if last else None
        try:
            sure = turns.take(slice(int(held.size == 2), -1))
            step, failed = self._advance(state, sure, last.get("failed_ns"))
            ending, fails = self._advance(step.state, turns.take([-1]), failed)
            figures = self._model.figures(ending.state)
        except RainlakeError as error:
            self._fail(error)
            return last
        events = [each.worst.tolist() for each in (step, ending) if each.worst is not None]
        events.append(last["worst"] if last.get("date") == day else [])
        worst = [row for rows in events for row in rows]
        return self.key | {
            "date": day,
            "state": step.state,
            "held": turns.values[-2:],
            "held_ns": turns.keys[-2:],
            "failed_ns": failed,
            "failure_ns": fails,
            "figures": figures,
            "worst": worst and worst_of(np.array(worst)).tolist(),
        }

    def _advance(self, state: Any, points: Points, failed: int | None) -> tuple[Step, int | None]:
        step = self._model.advance(state, read_only(np.ascontiguousarray(points.values)))
        fails_now = failed is None and step.failed_at is not None
        return step, int(points.keys[step.failed_at]) if fails_now else failed

    def _fail(self, error: RainlakeError) -> None:
        self.error = f"{self.name} of {self.channel!r}: {error}"
