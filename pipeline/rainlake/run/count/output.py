"""Writes the results of a day's channels to its cycle file and its bundle."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from rainlake.counting.points import Points
from rainlake.lake.bundle import BundleWriter
from rainlake.lake.cycle_files import CycleWriter
from rainlake.lake.schemas import TABLES
from rainlake.lake.tables import batch_of
from rainlake.run.count.channel import ChannelCount
from rainlake.run.count.direction import DirectionCount
from rainlake.run.rollups.registry import batches_of


class Output:
    def __init__(self, asset: str, day: int, cycles: CycleWriter, bundle: BundleWriter) -> None:
        self._asset, self._day, self._cycles, self._bundle = asset, day, cycles, bundle
        self._residues: dict[str, list[pa.RecordBatch]] = defaultdict(list)
        self._waiting = 0

    def add_cycles(self, channel: str, pairs: Points) -> None:
        self._cycles.write(pairs, 1.0, channel=channel)

    def add_residue(self, channel: str, points: Points, table: str = "residues") -> None:
        if points.size:
            columns = self._key(channel) | {"time": points.keys, "value": points.values}
            self._residues[table].append(batch_of(TABLES[table], points.size, **columns))
            self._waiting += points.size
            if self._waiting >= 2**16:
                self._write_residues()

    def finish(self, counts: Mapping[str, ChannelCount], units: Mapping[str, str]) -> None:
        """Write the tables of channels that are counted to the end."""
        days, spectra, tables = [], [], {}
        for name, count in counts.items():
            row, windows = count.finish()
            days.append(self._key(name) | row | {"unit": units.get(name)})
            spectra += [self._key(name) | count.welch.row()] if count.welch else []
            tables[name] = count.tally.rows() | ({"windows": windows} if windows else {})
        self._write_residues()
        for table, rows in {"days": days, "spectra": spectra}.items():
            self._bundle.write(table, pa.RecordBatch.from_pylist(rows, TABLES[table]))
        for table, batch in batches_of(self._asset, self._day, tables).items():
            self._bundle.write(table, batch)

    def finish_direction(self, count: DirectionCount) -> None:
        rows = [self._key(row["channel"]) | row for row in count.finish()]
        self._write_residues()
        self._bundle.write(
            "direction_days", pa.RecordBatch.from_pylist(rows, TABLES["direction_days"])
        )

    def _key(self, channel: str) -> dict[str, Any]:
        return {"asset": self._asset, "channel": channel, "date": self._day}

    def _write_residues(self) -> None:
        for table, batches in self._residues.items():
            self._bundle.write(table, pa.concat_batches(batches))
        self._residues, self._waiting = defaultdict(list), 0
