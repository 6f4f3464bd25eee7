"""The weather of the demo's wind farm, and the strains that it causes in a turbine."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

DAYS, RATE = 5, 2.5
WINDOW = round(600 * RATE)
"""The samples of ten minutes."""
MODES = ["producing", "idling", "storm stop"]
RING = {"strain_tower": 0, "strain_tower_120": 120, "strain_tower_240": 240}
WIND_DEGREES = 30
"""The wind bends the towers in a direction in which they have no gauge."""

_CUT_IN, _RATED, _CUT_OUT = 4, 12, 20


class Conditions(NamedTuple):
    """`mode` is an index of MODES for each ten minutes. The others have a value for each sample."""

    seconds: NDArray
    mean_wind: NDArray
    wind: NDArray
    mode: NDArray


def farm_weather(random: np.random.Generator) -> NDArray:
    """The mean wind of each ten minutes, with a calm on the first day and a storm on the third."""
    days = (np.arange(DAYS * 144) + 0.5) / 144
    calm = 7 * np.exp(-(((days - 0.6) / 0.15) ** 2))
    storm = 15 * np.exp(-(((days - 2.75) / 0.3) ** 2))
    return np.maximum(2, 8 + 1.5 * _noise(random, len(days), 1 / 600, 0, 2e-5) - calm + storm)


def conditions_at(random: np.random.Generator, weather: NDArray, turbulence: float) -> Conditions:
    """`turbulence` is the usual intensity at the turbine. It changes as wakes come and go."""
    seconds = np.arange(len(weather) * WINDOW) / RATE
    intensity = turbulence * (1 + 0.15 * _noise(random, len(weather), 1 / 600, 0, 3e-4))
    mean_wind = _each_sample(weather)
    wind = mean_wind * (1 + _each_sample(intensity) * _noise(random, len(seconds), RATE, 0, 0.02))
    mode = np.select([weather < _CUT_IN, weather > _CUT_OUT], [1, 2])
    return Conditions(seconds, mean_wind, wind, mode)


def strains(random: np.random.Generator, conditions: Conditions) -> dict[str, NDArray]:
    """What faultless gauges would read, in µm/m."""
    seconds, mean_wind, wind, mode = conditions
    size, running = len(seconds), _each_sample(mode == 0)
    # Above the rated wind the blades pitch. At rest they are feathered, and only drag is left.
    rotor_thrust = np.minimum(wind / _RATED, 1) ** 2 - 0.02 * np.maximum(wind - _RATED, 0)
    thrust = running * rotor_thrust + (1 - running) * (wind / 60) ** 2
    gusts = _each_sample(wind.reshape(-1, WINDOW).std(axis=1)) * (0.7 + 0.3 * running)
    sway, side_sway = (gusts * _noise(random, size, RATE, 0.24, 0.012) for _ in range(2))
    rotor = running * np.sin(2 * np.pi * np.cumsum(np.clip(mean_wind, 5, 11) / 65) / RATE)
    temperature = np.sin(2 * np.pi * (seconds / 86400 - 0.35)) + 0.25 * seconds / 86400
    along, across = 450 * thrust + 15 * sway, 8 * side_sway
    off_wind = {name: np.radians(angle - WIND_DEGREES) for name, angle in RING.items()}
    channels = {
        name: np.cos(angle) * along + np.sin(angle) * across + 18 * temperature
        for name, angle in off_wind.items()
    }
    channels["strain_blade"] = 300 * thrust + 24 * rotor + 4 * sway + 10 * temperature
    channels["strain_brace"] = 140 * thrust + 10 * sway + 35 * temperature - 40
    return {name: as_measured(random, x, 0.4) for name, x in channels.items()}


def as_measured(random: np.random.Generator, values: NDArray, noise: float) -> NDArray:
    noisy = values.astype(np.float32) + noise * random.standard_normal(len(values), np.float32)
    return noisy.round(1)


def _each_sample(of_windows: NDArray) -> NDArray:
    """Each window's value, which is reached in the window's first two minutes."""
    values = of_windows.astype(float)[:, None]
    before = np.vstack([values[:1], values[:-1]])
    return (before + (values - before) * np.minimum(1, 5 * np.arange(WINDOW) / WINDOW)).ravel()


def _noise(
    random: np.random.Generator, size: int, rate: float, centre: float, width: float
) -> NDArray:
    """Noise of unit variance with a resonance at `centre` Hz."""
    gain = 1 / (1 + ((np.fft.rfftfreq(size, 1 / rate) - centre) / width) ** 2)
    white = random.standard_normal(2 * len(gain), np.float32).view(np.complex64)
    noise = np.fft.irfft(gain.astype(np.float32) * white, size)
    return (noise - noise.mean()) / noise.std()
