"""The limits that `rainlake check` tests for each channel."""

from rainlake.parameters import Fraction, NonNegative, Parameters, Positive


class Limits(Parameters):
    """The keys of [channels.limits], which `rainlake check` tests.

    Args:
        max_damage: The largest acceptable Miner sum.
        min_remaining_years: The shortest acceptable estimated life until `max_damage`, in years.
        min_years_to_critical: The shortest acceptable time until a crack is critical, in years.
        min_years_to_target: The shortest acceptable time until the reliability index falls to its
            target, in years.
        max_rate_vs_past: The largest acceptable ratio of the recent damage rate to the channel's
            earlier rate.
        max_rate_vs_fleet: The largest acceptable ratio of the recent damage rate to the median rate
            of the same channel in the other assets.
        min_coverage: The smallest acceptable fraction of the recent days with a live signal.
        max_age_hours: The largest acceptable age of the last live sample, in hours.
        recent_days: The number of days that count as recent.
    """

    max_damage: Positive = 1.0
    min_remaining_years: Positive | None = None
    min_years_to_critical: Positive | None = None
    min_years_to_target: NonNegative = 0.0
    max_rate_vs_past: Positive | None = None
    max_rate_vs_fleet: Positive | None = None
    min_coverage: Fraction | None = None
    max_age_hours: Positive | None = None
    recent_days: Positive = 7.0
