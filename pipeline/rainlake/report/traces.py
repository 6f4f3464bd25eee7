"""The signal around a channel's most damaging events, to distinguish spikes from real loads."""

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import polars as pl

from rainlake.clock import SECOND, to_nanoseconds
from rainlake.cores import cores
from rainlake.errors import RainlakeError
from rainlake.lake.kept_config import kept_config
from rainlake.lake.samples import Samples
from rainlake.report.model import Channel
from rainlake.report.style import Figure, axis, figure, line, short
from rainlake.storage.store import Store

_SIDE_SAMPLES = 200
_EVENTS, _CHANNELS_WITH_SEVERAL = 3, 30
"""Each trace opens a signal file, so the less damaged channels get one only."""


def add_traces(lake: Store, channels: list[Channel]) -> None:
    """`channels` are worst first. The table `traces` has a row for each event."""
    try:
        samples = Samples(lake, kept_config(lake))
    except RainlakeError:  # the signals are not accessible from this computer
        return
    by_asset: dict[str, list[tuple[int, Channel]]] = defaultdict(list)
    for place, channel in enumerate(each for each in channels if each.has("events")):
        count = _EVENTS if place < _CHANNELS_WITH_SEVERAL else 1
        by_asset[channel.summary["asset"]].append((count, channel))

    def add_for_asset(own: list[tuple[int, Channel]]) -> None:
        for count, channel in own:
            events = channel.tables["events"].head(count).iter_rows(named=True)
            channel.tables["traces"] = pl.DataFrame([_trace(samples, channel, e) for e in events])

    with ThreadPoolExecutor(cores()) as pool:  # an asset's ledger is for one thread at a time
        list(pool.map(add_for_asset, by_asset.values()))


def _trace(samples: Samples, channel: Channel, event: dict[str, Any]) -> dict[str, Any]:
    """Around the end of the cycle that lies further from the channel's mean."""
    summary = channel.summary
    is_start = abs(event["from_value"] - summary["mean"]) > abs(event["to_value"] - summary["mean"])
    time = event["start_time" if is_start else "end_time"]
    centre = to_nanoseconds(time)
    side = round(_SIDE_SAMPLES * summary["recorded_seconds"] / summary["samples"] * SECOND)
    try:
        names = summary["asset"], summary["channel"]
        times, values = samples.read(*names, centre - side, centre + side + 1, raw=False)
    except RainlakeError:  # archived
        return {"time": time, "seconds": [], "values": []}
    return {
        "time": time,
        "seconds": ((times - centre) / SECOND).tolist(),
        "values": values.tolist(),
    }


def event_traces(channel: Channel) -> Figure:
    rows = channel.tables["traces"].rows()
    note = "A real load builds up over several samples, and a spike does not."
    if missing := [f"{time:%Y-%m-%d}" for time, seconds, _ in rows if not seconds]:
        note += f" The signals of {', '.join(dict.fromkeys(missing))} are archived."
    return figure(
        "Signal at the most damaging events",
        note,
        axis("Time from the peak", "s"),
        axis("Signal", channel.unit),
        *(
            line(short(seconds), short(values), f"{time:%Y-%m-%d %H:%M:%S}", width=1.2)
            | {"showlegend": True}
            for time, seconds, values in rows
            if seconds
        ),
    )
