"""The report's SQL. Each query answers for all chosen channels at once.

{chosen} tests the asset and channel, {days} tests the date, and {since} and {until} may be NULL.
"""

from rainlake.report.model import EVENTS, MEAN_BINS, RANGE_BINS

_HISTORY = """
    select damage_per_channel.*, first_time, last_time, mean, samples
    from damage_per_channel join internal.statistics using (asset, channel)
    where {chosen}
"""

SUMMARY = _HISTORY + "order by estimated_damage desc nulls last, asset, channel"

# Total damage and remaining life are not figures of a period, and stay those of the history.
PERIOD_SUMMARY = f"""
    select
        asset, channel, part.damage, part.cycles, part.max_range, part.coverage,
        if(part.status = 'ok', history.status, part.status) as status,
        part.damage / nullif(part.live_seconds, 0) * 365.25 * 86400 as damage_per_year,
        total_damage, estimated_damage, estimated_remaining_years, message,
        unit, complete, first_time, last_time, mean, samples, recorded_seconds
    from ({_HISTORY}) as history
    join damage_between({{since}}, {{until}}) as part using (asset, channel)
    order by part.damage desc nulls last, asset, channel
"""

_WIDTHS = f"""
    widths as (
        select
            asset, channel,
            internal.round_width(max(max_range) / {RANGE_BINS}) as range_width,
            internal.round_width(greatest(
                max(max_range), max(maximum) - min(minimum),
                1e-10 * greatest(max(maximum), -min(minimum))
            ) / {MEAN_BINS}) as mean_width
        from internal.all_damage join internal.days using (asset, channel, date)
        where {{chosen}} and {{days}}
        group by all having max(max_range) > 0
    )
"""


def _rolled(name: str) -> str:
    """A roll-up's rows, with those of the cycles that span days."""
    return f"""(
        from (
            from internal.{name} union all by name from internal.{name}_of('internal.across_days')
        )
        where {{chosen}} and {{days}}
    )"""


# These widths are no finer than any day's, so the roll-ups' bins join up to them.
CHANNEL_TABLES = {
    "cells": f"""
        with {_WIDTHS}
        select
            asset, channel, range_width, mean_width,
            internal.bin_of(range, range_width) as range_bin,
            internal.bin_of(mean, mean_width) as mean_bin,
            sum(count) as count
        from {_rolled("even_cells")} join widths using (asset, channel)
        group by all
    """,
    "ranges": f"""
        with {_WIDTHS}
        select
            asset, channel, range_width, internal.bin_of(range, range_width) as range_bin,
            sum(count) as count, sum(damage) as damage
        from {_rolled("even_ranges")} join widths using (asset, channel)
        group by all
    """,
    "spectrum": f"""
        select asset, channel, min(effective_range) as effective_range, sum(count) as count
        from {_rolled("grid_stresses")}
        semi join (from internal.channels where curve is not null) using (asset, channel)
        where effective_range > 0
        group by asset, channel, bin
    """,
    "worst_loops": """
        select asset, channel, worst from internal.models
        where model = 'strain_life' and error is null and {chosen} and {days}
    """,
    "levels": """
        from level_exceedance(null, since := {since}, until := {until}) where {chosen}
        order by level
    """,
    "events": f"""
        from damaging_events({EVENTS}, since := {{since}}, until := {{until}}) where {{chosen}}
        order by rank
    """,
    "daily": """
        select asset, channel, date, damage from damage_daily where {chosen} and {days}
        order by date
    """,
    "periods": "from periods where {chosen}",
    "steps": "from channel_steps where {chosen}",
    "details": "from damage_per_detail where {chosen}",
    "crack": "from crack_growth_daily where {chosen} and {days} order by date",
    "crack_outlook": "from crack_growth_per_channel where {chosen}",
    "strain_life": "from strain_life_per_channel where {chosen}",
    "health": """
        select asset, channel, status, count(*) as days, max(date) as latest
        from channel_health where {chosen} and {days} and status <> 'ok'
        group by all order by latest desc, status
    """,
    # Of the lines that would share a pixel, the highest is kept.
    "psd": """
        with spectra as (from psd where {chosen} and {days} and frequency > 0 and density > 0),
        liveliest as (
            select asset, channel, arg_max(date, variance) as date
            from (
                select asset, channel, date, sum(density) * min(frequency) as variance
                from spectra group by all
            )
            group by all
        )
        select
            asset, channel, date, arg_max(frequency, density) as frequency, max(density) as density
        from spectra join liveliest using (asset, channel, date)
        group by asset, channel, date, floor(100 * log10(spectra.frequency))
        order by frequency
    """,
}

FLEET_TABLES = {
    "limits": "from limit_checks where {assets} and (channel is null or {chosen})",
    # An asset of which nothing could be counted has no channels, and must still be named.
    "problems": "from problems where {assets}",
    "map": """
        select asset, date, max(damage) as damage from damage_daily where {chosen} and {days}
        group by all
    """,
}

# For a lake of format 1. The material remembers, so this starts before any period.
REVERSALS = """
    select value, {since} is null or time >= {since} as in_period
    from reversals
    where {chosen} and ({until} is null or time < {until})
    order by time_ns
"""
