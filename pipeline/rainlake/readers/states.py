"""Text columns with few values, such as an operating state, as channels of whole numbers."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rainlake.errors import DataError

MOST_LABELS = 100


class Labels:
    """Numbers the labels of one channel as they appear. An empty cell is a missing sample."""

    def __init__(self, name: str, known: list[str] | None = None) -> None:
        self._name, self.known = name, [] if known is None else known

    def numbers(self, cells: pl.Series) -> NDArray:
        texts = cells.cast(pl.String).str.strip_chars().replace("", None)
        new = [
            each
            for each in texts.drop_nulls().unique(maintain_order=True).head(2 * MOST_LABELS)
            if each not in self.known
        ]
        if len(self.known) + len(new) > MOST_LABELS:
            raise DataError(
                f"{self._name!r} has more than the limit of {MOST_LABELS} different texts, so it "
                "is no state. Leave it out of --state."
            )
        self.known += new
        places = texts.replace_strict(
            self.known, range(len(self.known)), default=None, return_dtype=pl.Float32
        )
        return places.to_numpy().astype(np.float32, copy=False)
