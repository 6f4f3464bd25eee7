-- One row for each channel, with the damage of the cycles that end in a time window.
-- Example: from damage_between('2026-01-01 06:00', '2026-01-01 18:00')
create macro damage_between(since, until) as table
with days as (
    from internal.day_damage
),
parts as (
    select asset, channel, samples, minimum, maximum, live_seconds
    from days
    where internal.is_whole_day(date, since, until)
    union all
    select asset, channel, samples, minimum, maximum, live_seconds
    from internal.live_windows
    where internal.is_cut(date, since, until, 86400)
        and internal.in_window(internal.to_time(time), date, time_bucket(interval 10 minute, since::timestamptz), until)
),
sampled as (
    select
        asset, channel, sum(samples) as samples, min(minimum) < max(maximum) as moves, sum(live_seconds) as live_seconds
    from parts
    group by all
),
faults as (
    select
        asset, channel,
        internal.seconds_within(
            min(begins_ns), max(ends_ns), epoch_ns(since::timestamptz), epoch_ns(until::timestamptz)
        ) as expected_seconds,
        if(sum(if(fault is null, 0, damage)) > 0.25 * sum(damage), arg_max(fault, damage), null) as fault
    from days
    where internal.touches(date, since, until)
    group by asset, channel
)
select
    asset, channel,
    if(curve is not null and (moves or cycles > 0), coalesce(damage, 0), null) as damage,
    internal.status(
        coalesce(samples, 0), moves or cycles is not null, curve, damage,
        internal.is_complete(asset),
        coalesce(fault, if(internal.lacks_time(coverage, unrecorded), 'low coverage', null))
    ) as status,
    coalesce(cycles, 0) as cycles,
    max_range,
    coalesce(live_seconds, 0) as live_seconds,
    coalesce(coverage, 0) as coverage
from internal.channels
left join internal.damage_sums(since, until) using (asset, channel)
left join (
    select *, internal.coverage(live_seconds, expected_seconds) as coverage
    from sampled join faults using (asset, channel)
) using (asset, channel)
order by damage desc nulls last, asset, channel;
