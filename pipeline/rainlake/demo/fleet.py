"""A synthetic wind farm: four turbines for five days, with a storm and three sensor faults."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rainlake.clock import DAY, SECOND, to_nanoseconds
from rainlake.errors import UsageError
from rainlake.lake import paths
from rainlake.lake.compacted import originals_of
from rainlake.lake.info import read_info, update_info
from rainlake.lake.signal_writer import SignalWriter
from rainlake.storage.store import Store

CONFIG = Path(__file__).with_name("config.toml")

_START = to_nanoseconds(datetime(2026, 3, 2, tzinfo=UTC))
_DAYS, _RATE = 5, 4
_TURBULENCE = {"turbine-01": 1.0, "turbine-02": 1.1, "turbine-03": 1.45, "turbine-04": 1.15}
_UNITS = {"strain_tower": "µm/m", "strain_blade": "µm/m", "strain_brace": "µm/m", "wind": "m/s"}


def make_fleet(lake: Store) -> None:
    """Write the fleet's signals, unless they are there. Refuses a lake that holds real data."""
    files = [each for path in lake.list(paths.SIGNALS) for each in originals_of(lake, path)]
    foreign = any(not path.endswith("/demo.parquet") for path in files)
    if foreign or read_info(lake).get("signals") or (lake.list(paths.LEDGERS) and not files):
        raise UsageError(f"{lake.url} holds data of its own. Give the demo another --lake.")
    if len(files) == _DAYS * len(_TURBULENCE):
        return
    update_info(lake)
    seconds = np.arange(_DAYS * DAY // SECOND * _RATE) / _RATE
    random = np.random.default_rng(2026)
    storm = 14 * np.exp(-(((seconds / 86400 - 2.9) / 0.25) ** 2))
    weather = np.maximum(2, 8 + 2 * _noise(random, len(seconds), 0, 2e-5) + storm)
    for asset, turbulence in _TURBULENCE.items():
        channels = _turbine(random, seconds, weather, turbulence)
        if asset == "turbine-02":  # a gauge drops out for nine hours
            channels["strain_brace"][(seconds > 1.3 * 86400) & (seconds < 1.675 * 86400)] = np.nan
        if asset == "turbine-01":  # a new gauge has another zero and a lower gain
            later = seconds >= 2.5 * 86400
            channels["strain_tower"][later] = (0.8 * channels["strain_tower"][later] + 400).round(1)
        if asset == "turbine-04":  # water gets into a connector for a day
            wet = seconds // 86400 == 1
            channels["strain_blade"][wet] += random.normal(0, 150, wet.sum()).round(1)
        with SignalWriter(lake, asset, paths.INCOMING, "demo") as writer:
            writer.write(_START + (seconds * SECOND).astype(np.int64), channels, _UNITS)
        for target, draft in writer.files.items():
            lake.move(draft, target)
    lake.clear(paths.INCOMING)


def _turbine(
    random: np.random.Generator, seconds: NDArray, weather: NDArray, turbulence: float
) -> dict[str, NDArray]:
    size = len(seconds)
    wind = weather * (1 + 0.1 * turbulence * _noise(random, size, 0, 0.01))
    thrust = np.minimum(wind, 12) ** 2 / 144 - 0.02 * np.maximum(wind - 12, 0)
    sway = turbulence * weather / 10 * _noise(random, size, 0.31, 0.012)
    rotor = np.sin(2 * np.pi * np.cumsum(np.clip(weather, 5, 11) / 55) / _RATE)
    warmth = np.sin(2 * np.pi * (seconds / 86400 - 0.35)) + 0.25 * seconds / 86400
    channels = {
        "strain_tower": 130 * thrust + 9 * sway + 18 * warmth,
        "strain_blade": 120 * thrust + 16 * rotor + 4 * sway + 10 * warmth,
        "strain_brace": 55 * thrust + 8 * sway + 35 * warmth - 40,
    }
    channels = {name: x + random.normal(0, 0.4, size) for name, x in channels.items()}
    return {
        name: x.round(1).astype(np.float32)
        for name, x in (channels | {"wind": wind + random.normal(0, 0.1, size)}).items()
    }


def _noise(random: np.random.Generator, size: int, centre: float, width: float) -> NDArray:
    """Noise of unit variance with a resonance at `centre` Hz."""
    gain = 1 / (1 + ((np.fft.rfftfreq(size, 1 / _RATE) - centre) / width) ** 2)
    noise = np.fft.irfft(gain * np.exp(2j * np.pi * random.random(len(gain))), size)
    return (noise - noise.mean()) / noise.std()
