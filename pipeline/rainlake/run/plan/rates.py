"""Checks a new config's filters against the sample rates of the signals."""

from contextlib import closing, suppress

import numpy as np

from rainlake.clock import EARLIEST, LATEST, SECOND
from rainlake.config.schema import Config
from rainlake.errors import DataError, UsageError
from rainlake.lake.signals import Signals
from rainlake.run.plan.asset import Plan

_ROWS = 4096


def check_filters(signals: Signals, config: Config, plan: Plan) -> None:
    """Refuse a frequency that is too high for a channel both at its start and at its end.

    Where only a part of the data is that slow, there is nothing to remove from that part.
    """
    asset, files = plan.ledger.asset, plan.ledger.files
    listed = sorted(files.keys() & plan.listing.stamps.keys(), key=lambda p: files[p].first_time)
    for name in sorted(plan.channels) if plan.count else ():
        if not (frequencies := config.channel(asset, name).conditioning.frequencies):
            continue
        rates: list[float] = []
        for source in config.sources_of(asset, name):
            own = [path for path in listed if source in files[path].channels]
            rates += (_rate(signals, p, files[p].stamp, source) for p in {*own[:1], *own[-1:]})
        key, highest = max(frequencies, key=lambda each: each[1])
        if 0 < (rate := max(rates, default=0)) <= 2 * highest:
            raise UsageError(
                f"{config.name}: {asset}/{name} is sampled at {rate:.4g} Hz, so its {key} must be "
                f"below {rate / 2:.4g}, and not {highest:g}. Lower the frequency, or narrow the "
                "rule's match."
            )


def _rate(signals: Signals, path: str, stamp: str, channel: str) -> float:
    """In Hz, from the first rows of a file. 0 if they do not tell."""
    from rainlake.conditioning.series import usual_step
    from rainlake.lake.signal_file import SignalReader, errors_for_file

    with (
        suppress(DataError, StopIteration, KeyError),  # the count reports a bad file
        errors_for_file(path),
        closing(SignalReader(signals, path, stamp)) as reader,
    ):
        rows = next(reader.read([channel], EARLIEST, LATEST, _ROWS))
        return SECOND / usual_step(np.unique(reader.split(rows, [channel])[channel].known().times))
    return 0.0
