"""Runs a lake on one worker, and prints where the time goes: LAKE SIGNALS CONFIG."""

# ruff: noqa: E402
import sys
import time
from collections import Counter

began = time.perf_counter()
from rainlake.cli.process import tune

tune("run")
import rainlake
from rainlake.lake import cycle_files, signal_file, tables
from rainlake.run import job as run
from rainlake.run.assemble import asset as assemble
from rainlake.run.count import channel
from rainlake.run.count import day as count
from rainlake.run.rollups.registry import Tally
from rainlake.storage import store

count.load_kernels("float32")
seconds = Counter({"start-up": time.perf_counter() - began})
active = []


def timed(stage, function):
    """Charges a call to its stage, less what the timed calls inside it take."""

    def wrapper(*arguments, **options):
        active.append(stage)
        start = time.perf_counter()
        try:
            return function(*arguments, **options)
        finally:
            spent = time.perf_counter() - start
            seconds[active.pop()] += spent
            if active:
                seconds[active[-1]] -= spent

    return wrapper


for stage, places in {
    "counting": [(channel.Stack, "push_samples")],
    "sample statistics": [(channel.Statistics, "add")],
    "roll-up": [(Tally, "add"), (Tally, "rows")],
    "stitching and merging": [(assemble, "assemble_asset")],
    "encoding": [(cycle_files.CycleWriter, "write"), (tables.TableWriter, "flush")],
    "writing": [(store.Draft, "write")],
    "catalogue": [(run, "refresh_catalogue")],
}.items():
    for owner, name in places:
        setattr(owner, name, timed(stage, getattr(owner, name)))


def decoding(reader, *arguments, read=signal_file.SignalReader.read):
    batches = read(reader, *arguments)
    return iter(timed("decoding", lambda: next(batches, None)), None)


signal_file.SignalReader.read = decoding
rainlake.Lake(sys.argv[1], config=sys.argv[3]).run(signals=sys.argv[2], workers=1)
seconds["other"] = time.perf_counter() - began - seconds.total()
print("; ".join(f"{stage} {spent:.2f} s" for stage, spent in seconds.most_common()))
