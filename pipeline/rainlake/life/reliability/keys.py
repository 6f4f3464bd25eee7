"""The uncertainties of a fatigue assessment, and what an inspection can find."""

from datetime import date
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from rainlake.errors import nearest
from rainlake.parameters import Flag, NonNegative, Parameters, Positive

DETECTION_CURVES = {"good": (0.40, 1.43), "normal": (0.45, 0.90), "poor": (1.16, 0.90)}
"""X0 in mm and b, for eddy current or magnetic particle inspection.

Seen only in third-party code, which cites table 11-1 of DNV-RP-C210.
"""

_UNCERTAINTIES = {
    "miner_cov": "the coefficient of variation of the Miner sum at failure",
    "stress_cov": "the coefficient of variation of the stress",
    "log_life_std": "the standard deviation of log10 N about the S-N curve",
}
_INSPECTION = ("detection", "initial_depth_mm", "critical_depth_mm")


def _known_detection(value: Any) -> Any:
    """Pydantic would complain once for each form that the key may take."""
    if isinstance(value, str):
        if value not in DETECTION_CURVES:
            raise ValueError(f"there is no curve {value!r}. {nearest(value, DETECTION_CURVES)}")
    elif not (
        isinstance(value, list | tuple)
        and len(value) == 2
        and all(isinstance(x, int | float) and not isinstance(x, bool) for x in value)
        and all(0 < x < float("inf") for x in value)
    ):
        raise ValueError('give "good", "normal", "poor", or two positive numbers [X0 in mm, b]')
    return value


_Detection = Annotated[tuple[Positive, Positive] | str, BeforeValidator(_known_detection)]


class UncertaintyKeys(Parameters):
    """The uncertainties, in Python and in [channels.reliability].

    Args:
        miner_cov: The coefficient of variation of the Miner sum at failure, Δ. JCSS gives 0.3
            (confirmed).
        stress_cov: The coefficient of variation of the stress factor B. JCSS gives 0.1 for the
            global stress and 0.2 for the stress concentration (confirmed).
        log_life_std: The standard deviation of log10 N. A usual value is 0.2 (unconfirmed).
        target_annual_beta: The lowest acceptable annual reliability index. IEC 61400-1 gives 3.3
            (confirmed in a paper that cites it).
        curve_deviations: How many standard deviations the S-N curve lies below the mean: 2 for a
            design curve (confirmed in DNV-OS-C201), and 0 for a mean curve.
        medians: If True, Δ and B have a median of 1 instead of a mean of 1. That is DNV's
            convention (unconfirmed).
        detection: The probability of detection of an inspection, 1 − 1/(1 + (depth/X0)^b). Give [X0
            in mm, b], or "good", "normal" or "poor" for eddy current or magnetic particle
            inspection (seen only in third-party code that cites DNV-RP-C210).
        initial_depth_mm: The crack depth at the start of service, in mm. It is needed only with
            `detection`.
        critical_depth_mm: The crack depth at failure, in mm. It is needed only with `detection`.
    """

    miner_cov: NonNegative
    stress_cov: NonNegative
    log_life_std: NonNegative
    target_annual_beta: Positive | None = None
    curve_deviations: NonNegative = 2.0
    medians: Flag = False
    detection: _Detection | None = None
    initial_depth_mm: Positive | None = None
    critical_depth_mm: Positive | None = None

    @property
    def detection_curve(self) -> tuple[float, float] | None:
        """The parameters (X0 in mm, b) of the probability of detection, or None without
        `detection`.

        Example:

            >>> rainlake.Reliability(miner_cov=0.3, stress_cov=0.2, log_life_std=0.2,
            ...     detection="good", initial_depth_mm=0.15, critical_depth_mm=25).detection_curve
            (0.4, 1.43)
        """
        given = self.detection
        return DETECTION_CURVES[given] if isinstance(given, str) else given

    @model_validator(mode="wrap")
    @classmethod
    def _check_stated(cls, values: Any, check: Any) -> Any:
        # A mistyped key is the likelier mistake, and has its own message.
        if isinstance(values, dict) and values.keys() <= cls.model_fields.keys():
            for key, meaning in _UNCERTAINTIES.items():
                if key not in values:
                    raise ValueError(f"the uncertainties have no defaults. Give {key}, {meaning}")
        return check(values)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.miner_cov == self.log_life_std == 0:
            raise ValueError(
                "miner_cov and log_life_std cannot both be 0, because fatigue lives always scatter"
            )
        missing = [key for key in _INSPECTION if getattr(self, key) is None]
        if 0 < len(missing) < len(_INSPECTION):
            raise ValueError(
                "detection, initial_depth_mm and critical_depth_mm must be given together. Give "
                f"{' and '.join(missing)} too"
            )
        if self.critical_depth_mm and (self.initial_depth_mm or 0) >= self.critical_depth_mm:
            raise ValueError("initial_depth_mm must be below critical_depth_mm")
        return self


class ReliabilityKeys(UncertaintyKeys):
    """The keys of [channels.reliability], where inspections have dates.

    Args:
        clean_inspections: The dates of the inspections that found no crack.
    """

    clean_inspections: tuple[date, ...] = ()

    @model_validator(mode="after")
    def _check_inspections(self) -> Self:
        if self.clean_inspections and self.detection is None:
            raise ValueError(
                "clean_inspections needs detection, initial_depth_mm and critical_depth_mm"
            )
        return self
