"""Exact rainflow counting and fatigue damage for fleets of sensors.

Each name is imported on first use, so that a query never loads Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rainlake.version import __version__ as __version__

if TYPE_CHECKING:
    from rainlake.conditioning.forms.calibration import calibrated as calibrated
    from rainlake.conditioning.forms.elasticity import hooke_strain as hooke_strain
    from rainlake.conditioning.forms.elasticity import hooke_stress as hooke_stress
    from rainlake.conditioning.forms.sections import shear_beam as shear_beam
    from rainlake.counting.arrays import rainflow as rainflow
    from rainlake.counting.arrays import turning_points as turning_points
    from rainlake.counting.counter import RainflowCounter as RainflowCounter
    from rainlake.counting.cycles import Cycles as Cycles
    from rainlake.counting.many import rainflow_each as rainflow_each
    from rainlake.counting.methods import level_crossings as level_crossings
    from rainlake.counting.methods import level_exceedance as level_exceedance
    from rainlake.counting.methods import markov_matrix as markov_matrix
    from rainlake.counting.methods import peak_counts as peak_counts
    from rainlake.counting.methods import range_pairs as range_pairs
    from rainlake.counting.methods import reservoir as reservoir
    from rainlake.counting.methods import simple_ranges as simple_ranges
    from rainlake.counting.signal_statistics import signal_statistics as signal_statistics
    from rainlake.errors import DataError as DataError
    from rainlake.errors import RainlakeError as RainlakeError
    from rainlake.errors import UsageError as UsageError
    from rainlake.facade import Lake as Lake
    from rainlake.facade import inspect as inspect
    from rainlake.life.crack.model import Crack as Crack
    from rainlake.life.directions.model import Directions as Directions
    from rainlake.life.editing.range_spectrum import RangeSpectrum as RangeSpectrum
    from rainlake.life.editing.spectrum import Spectrum as Spectrum
    from rainlake.life.lifetime.model import ConditionBins as ConditionBins
    from rainlake.life.reliability.model import Reliability as Reliability
    from rainlake.life.spectral.psd import Psd as Psd
    from rainlake.life.spectral.quasi_static import is_quasi_static as is_quasi_static
    from rainlake.life.strain.cyclic_curve import CyclicCurve as CyclicCurve
    from rainlake.life.strain.model import StrainLife as StrainLife
    from rainlake.life.stress.assessment import Assessment as Assessment
    from rainlake.life.stress.curves import Curve as Curve
    from rainlake.life.stress.fit import fit_curve as fit_curve
    from rainlake.life.stress.loads import equivalent_load as equivalent_load
    from rainlake.life.stress.loads import lifetime_load as lifetime_load
    from rainlake.life.stress.loads import weibull_weights as weibull_weights
    from rainlake.life.total_life import total_life as total_life
    from rainlake.report.charts import charts as charts

_HOMES = {
    "Assessment": "life.stress.assessment",
    "ConditionBins": "life.lifetime.model",
    "Crack": "life.crack.model",
    "Curve": "life.stress.curves",
    "Cycles": "counting.cycles",
    "CyclicCurve": "life.strain.cyclic_curve",
    "DataError": "errors",
    "Directions": "life.directions.model",
    "Lake": "facade",
    "Psd": "life.spectral.psd",
    "RainflowCounter": "counting.counter",
    "RainlakeError": "errors",
    "RangeSpectrum": "life.editing.range_spectrum",
    "Reliability": "life.reliability.model",
    "Spectrum": "life.editing.spectrum",
    "StrainLife": "life.strain.model",
    "UsageError": "errors",
    "calibrated": "conditioning.forms.calibration",
    "charts": "report.charts",
    "equivalent_load": "life.stress.loads",
    "fit_curve": "life.stress.fit",
    "hooke_strain": "conditioning.forms.elasticity",
    "hooke_stress": "conditioning.forms.elasticity",
    "inspect": "facade",
    "is_quasi_static": "life.spectral.quasi_static",
    "level_crossings": "counting.methods",
    "level_exceedance": "counting.methods",
    "lifetime_load": "life.stress.loads",
    "markov_matrix": "counting.methods",
    "peak_counts": "counting.methods",
    "rainflow": "counting.arrays",
    "rainflow_each": "counting.many",
    "range_pairs": "counting.methods",
    "reservoir": "counting.methods",
    "shear_beam": "conditioning.forms.sections",
    "signal_statistics": "counting.signal_statistics",
    "simple_ranges": "counting.methods",
    "total_life": "life.total_life",
    "turning_points": "counting.arrays",
    "weibull_weights": "life.stress.loads",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rainlake' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"rainlake.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
