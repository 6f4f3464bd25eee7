"""Saves the counts of a day's channels in a bundle, and lets new counts continue from them."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from rainlake.config.channel import Channel
from rainlake.counting.points import Points
from rainlake.lake.bundle import BundleWriter, open_bundle
from rainlake.lake.cycle_files import read_cycles
from rainlake.lake.tables import columns_by_channel, numbers
from rainlake.run.count.channel import ChannelCount, State
from rainlake.run.count.direction import DirectionCount
from rainlake.run.rollups.registry import Tally, outdated, rollups, settings_digests
from rainlake.run.tasks import Checkpoint
from rainlake.storage.store import Store

_STATE = pa.schema(
    dict.fromkeys(["channel", "part", "name", "type"], pa.string()) | {"data": pa.binary()}
)


def save(bundle: BundleWriter, counts: Mapping[str, ChannelCount]) -> None:
    rows = [
        dict(zip(_STATE.names, (channel, part, name, v.dtype.str, v.tobytes()), strict=True))
        for channel, count in counts.items()
        for part, vectors in count.state().items()
        for name, v in vectors.items()
    ]
    bundle.write("state", pa.RecordBatch.from_pylist(rows, _STATE))


def restore(
    lake: Store,
    checkpoint: Checkpoint,
    counts: Mapping[str, ChannelCount],
    settings: Mapping[str, Channel],
) -> None:
    with open_bundle(lake, checkpoint.bundle) as bundle:
        states: dict[str, State] = defaultdict(lambda: defaultdict(dict))
        for row in (row for batch in bundle.batches("state", counts) for row in batch.to_pylist()):
            vector = np.frombuffer(row["data"], row["type"]).copy()
            states[row["channel"]][row["part"]][row["name"]] = vector
        for channel in states.keys() & counts.keys():
            counts[channel].restore(states[channel])

        redo = outdated(bundle.notes()["settings"], settings_digests(settings))
        for table in ("residues", *(name for name in rollups() if name not in redo)):
            for batch in bundle.batches(table, counts):
                for channel, rows in columns_by_channel(batch):
                    if channel in counts and table == "residues":
                        counts[channel].restore_residue(Points(rows["value"], rows["time"]))
                    elif channel in counts:
                        counts[channel].tally.merge(table, rows)

    # The curve has changed since the checkpoint was saved.
    tallies = {name: Tally(settings[name], redo) for name in counts}
    for path in checkpoint.cycles if redo else ():
        for channel, pairs in read_cycles(lake, path):
            if channel in tallies:
                tallies[channel].add(pairs)
    for channel, tally in tallies.items():
        for table, rows in tally.rows().items():
            counts[channel].tally.merge(table, rows)


def restore_direction(lake: Store, checkpoint: Checkpoint, count: DirectionCount) -> None:
    """A direction's rows of the day so far are all that it needs."""
    with open_bundle(lake, checkpoint.bundle) as bundle:
        for batch in bundle.batches("direction_days", count.planes):
            times = {name: numbers(batch[name]).tolist() for name in ("first_time", "last_time")}
            for at, row in enumerate(batch.drop_columns(list(times)).to_pylist()):
                if row["channel"] in count.planes:
                    count.restore(row | {name: column[at] for name, column in times.items()})
        for batch in bundle.batches("direction_residues", count.planes):
            for key, rows in columns_by_channel(batch):
                if key in count.planes:
                    count.planes[key].restore_residue(Points(rows["value"], rows["time"]))
