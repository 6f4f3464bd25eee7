"""A synthetic wind farm for five days: four turbines with gauges, and two without."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import SECOND, to_nanoseconds
from rainlake.demo import loads
from rainlake.errors import UsageError
from rainlake.lake import paths
from rainlake.lake.compacted import originals_of
from rainlake.lake.info import read_info, update_info
from rainlake.lake.intake import Intake
from rainlake.lake.signal_writer import SignalWriter
from rainlake.storage.store import Store

CONFIG = Path(__file__).with_name("config.toml")
SEED = 2026
UNGAUGED = ("turbine-05", "turbine-06")

_START = to_nanoseconds(datetime(2026, 3, 2, tzinfo=UTC))
_TURBULENCE = {
    "turbine-01": 0.10,
    "turbine-02": 0.11,
    "turbine-03": 0.135,
    "turbine-04": 0.12,
    "turbine-05": 0.12,
    "turbine-06": 0.10,
}
_FILES = ("demo", "demo-mode")
_SCADA_STEP = round(4 * loads.RATE)
"""A turbine without gauges logs its wind every four seconds."""


def make_fleet(lake: Store, seed: int = SEED) -> None:
    """Write the fleet's signals, unless they are there. Refuses a lake that holds real data."""
    files = [each for path in lake.list(paths.SIGNALS) for each in originals_of(lake, path)]
    has_other_files = any(Path(path).stem not in _FILES for path in files)
    if (
        has_other_files
        or read_info(lake).get("signals")
        or (lake.list(paths.LEDGERS) and not files)
    ):
        raise UsageError(
            f"{lake.url} already holds data of its own. Use another --lake for the demo."
        )
    if len(files) == loads.DAYS * len(_TURBULENCE) * len(_FILES):
        return
    update_info(lake)
    for asset in _TURBULENCE:
        random, conditions = _turbine(asset, seed)
        seconds = conditions.seconds
        if asset in UNGAUGED:
            step, channels = _SCADA_STEP, {}
        else:
            step, channels = 1, loads.strains(random, conditions)
            _add_faults(random, asset, seconds, channels)
        units = dict.fromkeys(channels, "µm/m") | {"wind": "m/s"}
        channels["wind"] = loads.as_measured(random, conditions.wind[::step], 0.1)
        intake = Intake.read(lake, asset)
        intake.states["mode"] = loads.MODES
        intake.save(lake, asset)
        _write(lake, asset, _FILES[0], seconds[::step], channels, units)
        mode = {"mode": conditions.mode.astype(np.float32)}
        _write(lake, asset, _FILES[1], seconds[:: loads.WINDOW], mode, {})
    lake.clear(paths.INCOMING)


def true_strains(asset: str, seed: int = SEED) -> dict[str, NDArray]:
    """The strains of a turbine, even of one that has no gauges to record them."""
    return loads.strains(*_turbine(asset, seed))


def _turbine(asset: str, seed: int) -> tuple[np.random.Generator, loads.Conditions]:
    weather = loads.farm_weather(np.random.default_rng(seed))
    random = np.random.default_rng([seed, *asset.encode()])
    return random, loads.conditions_at(random, weather, _TURBULENCE[asset])


def _add_faults(
    random: np.random.Generator, asset: str, seconds: NDArray, channels: dict[str, NDArray]
) -> None:
    if asset == "turbine-02":  # a gauge drops out for nine hours
        channels["strain_brace"][(seconds > 1.3 * 86400) & (seconds < 1.675 * 86400)] = np.nan
    if asset == "turbine-01":  # a new gauge has another zero and a lower gain
        later = seconds >= 2.5 * 86400
        channels["strain_tower"][later] = (0.8 * channels["strain_tower"][later] + 400).round(1)
    if asset == "turbine-04":  # water gets into a connector for a day
        wet = seconds // 86400 == 1
        channels["strain_blade"][wet] += random.normal(0, 150, wet.sum()).round(1)


def _write(
    lake: Store,
    asset: str,
    name: str,
    seconds: NDArray,
    channels: dict[str, NDArray],
    units: dict[str, str],
) -> None:
    with SignalWriter(lake, asset, paths.INCOMING, name) as writer:
        writer.write(_START + (seconds * SECOND).round().astype(np.int64), channels, units)
    for target, draft in writer.files.items():
        lake.move(draft, target)
