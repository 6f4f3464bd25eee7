"""The report of one file, without a lake."""

import logging
from pathlib import Path

from rainlake.config.channel import Conditioning
from rainlake.config.reading import ReadOptions
from rainlake.config.schema import Config
from rainlake.counting.arrays import rainflow
from rainlake.counting.treatment import Treatment
from rainlake.ingest.count_file import read_channels
from rainlake.report.from_cycles import counted_channel
from rainlake.report.model import Report
from rainlake.report.page import check_ready, write_page

log = logging.getLogger("rainlake")


def report_file(
    path: Path,
    channels: list[str],
    options: ReadOptions,
    residue: Treatment,
    gate: float,
    *,
    config: Config,
    asset: str,
    output: str,
) -> None:
    """Write the charts of the cycles that `count_file` gives, assessed as the config says."""
    check_ready(output)
    series, units, _ = read_channels(path, channels, options)
    report = Report(path.name, [])
    as_counted = {"residue": residue, "conditioning": Conditioning(gate=gate)}
    for name, (_, values) in series.items():
        cycles = rainflow(values, residue=residue, gate=gate)
        wanted = config.channel(asset, name)
        settings = wanted.model_copy(update=as_counted | {"unit": wanted.unit or units[name]})
        if wanted.residue not in ("half", residue) or wanted.conditioning not in (
            Conditioning(),
            settings.conditioning,
        ):
            report.remarks.append(
                f"The config's residue treatment and conditioning are not applied to {name}, "
                "because they need a lake."
            )
        report.pages.append(counted_channel(cycles, settings, values, name))
    if config.text and not any(each.settings.curve_name for each in report.channels):
        report.remarks.append(f"No rule gives a curve to a channel of {asset!r}. Try --asset.")
    for remark in report.remarks:
        log.warning("%s", remark)
    report.pages.sort(key=lambda c: (c.summary["damage"] is None, -(c.summary["damage"] or 0)))
    write_page(report, output)
