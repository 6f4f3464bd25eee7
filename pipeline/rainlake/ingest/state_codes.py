"""Gives the labels of state channels the codes that they have in an asset."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import DataError
from rainlake.readers.recording import Block
from rainlake.readers.states import check_label_count, label_value


class StateCodes:
    """For one file. `labels` is a copy, so that a file which fails adds no label to the asset."""

    def __init__(
        self, path: Path, known: dict[str, list[str]], has_numbers: Callable[[str], bool]
    ) -> None:
        self._path, self._has_numbers = path, has_numbers
        self.labels = {channel: list(labels) for channel, labels in known.items()}

    def channels(self, block: Block) -> dict[str, NDArray]:
        """The block's channels as they are stored."""
        try:
            return {name: self._stored(name, block) for name in block.channels}
        except DataError as error:
            raise DataError(f"{self._path}: {error}") from None

    def _stored(self, name: str, block: Block) -> NDArray:
        values = block.channels[name]
        if name not in block.labels:
            if name in self.labels and not np.isnan(values).all():
                raise DataError(
                    f"{name!r} is a state channel of this asset, so its numbers would be mistaken "
                    f'for other states. Give --state "{name}".'
                )
            return values
        if name not in self.labels and self._has_numbers(name):
            raise DataError(
                f"{name!r} was ingested without --state before, and those numbers would be "
                "mistaken for states. Ingest all files with this channel again with --state and "
                "--replace."
            )
        labels = self.labels.setdefault(name, [])
        labels += [label for label in block.labels[name] if label not in labels]
        check_label_count(name, len(labels))
        codes = np.full(len(values), np.nan, np.float32)
        for label in block.labels[name]:
            codes[values == label_value(label)] = labels.index(label)
        return codes
