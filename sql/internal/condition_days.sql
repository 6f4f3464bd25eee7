-- One row for each channel with a curve, day and bin of the conditions, with its live time and damage.
-- A slow cycle is in the window in which it ends, so it counts once.
create view internal.condition_days as
with gauges as (
    select asset, channel, unrecorded from internal.channels
    where curve is not null and len(conditions) > 0 and channel not in [each.channel for each in conditions]
),
sums as (
    select asset, channel, epoch_ns(time) as time_ns, sum(damage) as damage
    from (from internal.window_damage union all by name from internal.window_damage_of('internal.across_days'))
    semi join gauges using (asset, channel)
    group by all
),
windows as (
    select
        asset, channel, date, epoch_ns(time) as time_ns,
        if(unrecorded = 'idle', recorded_seconds, live_seconds) as live,
        live > 0 or minimum = maximum as is_usable  -- a plateau may end a cycle
    from internal.live_windows
    join gauges using (asset, channel)
)
select
    asset, channel, date, cell,
    sum(live) as live_seconds,
    coalesce(sum(if(is_usable, damage, 0)), 0) as damage,
    coalesce(sum(if(is_usable, 0, damage)), 0) as other_damage
from windows
join internal.condition_windows using (asset, time_ns)
left join sums using (asset, channel, time_ns)
group by all;
