-- One row for each limit that applies to a channel. `rainlake check` lists the breached ones.
create view limit_checks as
with recent as (
    select
        * exclude (coverage),
        is_labelled or channel in [each.channel for each in conditions if each.width is null] as is_state,
        internal.coverage(
            if(is_state, recent_recorded_seconds, recent_seconds),
            internal.seconds_within(begins_ns, ends_ns, recent_ns, null)
        ) as coverage,
        recent_damage / nullif(recent_seconds, 0) as rate,
        past_damage / nullif(past_seconds, 0) as past_rate,
        -- A state, or a gauge on a machine at rest, may stay at one value and still be up to date.
        (
            epoch(now()) - if(is_assessed and unrecorded <> 'idle', last_live_ns, epoch_ns(last_time)) / 1e9
        ) / 3600 as age_hours,
        -- The other warnings are breaches of other criteria.
        [
            each for each in warnings
            if each.status not in ('no data', 'flat', 'static failure', 'incomplete', 'no curve', 'run failed')
        ] as reasons
    from internal.estimates
    left join (select distinct asset, channel, true as is_labelled from states) using (asset, channel)
),
figures as (
    select
        *,
        curve is not null as has_curve,
        median(rate) over (
            partition by channel rows between unbounded preceding and unbounded following exclude current row
        ) as fleet_rate
    from recent
),
checks as (
    -- A figure that should be known and is not, as of a dead sensor, is a breach.
    select
        asset, channel,
        unnest([
            {'criterion': 'damage', 'value': estimated_damage, 'bound': if(has_curve, limits.max_damage, null),
             'breached': coalesce(estimated_damage >= limits.max_damage, true)},
            {'criterion': 'remaining years', 'value': estimated_remaining_years,
                'bound': if(has_curve, limits.min_remaining_years, null),
             'breached': coalesce(estimated_remaining_years < limits.min_remaining_years, true)},
            {'criterion': 'rate against past', 'value': if(rate = 0, 0, rate / past_rate),
                'bound': if(has_curve, limits.max_rate_vs_past, null),
             'breached': coalesce(rate > limits.max_rate_vs_past * past_rate, false)},
            {'criterion': 'rate against fleet', 'value': if(rate = 0, 0, rate / fleet_rate),
                'bound': if(has_curve, limits.max_rate_vs_fleet, null),
             'breached': coalesce(rate > limits.max_rate_vs_fleet * fleet_rate, false)},
            {'criterion': 'coverage', 'value': coverage, 'bound': if(is_retired, null, limits.min_coverage),
             'breached': coverage < limits.min_coverage},
            -- A clock that runs far ahead would hide the age for good.
            {'criterion': 'age in hours', 'value': age_hours, 'bound': if(is_retired, null, limits.max_age_hours),
             'breached': coalesce(age_hours > limits.max_age_hours or age_hours < -24, true)},
            {'criterion': 'warnings', 'value': len(reasons), 'bound': if(is_assessed, 0, null),
             'breached': len(reasons) > 0}
        ], recursive := true),
        internal.message_of(reasons) as reason,
        internal.message_of(
            [each for each in warnings if each.status in ('no data', 'flat', 'static failure')]
        ) as failure
    from figures
),
all_checks as (
    select
        * exclude (reason, failure),
        case criterion when 'warnings' then reason when 'damage' then failure end as message
    from checks
    union all
    select
        asset, channel, 'strain-life damage', estimated_damage, limits.max_damage,
        coalesce(estimated_damage >= limits.max_damage, true), if(estimated_damage is null, message, null)
    from strain_life_per_channel
    join internal.channels using (asset, channel)
    union all
    select
        asset, channel,
        unnest([
            {'criterion': 'crack size', 'value': crack_size, 'bound': coalesce(critical_size, 0),
             'breached': coalesce(estimated_years_to_critical = 0, false) or crack_size is null},
            {'criterion': 'years to critical', 'value': estimated_years_to_critical,
                'bound': limits.min_years_to_critical,
             'breached': coalesce(estimated_years_to_critical < limits.min_years_to_critical, true)}
        ], recursive := true),
        if(
            estimated_years_to_critical = 0 and years_to_critical > 0,
            'The crack may have become critical during the time without a live signal.', null
        )
    from crack_growth_per_channel
    join internal.channels using (asset, channel)
    union all
    select asset, null, 'problems', count(*), 0, true, min(message) from internal.all_problems group by asset
    union all
    -- Some problems, such as a file in no asset's folder, are known to the run alone.
    select
        null, null, 'last run', problems, 0, true,
        'The last run ended with the status ' || status || '. ' || coalesce(message, '')
    from (from runs where status <> 'running' order by started desc limit 1)
    where status <> 'ok'
)
select *, null::text as detail from all_checks where bound is not null
union all
select * from (
    select
        asset, channel,
        unnest([
            {'criterion': 'damage', 'value': estimated_damage, 'bound': limits.max_damage,
             'breached': coalesce(estimated_damage >= limits.max_damage, true)},
            {'criterion': 'remaining years', 'value': estimated_remaining_years, 'bound': limits.min_remaining_years,
             'breached': coalesce(estimated_remaining_years < limits.min_remaining_years, true)}
        ], recursive := true),
        if(damage is null, message, null), detail
    from damage_per_detail
    join (select asset, channel, name as detail, limits from internal.details) using (asset, channel, detail)
)
where bound is not null
union all
from internal.further_checks
order by breached desc, asset, channel, detail nulls first, criterion;
