-- One row for each channel, with the damage of the cycles that end in a time window.
-- Example: from damage_between('2026-01-01 06:00', '2026-01-01 18:00')
create macro damage_between(since, until) as table
with parts as (
    select asset, channel, samples, minimum, maximum
    from internal.days
    where internal.is_whole_day(date, since, until)
    union all
    select asset, channel, samples, minimum, maximum
    from internal.windows
    where internal.is_cut(date, since, until, 86400)
        and internal.in_window(internal.to_time(time), date, time_bucket(interval 10 minute, since::timestamptz), until)
),

sampled as (
    select asset, channel, sum(samples) as samples, min(minimum) < max(maximum) as moves
    from parts
    group by all
)

select
    asset, channel,
    if(curve is not null and (moves or cycles > 0), coalesce(damage, 0), null) as damage,
    internal.status(
        coalesce(samples, 0), moves or cycles is not null, curve, damage,
        internal.is_complete(asset)
    ) as status,
    coalesce(cycles, 0) as cycles,
    max_range
from internal.channels
left join internal.damage_sums(since, until) using (asset, channel)
left join sampled using (asset, channel)
order by damage desc nulls last, asset, channel;
