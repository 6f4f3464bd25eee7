-- One row for each of the n most damaging cycles of each channel, in a time window.
-- Example: from damaging_events(10, since := '2026-01-01')
create macro damaging_events(n, since := null, until := null) as table
with rest as (
    from internal.beyond_days(since, until)
    union all
    -- The roll-up keeps a hundred cycles a day.
    from internal.within_days where n > 100 and internal.is_whole_day(date, since, until)
),

candidates as (
    from internal.events where n <= 100 and rank <= n and internal.is_whole_day(date, since, until)
    union all by name
    from internal.events_of('rest')
),

worst as (
    select
        asset, channel,
        max_by(
            {'start_time': start_time, 'end_time': end_time, 'from_value': from_value,
             'to_value': to_value, 'count': count, 'damage': damage},
            damage, n
        ) as events
    from candidates
    group by all
),

ranked as (
    select asset, channel, generate_subscripts(events, 1) as rank, unnest(events, recursive := true)
    from worst
)

select
    asset, channel, rank,
    internal.to_time(start_time) as start_time,
    internal.to_time(end_time) as end_time,
    abs(to_value - from_value) as range,
    (from_value + to_value) / 2 as mean,
    count,
    internal.stress_range(range, scale, stress_concentration) as stress_range,
    ranked.damage,
    if(isinf(total.damage), null, ranked.damage / total.damage) as damage_share,
    from_value, to_value
from ranked
join internal.channels using (asset, channel)
join internal.damage_sums(since, until) as total using (asset, channel)
order by asset, channel, rank;
