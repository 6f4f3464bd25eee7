-- One row for each limit that a channel is held to. `rainlake check` lists the breached ones.
create view limit_checks as
with figures as (
    select
        asset, channel, limits, channels.curve is not null as assessed,
        total_damage, remaining_years, complete, rate, past_rate, fleet_rate, recent.coverage,
        (epoch(now()) - epoch(last_time)) / 3600 as age_hours
    from internal.channels as channels
    join damage_per_channel using (asset, channel)
    join channel_stats using (asset, channel)
    join internal.recent as recent using (asset, channel)
),

checks as (
    -- A figure that should be known and is not, as of a dead sensor, is a breach.
    select asset, channel, unnest([
        {'criterion': 'damage', 'value': total_damage, 'bound': if(assessed, limits.max_damage, null),
         'breached': coalesce(total_damage >= limits.max_damage, true)},
        {'criterion': 'remaining years', 'value': remaining_years, 'bound': if(assessed, limits.min_remaining_years, null),
         'breached': coalesce(remaining_years < limits.min_remaining_years, true)},
        {'criterion': 'rate against past', 'value': if(rate = 0, 0, rate / past_rate), 'bound': if(assessed, limits.max_rate_vs_past, null),
         'breached': coalesce(rate > limits.max_rate_vs_past * past_rate, false)},
        {'criterion': 'rate against fleet', 'value': if(rate = 0, 0, rate / fleet_rate), 'bound': if(assessed, limits.max_rate_vs_fleet, null),
         'breached': coalesce(rate > limits.max_rate_vs_fleet * fleet_rate, false)},
        {'criterion': 'coverage', 'value': coverage, 'bound': limits.min_coverage,
         'breached': coverage < limits.min_coverage},
        {'criterion': 'age in hours', 'value': age_hours, 'bound': limits.max_age_hours,
         'breached': coalesce(age_hours > limits.max_age_hours, true)}
    ], recursive := true)
    from figures
    union all
    select asset, channel, 'strain-life damage', damage, limits.max_damage, coalesce(damage >= limits.max_damage, true)
    from strain_life_per_channel
    join internal.channels using (asset, channel)
    union all
    select asset, channel, 'crack size', crack_size, coalesce(critical_size, 0), status = 'critical' or crack_size is null
    from crack_growth_per_channel
    union all
    select
        asset, channel, 'years to critical', years_to_critical, limits.min_years_to_critical,
        coalesce(years_to_critical < limits.min_years_to_critical, true)
    from crack_growth_per_channel
    join internal.channels using (asset, channel)
    union all
    select asset, null, 'problems', count(*), 0, true from problems group by asset
    union all
    -- Some problems, such as a file in no asset's folder, are known to the run alone.
    select null, null, 'last run', problems, 0, true
    from (from runs where status <> 'running' order by started desc limit 1)
    where status <> 'ok'
)

from checks where bound is not null order by breached desc, asset, channel, criterion;
