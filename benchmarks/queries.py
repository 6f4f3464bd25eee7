"""Answers from a lake of four weeks of one asset: 8 channels at 50 Hz, 1e9 samples, 1e8 cycles.

Needs about 6 GB in the temporary folder. Each query includes opening the lake.
"""

import tempfile
from pathlib import Path

import rainlake
from common import CONFIG, machine, race, rainlake_process, write_fleet

BINS = "(select list(bin) from weibull_bins(8.5, 2, 2, 30) as bin)"
ROLLED_UP = [
    "from damage_per_channel",
    "from level_exceedance",
    "from damage_by_range",
    "from damage_by_range(10)",
    "from damage_between('2026-01-03 06:00', '2026-01-20 18:10')",
    "from damage_between('2026-01-03 06:01', '2026-01-20 18:13')",
    "from damaging_events(10)",
    "from equivalent_load_by_window(4)",
    f"from lifetime_load(4, 'strain_0', {BINS})",
    "from equivalent_load(4, 1e7)",
    "from range_mean_histogram",
]
SCANS = [
    "select asset, channel, sum(count * range) from cycles group by all",
    "select sum(count * range) from cycles",
    "from equivalent_load(3.5, 1e7)",
    "from equivalent_load(3.5, 1e7) where channel = 'strain_1'",
    "from equivalent_load(3.5, 1e7, since := '2026-01-27')",
    "from equivalent_load_by_window(3.5)",
    "from range_exceedance(0.7)",
    "from from_to_matrix(3)",
    "from range_mean_histogram(2, 2)",
    "from damage_by_range(0.7)",
    "from level_exceedance(0.7)",
    "from peak_counts",
    "from level_crossings",
    "from damaging_events(200)",
]
WHAT_IF = "from damage_per_channel"


def compare(contenders, rounds):
    """Each against the first."""
    seconds = race(contenders, rounds)
    for name, each in seconds.items():
        print(f"{each:6.2f} s {each / next(iter(seconds.values())):5.1f}x  {name}")


def asking(lake, queries):
    return {query: lambda query=query: lake.sql(query) for query in queries}


def main(folder):
    write_fleet(folder / "in", assets=1, days=28, channels=8, rows=4_320_000)
    at = "--lake", folder / "lake"
    run = rainlake_process("run", *at, "--signals", folder / "in", "--config", CONFIG)
    report = rainlake_process("report", *at, "--output", folder / "report.html")
    print(f"{machine()}\n{run.output}")
    print(f"The report: {report.seconds:.1f} s, {report.seconds / run.seconds:.2f} of the run")

    lake, other = rainlake.Lake(folder / "lake"), folder / "other.toml"
    other.write_text('[[channels]]\nmatch = "*"\ncurve = "EN1993-1-9:71"\n')
    supposed = rainlake.Lake(folder / "lake", config=other)
    compare(asking(lake, ROLLED_UP), rounds=5)
    compare(asking(lake, SCANS) | {f"what-if: {WHAT_IF}": lambda: supposed.sql(WHAT_IF)}, rounds=1)
    for query in ("from level_crossings", "from markov_matrix where channel = 'strain_1'"):
        result = rainlake_process("sql", *at, query)
        print(f"{result.seconds:.1f} s and {result.memory:.2f} GB: {query}")

    compacted = rainlake_process("compact", *at)
    size = sum(file.stat().st_size for file in folder.glob("lake/cycles/*/*"))
    cycles = lake.sql("select count(*) from cycles").item()
    print(f"{compacted.output} {size / cycles:.1f} bytes a cycle, {compacted.memory:.2f} GB")
    compare(asking(lake, SCANS[:1]), rounds=1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
