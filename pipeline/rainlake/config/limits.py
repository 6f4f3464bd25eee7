"""The limits that `rainlake check` holds a channel to."""

from rainlake.parameters import Fraction, NonNegative, Parameters, Positive


class Limits(Parameters):
    max_damage: Positive = 1.0
    min_remaining_years: Positive | None = None
    min_years_to_critical: Positive | None = None
    min_years_to_target: NonNegative = 0.0
    max_rate_vs_past: Positive | None = None
    max_rate_vs_fleet: Positive | None = None
    min_coverage: Fraction | None = None
    max_age_hours: Positive | None = None
    recent_days: Positive = 7.0
